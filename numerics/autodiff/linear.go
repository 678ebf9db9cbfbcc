package autodiff

import (
	"math"

	"github.com/reprise/reprise/numerics/autodiff/internal/block"
	"github.com/reprise/reprise/numerics/vec"
)

// MatMul returns the matrix product v·x.
func (v *Var) MatMul(x *Var) *Var {
	if v.cols != x.rows {
		mismatch("MatMul", v, x)
	}
	out := v.tape.Apply(Rule(matMulRule), v.rows, x.cols, v, x)
	clear(out.value)
	block.AddProduct(out.value, v.value, x.value, v.rows, v.cols, x.cols)
	return out
}

func matMulRule(out *Var) {
	a, x := out.inputs[0], out.inputs[1]
	if x.active {
		block.AddTransposedProduct(x.Grad(), a.value, out.grad, a.cols, a.rows, x.cols)
	}
	if a.active {
		block.AddOuter(a.Grad(), out.grad, x.value, out.tape.Scratch(len(x.value)), a.rows, x.cols, a.cols)
	}
}

// AddMatMul returns v + a·x in one node, where a·x is a matrix product and v
// broadcasts to its shape.
func (v *Var) AddMatMul(a, x *Var) *Var {
	if a.cols != x.rows || !v.fits(a.rows, x.cols) {
		return v.Add(a.MatMul(x))
	}
	out := v.tape.Apply(Rule(addMatMulRule), a.rows, x.cols, a, x, v)
	copy(out.value, v.expand(out, out.value))
	block.AddProduct(out.value, a.value, x.value, a.rows, a.cols, x.cols)
	return out
}

func addMatMulRule(out *Var) {
	matMulRule(out)
	out.inputs[2].absorb(out, out.grad)
}

// Quadratic returns a row that holds xᵀ·a·x for each column x of v.
func (v *Var) Quadratic(a *Var) *Var {
	if !a.is(v.rows, v.rows) {
		mismatch("Quadratic", v, a)
	}
	out := v.tape.Apply(Rule(quadraticRule), 1, v.cols, v, a)
	product := v.tape.Scratch(len(v.value))
	clear(product)
	block.AddProduct(product, a.value, v.value, v.rows, v.rows, v.cols)
	clear(out.value)
	for i := range v.rows {
		vec.MulAdd(out.value, v.Row(i), product[i*v.cols:(i+1)*v.cols])
	}
	return out
}

func quadraticRule(out *Var) {
	x, a := out.inputs[0], out.inputs[1]
	n, size := x.rows, len(x.value)
	scratch := out.tape.Scratch(2 * size)
	scaled := scratch[:size]
	block.ScaleColumns(scaled, x.value, out.grad, n)
	if a.active {
		block.AddOuter(a.Grad(), scaled, x.value, scratch[size:], n, x.cols, n)
	}
	if x.active {
		block.AddProduct(x.Grad(), a.value, scaled, n, n, x.cols)
		block.AddTransposedProduct(x.Grad(), a.value, scaled, n, n, x.cols)
	}
}

// SolveLower returns L⁻¹·b, where L is the lower triangle of v.
func (v *Var) SolveLower(b *Var) *Var {
	if !v.is(b.rows, b.rows) {
		mismatch("SolveLower", v, b)
	}
	out := v.tape.Apply(Rule(solveLowerRule), b.rows, b.cols, v, b)
	for i := range b.rows {
		row := out.Row(i)
		vec.Scale(row, -1, b.Row(i))
		block.AddProduct(row, v.Row(i)[:i], out.value[:i*b.cols], 1, i, b.cols)
		vec.Scale(row, -1/v.Row(i)[i], row)
	}
	return out
}

// With X = L⁻¹B, the adjoints are B̄ = L⁻ᵀX̄ and L̄ = −tril(B̄Xᵀ).
func solveLowerRule(out *Var) {
	lower, b := out.inputs[0], out.inputs[1]
	solveTransposed(out.grad, lower, out.cols)
	b.absorb(out, out.grad)
	if !lower.active {
		return
	}
	n := out.rows
	scratch := out.tape.Scratch(n*n + len(out.value))
	outer := scratch[:n*n]
	clear(outer)
	block.AddOuter(outer, out.grad, out.value, scratch[n*n:], n, out.cols, n)
	for i := range n {
		vec.Axpy(lower.Grad()[i*n:][:i+1], -1, outer[i*n:][:i+1])
	}
}

// solveTransposed overwrites x, which has cols columns, with L⁻ᵀ·x.
func solveTransposed(x []float64, lower *Var, cols int) {
	for i := lower.rows - 1; i >= 0; i-- {
		row := x[i*cols : (i+1)*cols]
		vec.Scale(row, -1/lower.Row(i)[i], row)
		block.AddProduct(x[:i*cols], lower.Row(i)[:i], row, i, 1, cols)
		vec.Scale(row, -1, row)
	}
}

// Cholesky returns the lower triangular L with L·Lᵀ = v. It reads only the
// lower triangle of v. If v is not positive definite, L holds NaN or infinities.
func (v *Var) Cholesky() *Var {
	if v.rows != v.cols {
		mismatch("Cholesky", v)
	}
	out := v.tape.Apply(Rule(choleskyRule), v.rows, v.cols, v)
	clear(out.value)
	for i := range v.rows {
		row := out.Row(i)
		for j := range i {
			row[j] = (v.Row(i)[j] - vec.Dot(row[:j], out.Row(j)[:j])) / out.Row(j)[j]
		}
		row[i] = math.Sqrt(v.Row(i)[i] - vec.Dot(row[:i], row[:i]))
	}
	return out
}

// choleskyRule runs the loops of Cholesky backwards.
func choleskyRule(out *Var) {
	n, grad := out.rows, out.inputs[0].Grad()
	for i := n - 1; i >= 0; i-- {
		row, rowGrad := out.Row(i), out.grad[i*n:]
		g := rowGrad[i] / (2 * row[i])
		grad[i*n+i] += g
		vec.Axpy(rowGrad[:i], -2*g, row[:i])
		for j := i - 1; j >= 0; j-- {
			g := rowGrad[j] / out.Row(j)[j]
			grad[i*n+j] += g
			vec.Axpy(out.grad[j*n:][:j+1], -g, row[:j+1])
			vec.Axpy(rowGrad[:j], -g, out.Row(j)[:j])
		}
	}
}
