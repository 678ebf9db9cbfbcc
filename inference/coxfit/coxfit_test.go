package coxfit

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/inference/ep"
	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/models/lgcp"
	"github.com/reprise/reprise/numerics/mesh"
	"github.com/reprise/reprise/numerics/rng"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// simulate draws counts on a disc with an area of about one for each node.
func simulate(t *testing.T, d lgcp.Diffusion, mean float64, nodes, frames int, seed uint64) (Data, [][]float64) {
	space := must(lgcp.OnMesh(must(mesh.Disc(t.Context(), math.Sqrt(float64(nodes)/math.Pi), nodes))))
	process := must(d.Process(space))
	process.PriorMean = slices.Repeat([]float64{mean}, len(space.Nodes))
	stream := rng.New(seed)
	field := must(process.Simulate(t.Context(), stream, 0, frames))
	return Data{Space: space, Counts: must(process.NodeCounts(stream, field))}, field
}

func TestRecoversTheParameters(t *testing.T) {
	for seed, d := range []lgcp.Diffusion{
		{Coefficient: 0.03, NoiseVariance: 0.1, PriorVariance: 1, Limited: true},
		{Coefficient: 0.12, NoiseVariance: 0.4, PriorVariance: 0.5, Limited: true},
	} {
		data, field := simulate(t, d, 0.5, 100, 50, uint64(seed))
		r := must(Estimate(t.Context(), data, Options{}))
		if !r.Converged || r.Status != ep.Converged {
			t.Errorf("%+v: stopped after %d steps, %v", d, r.Iterations, r.Status)
		}
		truth := []float64{d.Coefficient, d.NoiseVariance, 0.5, d.PriorVariance}
		for k, p := range []Parameter{r.Diffusion, r.NoiseVariance, r.PriorMean, r.PriorVariance} {
			t.Logf("%.3g for %g", p, truth[k])
			// Three standard errors, which for diffusion and noise must also be a useful precision.
			if math.Abs(p.Estimate-truth[k]) > 0.75*(p.High-p.Low) || k <= noise && p.High > 1.6*p.Low {
				t.Errorf("parameter %d is %.3g, want %g", k, p, truth[k])
			}
		}
		covered := 0.0
		for frame := range field {
			for j, z := range field[frame] {
				if r.Field.Quantile(frame, j, 0.05) < z && z < r.Field.Quantile(frame, j, 0.95) {
					covered += 1 / float64(len(field)*len(field[0]))
				}
			}
		}
		if math.Abs(covered-0.9) > 0.025 {
			t.Errorf("%+v: 90%% intervals cover %.3f", d, covered)
		}
	}
}

func TestExposureStandsForAShorterFrame(t *testing.T) {
	data, _ := simulate(t, lgcp.Diffusion{Coefficient: 0.05, NoiseVariance: 0.2, PriorVariance: 1}, 1, 30, 10, 3)
	whole := must(Estimate(t.Context(), data, Options{}))
	data.Exposure = slices.Repeat([]float64{0.25}, 10)
	part := must(Estimate(t.Context(), data, Options{}))
	if gap := part.Forecast.Mean[0][7] - whole.Forecast.Mean[0][7]; math.Abs(gap-math.Log(4)) > 1e-6 {
		t.Errorf("the same counts in a quarter of the time raise the log intensity by %g", gap)
	}
}

func TestValidationBeatsTheFloorsWithoutSeeingTheFuture(t *testing.T) {
	data, _ := simulate(t, lgcp.Diffusion{Coefficient: 0.03, NoiseVariance: 0.2, PriorVariance: 1}, 0.5, 50, 20, 4)
	v := must(Validate(t.Context(), data, 3, Options{}))
	for _, s := range v.Scores {
		if s.Process <= max(s.Uniform, s.History, s.Persistence) {
			t.Errorf("%+v", s)
		}
	}
	floats.AddConst(50, data.Counts[19])
	if again := must(Validate(t.Context(), data, 3, Options{})); !slices.Equal(again.Scores[:2], v.Scores[:2]) || again.Scores[2].Process >= v.Scores[2].Process {
		t.Errorf("changing the last frame turned %v into %v", v.Scores, again.Scores)
	}
}

func TestPoissonLognormalAgainstQuadrature(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		count, mean := float64(rapid.IntRange(0, 40).Draw(t, "count")), rapid.Float64Range(-4, 4).Draw(t, "mean")
		variance := rapid.Float64Range(0.1, 9).Draw(t, "variance")
		want := 0.0
		for from := -30.0; from < 8; from += 0.25 {
			want += quad.Fixed(func(z float64) float64 {
				return math.Exp(logPoisson(count, z)-(z-mean)*(z-mean)/(2*variance)) / math.Sqrt(2*math.Pi*variance)
			}, from, from+0.25, 10, nil, 0)
		}
		if got := logPoissonLognormal(count, mean, variance); math.Abs(got-math.Log(want)) > 1e-7 {
			t.Errorf("got %g, want %g", got, math.Log(want))
		}
	})
}

func TestBadDataAreRefused(t *testing.T) {
	space := must(lgcp.OnGrid(mesh.Point{}, mesh.Point{X: 1, Y: 1}, 2, 1))
	for want, data := range map[string]Data{
		"two frames":  {Space: space, Counts: [][]float64{{1, 1}}},
		"no events":   {Space: space, Counts: [][]float64{{0, 0}, {0, 0}}},
		"frame 2":     {Space: space, Counts: [][]float64{{1, 1}, {1, math.NaN()}}},
		"1 exposures": {Space: space, Counts: [][]float64{{1, 1}, {1, 1}}, Exposure: []float64{1}},
	} {
		if _, err := Estimate(t.Context(), data, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
