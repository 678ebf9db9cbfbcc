package lgcp

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/reprise/reprise/numerics/mesh"
	"github.com/reprise/reprise/numerics/rng"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// unitSquares discretises the unit square in both ways.
func unitSquares(t *testing.T, nodes int) map[string]*Space {
	square := must(mesh.NewDomain([]mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}}))
	side := int(math.Sqrt(float64(nodes)))
	return map[string]*Space{
		"mesh": must(OnMesh(must(mesh.Triangulate(t.Context(), square, mesh.Options{Nodes: nodes})))),
		"grid": must(OnGrid(mesh.Point{}, mesh.Point{X: 1, Y: 1}, side+2, side-2)),
	}
}

func evaluate(s *Space, f func(mesh.Point) float64) []float64 {
	field := make([]float64, len(s.Nodes))
	for i, p := range s.Nodes {
		field[i] = f(p)
	}
	return field
}

func advance(p *Process, x []float64, steps int) []float64 {
	x, next := slices.Clone(x), make([]float64, len(x))
	for range steps {
		p.Transition.MulVec(next, x)
		x, next = next, x
	}
	return x
}

func TestDiffusionSolvesTheHeatEquation(t *testing.T) {
	for name, s := range unitSquares(t, 900) {
		p := must(Diffusion{Coefficient: 1e-4, NoiseVariance: 1, PriorVariance: 1}.Process(s))
		mode := func(p mesh.Point) float64 { return math.Cos(math.Pi*p.X) * math.Cos(2*math.Pi*p.Y) }
		got := advance(p, evaluate(s, func(p mesh.Point) float64 { return 3 + mode(p) }), 200)
		want := evaluate(s, func(p mesh.Point) float64 { return 3 + math.Exp(-5*math.Pi*math.Pi*0.02)*mode(p) })
		if gap := floats.Distance(got, want, math.Inf(1)); gap > 0.005 {
			t.Errorf("%s: %g from the exact solution", name, gap)
		}
	}
}

func TestStabilityLimitIsSharp(t *testing.T) {
	for name, s := range unitSquares(t, 200) {
		limit := s.StableDiffusion()
		rough := evaluate(s, func(p mesh.Point) float64 { return math.Sin(1e4 * p.X * (1 + p.Y)) })
		// Just below the limit the roughest mode shrinks by the factor 0.998 a frame.
		p := must(Diffusion{Coefficient: 0.999 * limit, NoiseVariance: 1, PriorVariance: 1}.Process(s))
		x := advance(p, rough, 2000)
		y := advance(p, x, 1)
		if factor := floats.Distance(y, advance(p, y, 1), 2) / floats.Distance(x, y, 2); math.Abs(factor-0.998) > 1e-5 {
			t.Errorf("%s: the slowest factor is %.6f", name, factor)
		}

		_, err := Diffusion{Coefficient: 1.001 * limit, NoiseVariance: 1, PriorVariance: 1}.Process(s)
		if unstable := new(UnstableError); !errors.As(err, &unstable) || unstable.Limit != limit || !strings.Contains(err.Error(), "lower the diffusion") {
			t.Errorf("%s: got %v", name, err)
		}

		limited := must(Diffusion{Coefficient: 100 * limit, NoiseVariance: 1, PriorVariance: 1, Limited: true}.Process(s))
		x = advance(limited, rough, 500)
		if floats.Norm(x, math.Inf(1)) > 1 || math.Abs(floats.Dot(x, s.Areas)-floats.Dot(rough, s.Areas)) > 1e-12 {
			t.Errorf("%s: the limited step grows or leaks", name)
		}
	}
}

func TestEventsAreExactOnACoarseMesh(t *testing.T) {
	// With two triangles the vertex rule would overstate the integral of exp(9 + 3x) by 66%.
	m := &mesh.Mesh{Nodes: []mesh.Point{{X: 0, Y: 0}, {X: 1, Y: 0}, {X: 1, Y: 1}, {X: 0, Y: 1}}, Triangles: [][3]int{{0, 1, 2}, {0, 2, 3}}}
	s := must(OnMesh(m))
	events := must(s.Events(rng.New(1), []float64{9, 12, 12, 9}))
	total := math.Exp(9) * math.Expm1(3) / 3
	if n := float64(len(events)); math.Abs(n-total) > 4*math.Sqrt(total) {
		t.Errorf("%g events, want about %.0f", n, total)
	}
	counts, moved, err := s.Counts(events)
	if err != nil || moved != 0 {
		t.Fatal(moved, err)
	}
	// The basis reproduces x, so this is the mean of x over the events.
	if got, want := (counts[1]+counts[2])/floats.Sum(counts), 1/-math.Expm1(-3)-1.0/3; math.Abs(got-want) > 0.004 {
		t.Errorf("mean x is %.4f, want %.4f", got, want)
	}
}

