package autodiff

import (
	"github.com/reprise/reprise/numerics/autodiff/internal/block"
	"github.com/reprise/reprise/numerics/vec"
)

// broadcast returns the shape of an elementwise operation on a and b.
func broadcast(operation string, a, b *Var) (rows, cols int) {
	rows, cols = a.rows, a.cols
	if rows == 1 {
		rows = b.rows
	}
	if cols == 1 {
		cols = b.cols
	}
	if !b.fits(rows, cols) {
		mismatch(operation, a, b)
	}
	return rows, cols
}

func (v *Var) fits(rows, cols int) bool {
	return (v.rows == rows || v.rows == 1) && (v.cols == cols || v.cols == 1)
}

// expand returns the values of v repeated to the shape of out. Unless v has
// that shape already, they are written to buffer.
func (v *Var) expand(out *Var, buffer []float64) []float64 {
	switch {
	case v.is(out.rows, out.cols):
		return v.value
	case len(v.value) == 1:
		vec.Fill(buffer, v.value[0])
	case v.cols == 1:
		block.Spread(buffer, v.value, out.cols)
	default:
		for i := range out.rows {
			copy(buffer[i*out.cols:], v.value)
		}
	}
	return buffer
}

// absorb is the adjoint of expand: it adds grad, which has the shape of out,
// to the gradient of v, summing over the directions in which v was repeated.
func (v *Var) absorb(out *Var, grad []float64) {
	if !v.active {
		return
	}
	sum := v.Grad()
	switch {
	case v.is(out.rows, out.cols):
		vec.Add(sum, sum, grad)
	case len(sum) == 1:
		sum[0] += vec.Sum(grad)
	case v.cols == 1:
		block.AddRowSums(sum, grad, out.cols)
	default:
		for i := range out.rows {
			vec.Add(sum, sum, grad[i*out.cols:(i+1)*out.cols])
		}
	}
}

// elementwise records f(a, b) with broadcasting.
func elementwise(name string, rule Rule, f func(dst, x, y []float64), a, b *Var) *Var {
	rows, cols := broadcast(name, a, b)
	out := a.tape.Apply(rule, rows, cols, a, b)
	f(out.value, a.expand(out, out.value), b.expand(out, a.tape.Scratch(rows*cols)))
	return out
}

// Add returns v + w.
func (v *Var) Add(w *Var) *Var { return elementwise("Add", addRule, vec.Add, v, w) }

func addRule(out *Var) {
	out.inputs[0].absorb(out, out.grad)
	out.inputs[1].absorb(out, out.grad)
}

// Sub returns v − w.
func (v *Var) Sub(w *Var) *Var { return elementwise("Sub", subRule, vec.Sub, v, w) }

func subRule(out *Var) {
	out.inputs[0].absorb(out, out.grad)
	if w := out.inputs[1]; w.active {
		vec.Scale(out.grad, -1, out.grad)
		w.absorb(out, out.grad)
	}
}

// Mul returns the elementwise product of v and w.
func (v *Var) Mul(w *Var) *Var { return elementwise("Mul", mulRule, vec.Mul, v, w) }

func mulRule(out *Var) {
	out.inputs[0].absorbProduct(out, out.inputs[1])
	out.inputs[1].absorbProduct(out, out.inputs[0])
}

// absorbProduct absorbs the gradient of out times factor.
func (v *Var) absorbProduct(out, factor *Var) {
	switch {
	case !v.active:
	case v.is(out.rows, 1) && factor.is(out.rows, out.cols):
		block.AddRowDots(v.Grad(), out.grad, factor.value, out.cols)
	case v.is(out.rows, out.cols) && factor.is(out.rows, 1):
		block.AddScaledRows(v.Grad(), v.Grad(), factor.value, out.grad, out.cols)
	default:
		product := v.tape.Scratch(len(out.grad))
		vec.Mul(product, out.grad, factor.expand(out, product))
		v.absorb(out, product)
	}
}

// AddProduct returns v + scale·x, elementwise, in one node. It is fastest when
// scale is a column and x a batch, as in a mean plus a deviation times noise.
func (v *Var) AddProduct(scale, x *Var) *Var {
	if !scale.is(x.rows, 1) || !v.fits(x.rows, x.cols) {
		return v.Add(scale.Mul(x))
	}
	out := v.tape.Apply(Rule(addProductRule), x.rows, x.cols, scale, x, v)
	block.AddScaledRows(out.value, v.expand(out, out.value), scale.value, x.value, x.cols)
	return out
}

func addProductRule(out *Var) {
	mulRule(out)
	out.inputs[2].absorb(out, out.grad)
}

// Div returns the elementwise quotient of v and w.
func (v *Var) Div(w *Var) *Var { return elementwise("Div", divRule, vec.Div, v, w) }

func divRule(out *Var) {
	v, w := out.inputs[0], out.inputs[1]
	vec.Div(out.grad, out.grad, w.expand(out, out.tape.Scratch(len(out.grad))))
	v.absorb(out, out.grad)
	if w.active {
		vec.Mul(out.grad, out.grad, out.value)
		vec.Scale(out.grad, -1, out.grad)
		w.absorb(out, out.grad)
	}
}

// Affine returns a·v + b for constants a and b.
func (v *Var) Affine(a, b float64) *Var {
	out := v.tape.Apply(Rule(affineRule), v.rows, v.cols, v)
	out.Save(1)[0] = a
	vec.Affine(out.value, a, v.value, b)
	return out
}

func affineRule(out *Var) { vec.Axpy(out.inputs[0].Grad(), out.saved[0], out.grad) }
