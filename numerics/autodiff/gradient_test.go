package autodiff_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/reprise/reprise/numerics/autodiff"
)

type (
	operands = []*autodiff.Var
	shape    = [2]int
)

type expression struct {
	name   string
	shapes []shape
	build  func(v operands) *autodiff.Var
}

func identity(tape *autodiff.Tape, n int, scale float64) *autodiff.Var {
	values := make([]float64, n*n)
	for i := range n {
		values[i*(n+1)] = scale
	}
	return tape.Constant(n, n, values)
}

func expressions() []expression {
	batch, square, column := shape{3, 7}, shape{3, 3}, shape{3, 1}
	all := []expression{
		{"Affine", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Affine(-2, 3) }},
		{"Exp", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Exp() }},
		{"Log", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Log() }},
		{"Softplus", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Softplus() }},
		{"Sigmoid", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Sigmoid() }},
		{"Sqrt", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Sqrt() }},
		{"ColumnSums", []shape{batch}, func(v operands) *autodiff.Var { return v[0].ColumnSums() }},
		{"LogSumExp", []shape{batch}, func(v operands) *autodiff.Var { return v[0].LogSumExp() }},
		{"reuse", []shape{batch}, func(v operands) *autodiff.Var { e := v[0].Exp(); return e.Mul(e).Sub(e).Div(e.Add(v[0])) }},
		{"WeightedSquares", []shape{batch, column, {1, 1}}, func(v operands) *autodiff.Var { return v[0].WeightedSquares(v[1], v[2]) }},
		{"Gather", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Gather([]int{6, 0, 0, 2, 0}) }},
		{"Slice", []shape{batch}, func(v operands) *autodiff.Var { return v[0].Slice(1, 3).Reshape(7, 2).Transpose() }},
		{"Stack", []shape{batch, {1, 7}}, func(v operands) *autodiff.Var { return v[0].Stack(v[1]) }},
		{"Diagonal", []shape{square}, func(v operands) *autodiff.Var { return v[0].Diagonal() }},
		{"Lower", []shape{{4, 1}, {6, 1}}, func(v operands) *autodiff.Var { return autodiff.Lower(v[0], v[1]) }},
		{"MatMul", []shape{{5, 3}, batch}, func(v operands) *autodiff.Var { return v[0].MatMul(v[1]) }},
		{"MatMul wide", []shape{{2, 2}, {2, 19}}, func(v operands) *autodiff.Var { return v[0].MatMul(v[1]) }},
		{"Quadratic", []shape{batch, square}, func(v operands) *autodiff.Var { return v[0].Quadratic(v[1]) }},
		{"SolveLower", []shape{square, batch}, func(v operands) *autodiff.Var { return v[0].SolveLower(v[1]) }},
		{"Cholesky", []shape{{4, 4}}, func(v operands) *autodiff.Var { return v[0].Add(identity(v[0].Tape(), 4, 6)).Cholesky() }},
	}
	broadcasts := []shape{batch, column, {1, 7}, {1, 1}}
	for _, a := range broadcasts {
		all = append(all, expression{"AddMatMul", []shape{a, square, batch}, func(v operands) *autodiff.Var { return v[0].AddMatMul(v[1], v[2]) }})
		for _, b := range broadcasts {
			all = append(all,
				expression{"Add", []shape{a, b}, func(v operands) *autodiff.Var { return v[0].Add(v[1]) }},
				expression{"Sub", []shape{a, b}, func(v operands) *autodiff.Var { return v[0].Sub(v[1]) }},
				expression{"Mul", []shape{a, b}, func(v operands) *autodiff.Var { return v[0].Mul(v[1]) }},
				expression{"Div", []shape{a, b}, func(v operands) *autodiff.Var { return v[0].Div(v[1]) }},
				expression{"AddProduct", []shape{a, b, batch}, func(v operands) *autodiff.Var { return v[0].AddProduct(v[1], v[2]) }})
		}
	}
	return all
}

func positive(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = 0.5 + random.Float64()
	}
	return x
}

func TestGradientsMatchCentralDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	var tape autodiff.Tape // shared, so that stale memory would show
	for _, e := range expressions() {
		var values [][]float64
		for _, s := range e.shapes {
			values = append(values, positive(random, s[0]*s[1]))
		}
		weights := positive(random, 64)
		inputs := make(operands, len(values))
		loss := func() *autodiff.Var {
			tape.Reset()
			for i, s := range e.shapes {
				inputs[i] = tape.Variable(s[0], s[1], values[i])
			}
			out := e.build(inputs)
			return out.Mul(tape.Constant(out.Rows(), out.Cols(), weights[:len(out.Value())])).Sum()
		}
		for i, value := range values {
			for j, x := range value {
				const h = 1e-6
				value[j] = x + h
				up := loss().Value()[0]
				value[j] = x - h
				want := (up - loss().Value()[0]) / (2 * h)
				value[j] = x
				tape.Backward(loss())
				if got := inputs[i].Grad()[j]; !(math.Abs(got-want) < 1e-6*(1+math.Abs(want))) {
					t.Fatalf("%s%v: input %d, element %d: gradient %v, want %v", e.name, e.shapes, i, j, got, want)
				}
			}
		}
	}
}

func TestLinearAlgebraMatchesGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var tape autodiff.Tape
	a, x := tape.Constant(6, 6, positive(random, 36)), tape.Constant(6, 11, positive(random, 66))
	dense := func(v *autodiff.Var) *mat.Dense { return mat.NewDense(v.Rows(), v.Cols(), v.Value()) }
	check := func(name string, got *autodiff.Var, want mat.Matrix) {
		if !mat.EqualApprox(dense(got), want, 1e-12) {
			t.Errorf("%s = %v, want %v", name, got.Value(), want)
		}
	}
	var product, quadratic mat.Dense
	product.Mul(dense(a), dense(x))
	check("MatMul", a.MatMul(x), &product)
	quadratic.Mul(dense(x).T(), &product)
	check("Quadratic", x.Quadratic(a).Transpose(), dense(tape.Constant(11, 11, quadratic.RawMatrix().Data).Diagonal()))
	gram := identity(&tape, 6, 1).AddMatMul(a, a.Transpose())
	lower := gram.Cholesky()
	check("Cholesky", lower.MatMul(lower.Transpose()), dense(gram))
	check("SolveLower", lower.MatMul(lower.SolveLower(x)), dense(x))
}

func TestBroadcasting(t *testing.T) {
	var tape autodiff.Tape
	column, row := tape.Constant(2, 1, []float64{10, 20}), tape.Constant(1, 3, []float64{1, 2, 3})
	if got, want := column.Sub(row).Value(), []float64{9, 8, 7, 19, 18, 17}; !floats.Equal(got, want) {
		t.Errorf("column − row = %v, want %v", got, want)
	}
	defer func() {
		if got, want := recover(), autodiff.ShapeError("autodiff: Add cannot take shapes 2×1 3×1"); got != want {
			t.Errorf("panic = %v, want %v", got, want)
		}
	}()
	column.Add(row.Transpose())
}
