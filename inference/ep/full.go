package ep

import (
	"github.com/reprise/reprise/numerics/dense"
	"github.com/reprise/reprise/numerics/sparse"
	"github.com/reprise/reprise/numerics/vec"
)

// densePair solves a pair under the Full scheme. With nothing to project, the precision
// of one side is a Schur complement: two factorisations of n×n matrices, an inverse and the
// diagonal of another, which is about a fifth of the work of inverting the two-slice matrix.
type densePair struct {
	chain     *chain
	watch     *stopwatch
	t         int
	coupling  [2]coupling // to each side from the other: AᵀQ and QA
	a, b      dense.Matrix
	shift     []float64
	precision []float64 // packed, of the last side
}

func newDensePair(c *chain, watch *stopwatch) *densePair {
	n := c.nodes
	return &densePair{
		chain: c, watch: watch, coupling: [2]coupling{newCoupling(c.cross.Transpose()), newCoupling(c.cross)},
		a: dense.New(n, n), b: dense.New(n, n), shift: make([]float64, n), precision: make([]float64, c.graph.upper.NNZ()),
	}
}

func (p *densePair) load(t int) error {
	p.t = t
	return nil
}

// addBlock adds one diagonal block of the two-slice matrix to the upper triangle of m.
func (p *densePair) addBlock(m dense.Matrix, side direction) {
	c := p.chain
	message, sites := c.inputs(p.t, side)
	for i, at := range c.graph.diagonal {
		row := m.Row(i)[i:]
		vec.Add(row, row, message.Precision[at:][:len(row)])
		row[0] += sites.Precision[i]
	}
	add := func(i, j int, v float64) { m.Data[i*m.Stride+j] += v }
	if side == forward {
		c.after.Do(add)
		return
	}
	c.before.Do(add)
	if p.t == 0 {
		c.prior.Do(add)
	}
}

func (p *densePair) marginals(side direction, mean, variance []float64) error {
	defer p.watch.charge(&p.watch.LinearAlgebra)
	c, link := p.chain, p.coupling[side]

	// Integrate out the other side, whose block is M: b = −link·M⁻¹·linkᵀ.
	clear(p.a.Data)
	p.addBlock(p.a, 1-side)
	if dense.Cholesky(p.a) != nil {
		return errIndefinite
	}
	c.shift(p.shift, p.t, 1-side)
	dense.SolveVec(p.a, p.shift)
	link.MulVec(mean, p.shift)
	dense.Inverse(p.a)
	link.multiply(p.b, 1, p.a)
	dense.Transpose(p.a, p.b)
	link.multiply(p.b, -1, p.a)

	p.addBlock(p.b, side)
	for i, at := range c.graph.diagonal {
		copy(p.precision[at:], p.b.Row(i)[i:])
	}
	if dense.Cholesky(p.b) != nil {
		return errIndefinite
	}
	c.shift(p.shift, p.t, side)
	vec.Add(mean, mean, p.shift)
	dense.SolveVec(p.b, mean)
	dense.InverseDiagonal(variance, p.b, p.a)
	return nil
}

// coupling is an off-diagonal block of the two-slice matrix.
type coupling struct {
	*sparse.Matrix
	filled dense.Matrix // a copy, if a dense product is faster
}

func newCoupling(m *sparse.Matrix) coupling {
	s := coupling{Matrix: m}
	if n, _ := m.Dims(); 8*m.NNZ() > n*n {
		s.filled = dense.New(n, n)
		m.Do(func(i, j int, v float64) { s.filled.Row(i)[j] = v })
	}
	return s
}

// multiply sets dst to scale·s·m.
func (s coupling) multiply(dst dense.Matrix, scale float64, m dense.Matrix) {
	if s.filled.Rows > 0 {
		dense.Mul(dst, scale, s.filled, m, 0)
		return
	}
	for i := range dst.Rows {
		row := dst.Row(i)
		clear(row)
		cols, values := s.Row(i)
		for k, j := range cols {
			vec.Axpy(row, scale*values[k], m.Row(j))
		}
	}
}

func (p *densePair) collapse(_ direction, precision []float64) error {
	copy(precision, p.precision)
	p.watch.charge(&p.watch.Messages)
	return nil
}
