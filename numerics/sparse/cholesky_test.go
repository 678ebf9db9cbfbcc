package sparse_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/dense"
	"github.com/reprise/reprise/numerics/sparse"
)

var orderings = []sparse.Ordering{sparse.Natural, sparse.AMD, sparse.RCM, sparse.NestedDissection}

// definite returns a diagonally dominant matrix with random values on the edges.
func definite(r *rand.Rand, n int, edges [][2]int) *sparse.Matrix {
	b := sparse.NewBuilder(n, n)
	for i := range n {
		b.Add(i, i, 0.5+r.Float64())
	}
	for _, e := range edges {
		v := r.NormFloat64()
		for k := range e {
			b.Add(e[k], e[1-k], v)
			b.Add(e[k], e[k], math.Abs(v))
		}
	}
	return b.Build()
}

// randomDefinite ranges from isolated vertices through forests to nearly full graphs.
func randomDefinite(t *rapid.T) *sparse.Matrix {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	n := rapid.IntRange(1, 150).Draw(t, "n")
	edges := make([][2]int, n*rapid.IntRange(0, 16).Draw(t, "density")/4)
	for k := range edges {
		edges[k] = [2]int{r.IntN(n), r.IntN(n)}
	}
	return definite(r, n, edges)
}

func grid(side int) *sparse.Matrix {
	var edges [][2]int
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, [2]int{v - 1, v})
		}
		if v >= side {
			edges = append(edges, [2]int{v - side, v})
		}
	}
	return definite(rand.New(rand.NewPCG(1, 2)), side*side, edges)
}

func toGonum(m *sparse.Matrix) *mat.Dense {
	rows, cols := m.Dims()
	d := mat.NewDense(rows, cols, nil)
	m.Do(d.Set)
	return d
}

func near(t rapid.TB, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-10*max(1, math.Abs(want))) {
		t.Fatalf("%s is %.15g, want %.15g", what, got, want)
	}
}

func checkAgainstGonum(t rapid.TB, m *sparse.Matrix, ordering sparse.Ordering) {
	n, _ := m.Dims()
	var inverse mat.Dense
	if err := inverse.Inverse(toGonum(m)); err != nil {
		t.Fatal(err)
	}
	a := sparse.Analyze(m, ordering.Order(m))
	f, packed := a.NewFactor(), a.Pack(m)
	for _, values := range [][]float64{a.Pack(m.Scale(3)), packed} { // the second reuses the memory
		if err := f.Factorize(values); err != nil {
			t.Fatal(err)
		}
		f.SelectedInverse(values)
	}
	a.Upper().Do(func(i, j int, _ float64) { near(t, "an inverse entry", packed[a.Index(i, j)], inverse.At(i, j)) })

	logDet, _ := mat.LogDet(toGonum(m))
	near(t, "the log determinant", f.LogDet(), logDet)

	want, x := make([]float64, n), make([]float64, n)
	for i := range want {
		want[i] = math.Sin(float64(i))
	}
	m.MulVec(x, want)
	f.Solve(x)
	for i := range x {
		near(t, "the solution", x[i], want[i])
	}
}

func TestFactorMatchesGonum(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		checkAgainstGonum(t, randomDefinite(t), rapid.SampledFrom(orderings).Draw(t, "ordering"))
	})
	wide := sparse.Mul(grid(20), grid(20))
	for _, ordering := range orderings {
		checkAgainstGonum(t, sparse.Add(1e-4, sparse.Mul(wide, wide), 1, sparse.Identity(400)), ordering)
	}
}

func TestCorrelateHasTheInverseAsCovariance(t *testing.T) {
	m := grid(6)
	f, err := sparse.Cholesky(m)
	if err != nil {
		t.Fatal(err)
	}
	root := mat.NewDense(36, 36, nil)
	for i := range 36 {
		root.Set(i, i, 1)
		f.Correlate(root.RawRowView(i))
	}
	var product mat.Dense
	product.Product(root.T(), root, toGonum(m))
	if !mat.EqualApprox(&product, toGonum(sparse.Identity(36)), 1e-12) {
		t.Error("the covariance of the draws is not the inverse of the matrix")
	}
}

func TestCholeskyRejectsBadMatrices(t *testing.T) {
	indefinite := grid(9).Map(func(i, j int, v float64) float64 {
		if i == 40 && j == 40 {
			return -v
		}
		return v
	})
	_, err := sparse.Cholesky(indefinite)
	if failure, ok := errors.AsType[*dense.NotPositiveDefiniteError](err); !ok || failure.Column != 40 {
		t.Errorf("a negative diagonal in column 40 gave %v", err)
	}
	for _, rows := range [][][]float64{{{2, 1}, {0, 2}}, {{2, 0, 0}}, {{math.NaN()}}} {
		if _, err := sparse.Cholesky(sparse.FromRows(rows)); err == nil {
			t.Errorf("%v was accepted", rows)
		}
	}
}