func TestCellCountsArePoissonWithTheNodeAreas(t *testing.T) {
	for name, s := range unitSquares(t, 400) {
		events := must(s.Events(rng.New(2), slices.Repeat([]float64{math.Log(1e5)}, len(s.Nodes))))
		counts, moved, err := s.CellCounts(append(events, mesh.Point{X: 2, Y: -1}))
		if err != nil || moved != 1 || floats.Sum(counts) != float64(len(events)+1) {
			t.Fatal(name, moved, err)
		}
		chi, n := 0.0, float64(len(counts))
		for i, count := range counts {
			mean := 1e5 * s.Areas[i]
			chi += (count - mean) * (count - mean) / mean
		}
		if math.Abs(chi-n) > 4*math.Sqrt(2*n) {
			t.Errorf("%s: chi-squared is %.0f on %g cells", name, chi, n)
		}
		if _, _, err := s.Counts([]mesh.Point{{X: math.NaN()}}); err == nil {
			t.Errorf("%s: an event at NaN was counted", name)
		}
	}
}

func TestToyHasTheStatedNoise(t *testing.T) {
	p := must(Toy(64, 5, 5))
	fields := must(p.Simulate(t.Context(), rng.New(3), 0, 4000))
	var here, there []float64
	for k := 1; k < len(fields); k++ {
		here = append(here, fields[k][30]-floats.Sum(fields[k-1][25:36])/11)
		there = append(there, fields[k][2]-floats.Sum(fields[k-1][:8])/11)
	}
	var near []float64
	for k := 1; k < len(fields); k++ {
		near = append(near, fields[k][32]-floats.Sum(fields[k-1][27:38])/11)
	}
	got := []float64{stat.Variance(here, nil), stat.Variance(there, nil), stat.Covariance(here, near, nil), stat.Covariance(here, there, nil)}
	if want := []float64{1, 1, math.Exp(-4.0 / 5), 0}; !floats.EqualApprox(got, want, 0.08) {
		t.Errorf("got %.3f, want %.3f", got, want)
	}
}

func TestOffsetScalesTheCounts(t *testing.T) {
	p := must(Diffusion{NoiseVariance: 1e-12, PriorVariance: 1e-12}.Process(must(OnGrid(mesh.Point{}, mesh.Point{X: 4, Y: 1}, 2, 1))))
	p.PriorMean, p.Offset = []float64{1, 1}, [][]float64{{8, 9}, {10, 11}}
	counts := must(p.NodeCounts(rng.New(4), must(p.Simulate(t.Context(), rng.New(5), 3, 2))))
	for i, count := range slices.Concat(counts...) {
		if want := 2 * math.Exp(float64(9+i)); math.Abs(count-want) > 4*math.Sqrt(want) {
			t.Errorf("count %d is %g, want about %.0f", i, count, want)
		}
	}
	if _, err := p.Simulate(t.Context(), rng.New(5), 0, 3); err == nil {
		t.Error("two rows of offsets served three frames")
	}
}

func TestOverflowIsExplained(t *testing.T) {
	s := unitSquares(t, 50)["mesh"]
	p := must(Diffusion{NoiseVariance: 15, PriorVariance: 15}.Process(s))
	fields := must(p.Simulate(t.Context(), rng.New(6), 200, 1))
	_, eventsErr := s.Events(rng.New(7), fields[0])
	_, countsErr := p.NodeCounts(rng.New(7), fields)
	for _, err := range []error{eventsErr, countsErr} {
		if err == nil || !strings.Contains(err.Error(), "lower the noise variance") {
			t.Errorf("got %v", err)
		}
	}
	if _, err := Toy(64, 5, 50); err == nil {
		t.Error("a singular covariance was accepted")
	}
}
