package ep

import (
	"github.com/reprise/reprise/numerics/sparse"
)

// pairSolver computes with the joint Gaussian of two successive frames.
type pairSolver interface {
	// load takes up the pair (t, t+1) with its present messages and sites.
	load(t int) error
	// marginals gives the means and variances on one side.
	marginals(side direction, mean, variance []float64) error
	// collapse projects the side last given to marginals on the message graph, and gives
	// the packed precision: equation (3.19).
	collapse(side direction, precision []float64) error
}

// twoSliceLayout is the analysis of the two-slice matrix, which all pairs share.
type twoSliceLayout struct {
	analysis *sparse.Analysis
	constant []float64  // packed
	graph    [2][]int32 // the packed position of each entry of the message graph, by side
	prior    []int32    // and of each entry of the prior's upper triangle
}

func newTwoSliceLayout(c *chain) *twoSliceLayout {
	m := c.graph.twoSlice(c.dynamics)
	a := cheapestAnalysis(m, c.scheme)
	layout := &twoSliceLayout{analysis: a, constant: a.Pack(m)}
	locate := func(m *sparse.Matrix, offset int) (positions []int32) {
		m.Do(func(i, j int, _ float64) {
			if i <= j {
				positions = append(positions, int32(a.Index(offset+i, offset+j)))
			}
		})
		return positions
	}
	layout.graph = [2][]int32{locate(c.graph.upper, 0), locate(c.graph.upper, c.nodes)}
	layout.prior = locate(c.prior, 0)
	return layout
}

// cheapestAnalysis tries the orderings that may suit the scheme. The factorisation is
// repeated thousands of times, so this pays on all but small matrices.
func cheapestAnalysis(m *sparse.Matrix, scheme Scheme) *sparse.Analysis {
	const small = 2e6 // operations
	best := sparse.Analyze(m, sparse.AMD.Order(m))
	if best.Flops() < small || scheme == Full {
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

// sparsePair solves a pair by sparse factorisation and selected inversion.
type sparsePair struct {
	chain     *chain
	layout    *twoSliceLayout
	watch     *stopwatch
	factor    *sparse.Factor
	projector *sparse.Projector // nil if the graph has no cliques
	packed    []float64         // the precision, and after load the covariance
	mean      []float64
}

func newSparsePair(c *chain, layout *twoSliceLayout, watch *stopwatch) *sparsePair {
	p := &sparsePair{
		chain: c, layout: layout, watch: watch, factor: layout.analysis.NewFactor(),
		packed: make([]float64, len(layout.constant)), mean: make([]float64, 2*c.nodes),
	}
	if c.graph.chordal != nil {
		p.projector = c.graph.chordal.NewProjector()
	}
	return p
}

func (p *sparsePair) load(t int) error {
	c := p.chain
	copy(p.packed, p.layout.constant)
	for side := backward; side <= forward; side++ {
		message, sites := c.inputs(t, side)
		positions := p.layout.graph[side]
		for k, v := range message.Precision {
			p.packed[positions[k]] += v
		}
		for j, v := range sites.Precision {
			p.packed[positions[c.graph.diagonal[j]]] += v
		}
		c.shift(p.side(side), t, side)
	}
	if t == 0 {
		positions := p.layout.prior
		c.prior.Do(func(i, j int, v float64) {
			if i <= j {
				p.packed[positions[0]] += v
				positions = positions[1:]
			}
		})
	}
	p.watch.charge(&p.watch.Overhead)
	defer p.watch.charge(&p.watch.LinearAlgebra)
	if p.factor.Factorize(p.packed) != nil {
		return errIndefinite
	}
	p.factor.Solve(p.mean)
	p.factor.SelectedInverse(p.packed)
	return nil
}

func (p *sparsePair) side(side direction) []float64 {
	return p.mean[int(side)*p.chain.nodes:][:p.chain.nodes]
}

func (p *sparsePair) marginals(side direction, mean, variance []float64) error {
	copy(mean, p.side(side))
	for j, k := range p.chain.graph.diagonal {
		variance[j] = p.packed[p.layout.graph[side][k]]
	}
	return nil
}

func (p *sparsePair) collapse(side direction, precision []float64) error {
	defer p.watch.charge(&p.watch.Messages)
	for k, at := range p.layout.graph[side] {
		precision[k] = p.packed[at]
	}
	if p.projector == nil {
		for j, variance := range precision {
			precision[j] = 1 / variance
		}
	} else if p.projector.Project(precision, precision) != nil {
		return errIndefinite
	}
	return nil
}
