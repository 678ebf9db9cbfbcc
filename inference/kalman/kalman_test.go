package kalman_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/inference/kalman"
	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/models/lgssm"
	"github.com/reprise/reprise/numerics/rng"
)

func Example() {
	walk := lgssm.Standard(mat.NewDense(1, 1, []float64{1}), mat.NewDense(1, 1, []float64{1}))
	result, err := kalman.Filter(walk, [][]float64{{1}, {math.NaN()}, {3}})
	if err != nil {
		panic(err)
	}
	smoothed, err := result.Smooth()
	if err != nil {
		panic(err)
	}
	fmt.Printf("at the missing step: filtered %.2f, smoothed %.2f\n", result.Filtered[1].Mean.AtVec(0), smoothed[1].Mean.AtVec(0))
	// Output: at the missing step: filtered 0.50, smoothed 1.57
}

func dense(rows [][]float64) *mat.Dense {
	return mat.NewDense(len(rows), len(rows[0]), slices.Concat(rows...))
}

func symmetric(rows [][]float64) *mat.SymDense {
	return mat.NewSymDense(len(rows), slices.Concat(rows...))
}

func TestMatchesStatsmodels(t *testing.T) {
	var g struct {
		A, B, Q, R, P0, Y [][]float64
		M0                []float64
		LogLikelihood     float64       `json:"log_likelihood"`
		Steps             []float64     `json:"log_likelihood_steps"`
		FilteredMean      [][]float64   `json:"filtered_mean"`
		SmoothedMean      [][]float64   `json:"smoothed_mean"`
		FilteredCov       [][][]float64 `json:"filtered_cov"`
		SmoothedCov       [][][]float64 `json:"smoothed_cov"`
	}
	text, err := os.ReadFile("testdata/lgssm.json")
	if err != nil {
		t.Fatal(err)
	}
	if err := json.Unmarshal(text, &g); err != nil {
		t.Fatal(err)
	}
	result, err := kalman.Filter(lgssm.System{Transition: dense(g.A), Emission: dense(g.B),
		StateCov: symmetric(g.Q), ObservationCov: symmetric(g.R), InitialMean: g.M0, InitialCov: symmetric(g.P0)}, g.Y)
	if err != nil {
		t.Fatal(err)
	}
	smoothed, err := result.Smooth()
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(result.LogLikelihood-g.LogLikelihood) > 1e-10 || !floats.EqualApprox(result.Steps, g.Steps, 1e-10) {
		t.Errorf("log likelihoods %v, want %v", result.Steps, g.Steps)
	}
	equal := func(got kalman.Gaussian, mean []float64, cov [][]float64) bool {
		return floats.EqualApprox(got.Mean.RawVector().Data, mean, 1e-10) && mat.EqualApprox(got.Cov, dense(cov), 1e-10)
	}
	for n := range g.Y {
		if !equal(result.Filtered[n], g.FilteredMean[n], g.FilteredCov[n]) || !equal(smoothed[n], g.SmoothedMean[n], g.SmoothedCov[n]) {
			t.Errorf("the moments of step %d differ", n)
		}
	}
}

// For a stationary scalar state, the observed elements are jointly normal with a known covariance.
func TestMissingElementsAreMarginalised(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a, loadings := rapid.Float64Range(-0.9, 0.9).Draw(t, "a"), []float64{1, -0.5}
		system := lgssm.Standard(mat.NewDense(1, 1, []float64{a}), mat.NewDense(2, 1, loadings))
		system.InitialCov = lgssm.Isotropic(1, 1/(1-a*a))
		_, y, err := system.Simulate(5, rng.New(rapid.Uint64().Draw(t, "seed")))
		if err != nil {
			t.Fatal(err)
		}
		var places []int
		var seen []float64
		for k, mask := 0, rapid.IntRange(1, 1023).Draw(t, "observed"); k < 10; k++ {
			if mask>>k&1 == 0 {
				y[k/2][k%2] = math.NaN()
			} else {
				places, seen = append(places, k), append(seen, y[k/2][k%2])
			}
		}
		cov := lgssm.Isotropic(len(seen), 1)
		for i, k := range places {
			for j, l := range places[:i+1] {
				cov.SetSym(i, j, cov.At(i, j)+loadings[k%2]*loadings[l%2]*math.Pow(a, float64(k/2-l/2))/(1-a*a))
			}
		}
		joint, _ := distmv.NewNormal(make([]float64, len(seen)), cov, nil)
		if result, err := kalman.Filter(system, y); err != nil || math.Abs(result.LogLikelihood-joint.LogProb(seen)) > 1e-10 {
			t.Fatalf("got %v, %v; want %v", result, err, joint.LogProb(seen))
		}
	})
}

func TestBadInputIsAnError(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	singular := lgssm.Standard(one, one)
	singular.StateCov = lgssm.Isotropic(1, 0)
	for name, c := range map[string]struct {
		system lgssm.System
		y      [][]float64
	}{
		"no matrices": {lgssm.System{}, nil},
		"singular":    {singular, [][]float64{{1}}},
		"too wide":    {lgssm.Standard(one, one), [][]float64{{1, 2}}},
		"infinite":    {lgssm.Standard(one, one), [][]float64{{math.Inf(1)}}},
		"explosive":   {lgssm.Standard(mat.NewDense(1, 1, []float64{1e200}), one), [][]float64{{1}, {1}, {1}}},
	} {
		if _, err := kalman.Filter(c.system, c.y); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
