package dense_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/dense"
)

// random returns a view inside a larger matrix, so that a stray write shows.
func random(r *rand.Rand, rows, cols int) dense.Matrix {
	m := dense.New(rows, cols+3)
	for i := range m.Data {
		m.Data[i] = r.NormFloat64()
	}
	m.Cols = cols
	return m
}

func clone(m dense.Matrix) dense.Matrix {
	m.Data = slices.Clone(m.Data)
	return m
}

func reference(c dense.Matrix, alpha float64, ta blas.Transpose, a dense.Matrix, b dense.Matrix, beta float64) {
	blas64.Gemm(ta, blas.NoTrans, alpha, blas64.General(a), blas64.General(b), beta, blas64.General(c))
}

func definite(r *rand.Rand, n int) dense.Matrix {
	root, a := random(r, n, n), random(r, n, n)
	reference(a, 1/float64(n), blas.Trans, root, root, 0)
	for i := range n {
		a.Row(i)[i]++
	}
	return a
}

func near(t rapid.TB, what string, got, want []float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= 1e-11) {
			t.Fatalf("%s: element %d is %g, want %g", what, i, got[i], want[i])
		}
	}
}

func checkProducts(t rapid.TB, rows, cols, depth int, beta float64) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, form := range []struct {
		name string
		mul  func(dense.Matrix, float64, dense.Matrix, dense.Matrix, float64)
		ta   blas.Transpose
		a, b dense.Matrix
	}{
		{"Mul", dense.Mul, blas.NoTrans, random(r, rows, depth), random(r, depth, cols)},
		{"MulTN", dense.MulTN, blas.Trans, random(r, depth, rows), random(r, depth, cols)},
	} {
		got := random(r, rows, cols)
		want := clone(got)
		if beta == 0 && rows > 0 && cols > 0 {
			got.Data[0] = math.NaN()
		}
		form.mul(got, -0.5, form.a, form.b, beta)
		reference(want, -0.5, form.ta, form.a, form.b, beta)
		near(t, fmt.Sprint(form.name, " ", rows, cols, depth), got.Data, want.Data)
	}
}

func TestProductsMatchGonum(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		size := rapid.IntRange(0, 40)
		checkProducts(t, size.Draw(t, "rows"), size.Draw(t, "cols"), size.Draw(t, "depth"),
			rapid.SampledFrom([]float64{0, 1, -2}).Draw(t, "beta"))
	})
	for cols := 236; cols < 258; cols++ { // every tail, on either side of a packed block
		checkProducts(t, 9+cols%8, cols, 259, float64(cols%2))
	}
}

func TestCholeskySolvesAndInverts(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 13, 32, 33, 70, 97, 194, 301} {
		a := definite(r, n)
		u := clone(a)
		for i := 1; i < n; i++ {
			u.Row(i)[i-1] = math.NaN()
		}
		if err := dense.Cholesky(u); err != nil {
			t.Fatal(err)
		}
		back := clone(u)
		reference(back, 1, blas.Trans, u, u, 0)
		near(t, "uᵀu", back.Data, a.Data)

		column, first := make([]float64, n), make([]float64, n)
		copy(column, a.Row(n/2))
		dense.SolveVec(u, column)
		first[n/2] = 1
		near(t, "the solution", column, first)

		dense.InverseDiagonal(column, u, random(r, n, n))
		dense.Inverse(u)
		for i := range n {
			first[i] = u.Row(i)[i]
		}
		near(t, "the inverse's diagonal", column, first)
		product, identity := dense.New(n, n), dense.New(n, n)
		for i := range n {
			identity.Row(i)[i] = 1
		}
		reference(product, 1, blas.NoTrans, a, u, 0)
		near(t, "a·a⁻¹", product.Data, identity.Data)
	}
}

func TestCholeskyNamesTheFailingColumn(t *testing.T) {
	good := definite(rand.New(rand.NewPCG(5, 6)), 70)
	for column := range good.Rows {
		a := clone(good)
		a.Row(column)[column] = []float64{-1, math.NaN(), math.Inf(1)}[column%3]
		failure, ok := errors.AsType[*dense.NotPositiveDefiniteError](dense.Cholesky(a))
		if !ok || failure.Column != column {
			t.Fatalf("a bad pivot in column %d gave %v", column, failure)
		}
	}
}

func TestTranspose(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		rows, cols := rapid.IntRange(1, 20).Draw(t, "rows"), rapid.IntRange(1, 140).Draw(t, "cols")
		r := rand.New(rand.NewPCG(7, 8))
		src, got := random(r, rows, cols), random(r, cols, rows)
		want := clone(got)
		for i := range rows {
			for j, v := range src.Row(i) {
				want.Row(j)[i] = v
			}
		}
		dense.Transpose(got, src)
		near(t, "transpose", got.Data, want.Data)
	})
}

func Example() {
	a := dense.Matrix{Rows: 2, Cols: 2, Stride: 2, Data: []float64{4, 2, 2, 10}}
	if err := dense.Cholesky(a); err != nil {
		fmt.Println(err)
		return
	}
	x := []float64{8, 22}
	dense.SolveVec(a, x)
	fmt.Printf("factor %.0f, solution %.0f\n", a.Data, x)
	// Output: factor [2 1 0 3], solution [1 2]
}
