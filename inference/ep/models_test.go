package ep

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/numerics/rng"
	"github.com/reprise/reprise/numerics/sparse"
)

// diffusion simulates a Cox process on a square grid, with counts drawn at the nodes. Each
// node passes the share flow of its value to each neighbour.
func diffusion(seed uint64, side, frames int, flow, weight float64) (model Model, truth [][]float64) {
	const noise = 0.2
	n := side * side
	a := sparse.NewBuilder(n, n)
	for v := range n {
		a.Add(v, v, 1)
		for _, u := range []int{v - 1, v - side} {
			if u >= 0 && (u == v-side || v%side > 0) {
				a.Add(u, v, flow)
				a.Add(v, u, flow)
				a.Add(u, u, -flow)
				a.Add(v, v, -flow)
			}
		}
	}
	model = Model{Transition: a.Build(), NoisePrecision: sparse.Identity(n).Scale(1 / noise), PriorPrecision: sparse.Identity(n)}
	stream, expected, sd := rng.New(seed), make([]float64, n), 1.0
	data := Poisson{Weights: slices.Repeat([][]float64{slices.Repeat([]float64{weight}, n)}, frames)}
	for range frames {
		x, counts := make([]float64, n), make([]float64, n)
		for j := range x {
			x[j] = expected[j] + sd*stream.Normal()
			counts[j] = distuv.Poisson{Lambda: weight * math.Exp(x[j]), Src: stream}.Rand()
		}
		model.Transition.MulVec(expected, x)
		truth, data.Counts, sd = append(truth, x), append(data.Counts, counts), math.Sqrt(noise)
	}
	model.Likelihood = data
	return model, truth
}

// randomGaussian draws a small model with an unsymmetric transition, correlated noise and
// prior, and missing values.
func randomGaussian(t *rapid.T) (Model, Gaussian) {
	stream := rng.New(rapid.Uint64().Draw(t, "seed"))
	n, frames := rapid.IntRange(1, 9).Draw(t, "nodes"), rapid.IntRange(1, 6).Draw(t, "frames")
	random := func(diagonal float64) *sparse.Matrix {
		b := sparse.NewBuilder(n, n)
		for i := range n {
			b.Add(i, i, diagonal)
			b.Add(i, stream.IntN(n), 0.6*stream.Float64()-0.3)
		}
		return b.Build()
	}
	precision := func() *sparse.Matrix {
		root := random(1.5)
		return sparse.Mul(root, root.Transpose())
	}
	table := newMarginals(frames, n)
	for k := range frames {
		stream.Normals(table.Mean[k])
		for j := range n {
			table.Variance[k][j] = []float64{0.1, 1, 3, math.Inf(1)}[stream.IntN(4)]
		}
	}
	data := Gaussian{Values: table.Mean, Variances: table.Variance}
	model := Model{Transition: random(0.6), NoisePrecision: precision(), PriorPrecision: precision(), PriorMean: make([]float64, n), Likelihood: data}
	stream.Normals(model.PriorMean)
	return model, data
}

// joint is the exact posterior of all the frames, from one dense inverse.
type joint struct {
	Marginals
	mean       mat.VecDense
	covariance mat.Dense
}

func solveJoint(t rapid.TB, model Model, data Gaussian, ahead int) *joint {
	observed, n := data.Dims()
	frames := observed + ahead
	// The innovations d·x − c are independent, with the block diagonal precision w.
	d, w, c := mat.NewDense(frames*n, frames*n, nil), mat.NewDense(frames*n, frames*n, nil), mat.NewVecDense(frames*n, nil)
	copy(c.RawVector().Data, model.PriorMean)
	model.PriorPrecision.Do(w.Set)
	for at := n; at < frames*n; at += n {
		model.NoisePrecision.Do(func(i, j int, v float64) { w.Set(at+i, at+j, v) })
		model.Transition.Do(func(i, j int, v float64) { d.Set(at+i, at-n+j, -v) })
	}
	for i := range frames * n {
		d.Set(i, i, 1)
	}
	var precision, shift mat.Dense
	precision.Product(d.T(), w, d)
	shift.Product(d.T(), w, c)
	for i := range observed * n {
		precision.Set(i, i, precision.At(i, i)+1/data.Variances[i/n][i%n])
		shift.Set(i, 0, shift.At(i, 0)+data.Values[i/n][i%n]/data.Variances[i/n][i%n])
	}
	exact := &joint{Marginals: newMarginals(frames, n)}
	if err := exact.covariance.Inverse(&precision); err != nil {
		t.Fatal(err)
	}
	exact.mean.MulVec(&exact.covariance, shift.ColView(0))
	for i := range frames * n {
		exact.Mean[i/n][i%n], exact.Variance[i/n][i%n] = exact.mean.AtVec(i), exact.covariance.At(i, i)
	}
	return exact
}

func mustFit(t *testing.T, model Model, options Options) *Result {
	t.Helper()
	r, err := Fit(t.Context(), model, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}
