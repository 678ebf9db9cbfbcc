package ep

import (
	"slices"

	"github.com/reprise/reprise/numerics/sparse"
)

// border is the corner of the bordered matrix [M h; hᵀ border]. It is so large that, to
// the last bit, the inverse of that matrix holds M⁻¹ with −M⁻¹h/border beside it. One
// selected inversion then gives the means too, without two more passes over the factor.
const border = 0x1p400

// twoSliceLayout is the analysis of the bordered two-slice matrix, which all pairs share.
// The matrix is permuted to its order of elimination.
type twoSliceLayout struct {
	matrix   *sparse.Matrix // its constant part, without the border and not permuted
	analysis *sparse.Analysis
	place    []int // of each row in the permuted matrix

	constant []float64 // packed

	// Packed positions, by side.
	graph    [2][]int32 // of each entry of the message graph
	diagonal [2][]int32 // of each node's variance
	shift    [2][]int32 // of each node's entry in the border
	prior    []int32    // of each entry of the prior's upper triangle
}

// newTwoSliceLayout takes the analysis from an earlier layout, which may be nil, if that
// has the same pattern.
func newTwoSliceLayout(c *chain, earlier *twoSliceLayout) *twoSliceLayout {
	n := c.nodes
	l := &twoSliceLayout{matrix: c.graph.twoSlice(c.dynamics)}
	if earlier != nil && samePattern(earlier.matrix, l.matrix) {
		l.analysis, l.place = earlier.analysis, earlier.place
	} else {
		l.analyse(cheapestAnalysis(l.matrix, c.scheme, c.frames).Order())
	}
	l.constant = make([]float64, l.analysis.Upper().NNZ())
	l.constant[l.index(2*n, 2*n)] = border
	l.matrix.Do(func(i, j int, v float64) {
		if i <= j {
			l.constant[l.index(i, j)] = v
		}
	})
	for side := range 2 {
		l.graph[side] = l.locate(c.graph.upper, side*n)
		for j, at := range c.graph.diagonal {
			l.diagonal[side] = append(l.diagonal[side], l.graph[side][at])
			l.shift[side] = append(l.shift[side], l.index(side*n+j, 2*n))
		}
	}
	l.prior = l.locate(c.prior, 0)
	return l
}

func (l *twoSliceLayout) analyse(order []int) {
	last := len(order)
	l.place = make([]int, last+1)
	b := sparse.NewBuilder(last+1, last+1)
	for k, i := range append(order, last) {
		l.place[i] = k
		b.Add(k, last, 0)
	}
	l.matrix.Do(func(i, j int, _ float64) {
		if i < j {
			b.Add(l.place[i], l.place[j], 0)
		}
	})
	bordered := b.Build()
	l.analysis = sparse.Analyze(bordered, sparse.Natural.Order(bordered))
}

// index returns the packed position of an entry of the two-slice matrix.
func (l *twoSliceLayout) index(i, j int) int32 {
	return int32(l.analysis.Index(l.place[i], l.place[j]))
}

// locate returns the positions of the upper triangle of a diagonal block.
func (l *twoSliceLayout) locate(block *sparse.Matrix, offset int) (positions []int32) {
	block.Do(func(i, j int, _ float64) {
		if i <= j {
			positions = append(positions, l.index(offset+i, offset+j))
		}
	})
	return positions
}

// cheapestAnalysis orders by minimum degree, and tries a rival ordering too if the fit is
// long enough to repay the search.
func cheapestAnalysis(m *sparse.Matrix, scheme Scheme, frames int) *sparse.Analysis {
	const searchCost = 1e4 // for each entry, in operations for each frame
	best := sparse.Analyze(m, sparse.AMD.Order(m))
	if best.Flops()*float64(frames) < searchCost*float64(m.NNZ()) || scheme == Full {
		return best
	}
	rival := sparse.NestedDissection
	if scheme == ChordalRCM || scheme == ChordalNone {
		rival = sparse.RCM
	}
	if other := sparse.Analyze(m, rival.Order(m)); other.Flops() < best.Flops() {
		return other
	}
	return best
}

func samePattern(a, b *sparse.Matrix) bool {
	rows, _ := a.Dims()
	if other, _ := b.Dims(); other != rows {
		return false
	}
	for i := range rows {
		mine, _ := a.Row(i)
		if theirs, _ := b.Row(i); !slices.Equal(mine, theirs) {
			return false
		}
	}
	return true
}
