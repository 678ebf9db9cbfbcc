package procrustes_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/procrustes"
)

func normals(r *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = r.NormFloat64()
	}
	return x
}

// moved applies a random motion, made of up to three Householder reflections.
func moved(r *rand.Rand, points []float64, dim int, motion procrustes.Motion) []float64 {
	out := slices.Clone(points)
	for range r.IntN(4) {
		v := normals(r, dim)
		for point := range slices.Chunk(out, dim) {
			floats.AddScaled(point, -2*floats.Dot(point, v)/floats.Dot(v, v), v)
		}
	}
	if motion == procrustes.Rigid {
		shift := normals(r, dim)
		for point := range slices.Chunk(out, dim) {
			floats.Add(point, shift)
		}
	}
	return out
}

func TestAlignUndoesAMotion(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		dim := rapid.IntRange(1, 4).Draw(t, "dim")
		motion := procrustes.Motion(rapid.IntRange(0, 1).Draw(t, "motion"))
		target := normals(r, dim*rapid.IntRange(1, 12).Draw(t, "points"))
		points := moved(r, target, dim, motion)
		if err := procrustes.Align(points, target, dim, motion); err != nil {
			t.Fatal(err)
		}
		if !floats.EqualApprox(points, target, 1e-7) {
			t.Fatalf("got %v, want %v", points, target)
		}
	})
}

// The least residual is |X|² + |Y|² − 2 × the sum of the singular values of XᵀY.
func TestAlignReachesTheLeastResidual(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for trial := range 40 {
		dim := 1 + trial%4
		x, y := normals(r, 9*dim), normals(r, 9*dim)
		var cross mat.Dense
		cross.Mul(mat.NewDense(9, dim, x).T(), mat.NewDense(9, dim, y))
		var svd mat.SVD
		svd.Factorize(&cross, mat.SVDNone)
		want := math.Sqrt(floats.Dot(x, x) + floats.Dot(y, y) - 2*floats.Sum(svd.Values(nil)))
		if err := procrustes.Align(x, y, dim, procrustes.Orthogonal); err != nil {
			t.Fatal(err)
		}
		if got := floats.Distance(x, y, 2); math.Abs(got-want) > 1e-9 {
			t.Errorf("dimension %d: residual %g, want %g", dim, got, want)
		}
	}
}

func TestMeanAveragesNoiseAway(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	shape := normals(r, 60)
	copies := make([][]float64, 400)
	for c := range copies {
		noisy := floats.AddScaledTo(make([]float64, 60), shape, 0.2, normals(r, 60))
		copies[c] = moved(r, noisy, 2, procrustes.Rigid)
	}
	mean, err := procrustes.Mean(copies, 2, procrustes.Rigid)
	if err != nil {
		t.Fatal(err)
	}
	if err := procrustes.Align(mean, shape, 2, procrustes.Rigid); err != nil {
		t.Fatal(err)
	}
	if worst := floats.Distance(mean, shape, math.Inf(1)); worst > 0.05 {
		t.Errorf("a coordinate of the mean is %g from the shape", worst)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	for _, points := range [][]float64{nil, {1, 2, 3}, {1, 2}, {1, 2, math.NaN(), 4}} {
		if procrustes.Align(points, []float64{0, 0, 1, 1}, 2, procrustes.Rigid) == nil {
			t.Errorf("%v was aligned", points)
		}
	}
	if _, err := procrustes.Mean(nil, 2, procrustes.Rigid); err == nil {
		t.Error("no configurations had a mean")
	}
}

func ExampleAlign() {
	target := []float64{1, 1, 3, 1, 1, 2}
	turned := []float64{5, 5, 5, 7, 4, 5}
	if err := procrustes.Align(turned, target, 2, procrustes.Rigid); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("%.1f\n", turned)
	// Output: [1.0 1.0 3.0 1.0 1.0 2.0]
}