func TestFactorPatternIsThatOfTheDenseFactor(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		m := randomDefinite(t)
		order := rapid.SampledFrom(orderings).Draw(t, "ordering").Order(m)
		n := len(order)
		var chol mat.Cholesky
		if !chol.Factorize(mat.NewSymDense(n, toGonum(m.Permute(order)).RawMatrix().Data)) {
			t.Fatal("not positive definite")
		}
		pattern, u := sparse.FactorPattern(m, order), chol.RawU()
		for i := range n {
			for j := range n {
				if (pattern.At(i, j) != 0) != (u.At(j, i) != 0) {
					t.Fatalf("the patterns differ at (%d, %d)", i, j)
				}
			}
		}
		if got := sparse.Analyze(m, order).FactorNNZ(); got != pattern.NNZ() {
			t.Fatalf("FactorNNZ is %d, want %d", got, pattern.NNZ())
		}
	})
}

func TestOrderingsUndoAShuffle(t *testing.T) {
	const side = 60
	m := grid(side).Permute(rand.New(rand.NewPCG(3, 4)).Perm(side * side))
	band := 0
	m.Permute(sparse.RCM.Order(m)).Do(func(i, j int, _ float64) { band = max(band, i-j) })
	if band > side+1 {
		t.Errorf("rcm leaves a band of %d on a grid of side %d", band, side)
	}
	// George's nested dissection of this grid has (31/4)·n·log₂(side) entries to leading
	// order. Good orderings take less than half of that, and the band takes more.
	bound := 31.0 / 8 * side * side * math.Log2(side)
	for _, ordering := range []sparse.Ordering{sparse.AMD, sparse.NestedDissection} {
		if nnz := sparse.Analyze(m, ordering.Order(m)).FactorNNZ(); float64(nnz) > bound {
			t.Errorf("%v gives %d entries, want at most %.0f", ordering, nnz, bound)
		}
	}
}

func TestOrderingsOnExtremeGraphs(t *testing.T) {
	const n = 300
	var star, full [][2]int
	for i := range n {
		star = append(star, [2]int{0, i})
		for j := range i {
			full = append(full, [2]int{i, j})
		}
	}
	r := rand.New(rand.NewPCG(5, 6))
	for _, m := range []*sparse.Matrix{sparse.Identity(0), sparse.Identity(n), definite(r, n, star), definite(r, n, full)} {
		for _, ordering := range orderings[1:] {
			order := ordering.Order(m)
			if got, want := sparse.Analyze(m, order).FactorNNZ(), (m.NNZ()+len(order))/2; got != want {
				t.Errorf("%v fills a chordal graph from %d to %d entries", ordering, want, got)
			}
		}
	}
}

func TestProductsMatchGonum(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		random := func(rows, cols int) (*sparse.Matrix, *mat.Dense) {
			b, d := sparse.NewBuilder(rows, cols), mat.NewDense(rows, cols, nil)
			for range rapid.IntRange(0, 30).Draw(t, "entries") {
				i, j := rapid.IntRange(0, rows-1).Draw(t, "i"), rapid.IntRange(0, cols-1).Draw(t, "j")
				v := float64(rapid.IntRange(-3, 3).Draw(t, "v"))
				b.Add(i, j, v)
				d.Set(i, j, d.At(i, j)+v)
			}
			return b.Build(), d
		}
		a, denseA := random(5, 3)
		b, denseB := random(3, 7)
		c, denseC := random(7, 5)
		got := sparse.Add(1, sparse.Mul(a, b), -1, c.Transpose())
		var want mat.Dense
		want.Mul(denseA, denseB)
		want.Sub(&want, denseC.T())
		for i := range 5 {
			if cols, _ := got.Row(i); !slices.IsSorted(cols) {
				t.Fatalf("row %d has the columns %v", i, cols)
			}
			for j := range 7 {
				near(t, "an entry", got.At(i, j), want.At(i, j))
			}
		}
	})
}

// The marginal variances of a Gaussian chain, from its precision matrix.
func Example() {
	precision := sparse.FromRows([][]float64{{2, -1, 0}, {-1, 2, -1}, {0, -1, 2}})
	analysis := sparse.Analyze(precision, sparse.AMD.Order(precision))
	factor, packed := analysis.NewFactor(), analysis.Pack(precision)
	if err := factor.Factorize(packed); err != nil {
		fmt.Println(err)
		return
	}
	factor.SelectedInverse(packed)
	for i := range 3 {
		fmt.Printf("%.2f\n", packed[analysis.Index(i, i)])
	}
	// Output:
	// 0.75
	// 1.00
	// 0.75
}
