package vsmc_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/reprise/reprise/inference/kalman"
	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/models/lgssm"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/models/stochvol"
	"github.com/reprise/reprise/numerics/rng"
)

// twoStates is the model of Figures 2 and 3.
func twoStates(lambda float64) lgssm.System {
	return lgssm.Standard(mat.DenseCopyOf(lgssm.Isotropic(2, lambda)), mat.NewDense(1, 2, []float64{1, 1}))
}

// known returns a system with gaps in its data, and its model with a proposal that uses them.
func known() (lgssm.System, *lgssm.Model) {
	system := lgssm.Standard(mat.NewDense(2, 2, []float64{0.7, 0.2, -0.1, 0.5}), mat.NewDense(2, 2, []float64{1, 0.5, 0, 1}))
	proposal := system.Bootstrap()
	proposal.Gain.Copy(lgssm.Isotropic(2, 0.2))
	return system, must(lgssm.New(system, 0, proposal, gappy))
}

// meanRatio returns the mean of Ẑ/exp(logZ) over many filters, and its standard error.
func meanRatio(t *testing.T, s vsmc.Sampler, model statespace.Model, logZ float64) (mean, se float64) {
	random, ratios := rng.New(2), make([]float64, 3000)
	for i := range ratios {
		ratios[i] = math.Exp(must(s.Filter(t.Context(), model, statespace.Initial(model), 0, random, nil)) - logZ)
	}
	mean, sd := stat.MeanStdDev(ratios, nil)
	return mean, sd / math.Sqrt(float64(len(ratios)))
}

func TestLikelihoodEstimateIsUnbiased(t *testing.T) {
	system, model := known()
	exact := must(kalman.Filter(system, gappy)).LogLikelihood
	for _, s := range []vsmc.Sampler{{Particles: 20}, {Particles: 20, Systematic: true}, {Particles: 20, ResampleBelow: 0.5}, {Particles: 40, ResampleBelow: 1e-9}} {
		if mean, se := meanRatio(t, s, model, exact); math.Abs(mean-1) > 4*se || se > 0.03 {
			t.Errorf("%+v: Ẑ/Z averages %v ± %v", s, mean, se)
		}
	}
}

func TestVolatilityProposalsEstimateOneLikelihood(t *testing.T) {
	truth := stochvol.Parameters{Level: []float64{0, 0.5}, Persistence: []float64{0.5, 0.7}, Factor: mat.NewTriDense(2, mat.Lower, []float64{0.6, 0, 0.2, 0.5})}
	// The likelihood is the mean, over simulated paths, of the density of the returns.
	const paths = 100_000
	random, likelihood := rng.New(3), 0.0
	for range paths {
		x, _, _ := truth.Simulate(len(gappy), random)
		logDensity := 0.0
		for n, row := range gappy {
			for i, y := range row {
				if !math.IsNaN(y) {
					logDensity -= (math.Log(2*math.Pi) + x[n][i] + y*y*math.Exp(-x[n][i])) / 2
				}
			}
		}
		likelihood += math.Exp(logDensity) / paths
	}
	for _, proposal := range []stochvol.Proposal{stochvol.Blind, stochvol.Guided, stochvol.Bootstrap} {
		if mean, se := meanRatio(t, vsmc.Sampler{Particles: 50}, must(stochvol.New(truth, proposal, gappy)), math.Log(likelihood)); math.Abs(mean-1) > 4*se+0.01 || se > 0.02 {
			t.Errorf("proposal %d: Ẑ/Z averages %v ± %v", proposal, mean, se)
		}
	}
}

func TestPredictionsMatchKalman(t *testing.T) {
	system, model := known()
	draws := slices.Repeat([]statespace.Values{statespace.Initial(model)}, 4)
	predictions := must(vsmc.Sampler{Particles: 20000, ResampleBelow: 0.5}.Predict(t.Context(), model, draws, 0, 2, rng.New(4)))
	if len(predictions) != 4+3 {
		t.Fatalf("got %d predictions", len(predictions))
	}
	for _, p := range predictions {
		y := slices.Clone(gappy)
		if p.Horizon == 2 {
			y[p.Index-1] = []float64{math.NaN(), math.NaN()}
		}
		if want := must(kalman.Filter(system, y)).Steps[p.Index]; math.Abs(p.LogDensity-want) > 0.1 {
			t.Errorf("got %+v, want %v", p, want)
		}
	}
}

func TestSmoothingMatchesKalman(t *testing.T) {
	system, model := known()
	draws := slices.Repeat([]statespace.Values{statespace.Initial(model)}, 4)
	for _, lag := range []int{0, 1, 9} {
		got := must(vsmc.Sampler{Particles: 30000, ResampleBelow: 0.5}.Smooth(t.Context(), model, draws, 0, lag, rng.New(5)))
		for n := range gappy {
			want := must(must(kalman.Filter(system, gappy[:min(n+lag+1, len(gappy))])).Smooth())[n]
			for i := range 2 {
				if math.Abs(got.Mean[n][i]-want.Mean.AtVec(i)) > 0.06 || math.Abs(got.SD[n][i]-math.Sqrt(want.Cov.At(i, i))) > 0.06 {
					t.Errorf("lag %d, step %d: got %v ± %v, want %v", lag, n, got.Mean[n], got.SD[n], want.Mean.RawVector().Data)
				}
			}
		}
	}
}

func TestPathDensityGoesFromProposalToPosterior(t *testing.T) {
	g := load[struct {
		Lambda, Y0, Y1 float64
		Point          []float64
		LogDensity     float64 `json:"log_density_at_point"`
	}](t, "figure3_posterior.json")
	system, variance := twoStates(g.Lambda), 1/(1-g.Lambda*g.Lambda)
	system.InitialCov = lgssm.Isotropic(2, variance)
	model := must(lgssm.New(system, 0, system.Bootstrap(), [][]float64{{g.Y0}, {g.Y1}}))
	density := func(particles, repeats int) float64 {
		return must(vsmc.Sampler{Particles: particles}.LogPathDensity(t.Context(), model, statespace.Initial(model), 0, [][]float64{g.Point[:2], g.Point[2:]}, repeats, rng.New(6)))
	}
	prior := -2*math.Log(2*math.Pi) - math.Log(variance)
	for i, x := range g.Point[:2] {
		shock := g.Point[2+i] - g.Lambda*x
		prior -= x*x/(2*variance) + shock*shock/2
	}
	if got := density(1, 1); math.Abs(got-prior) > 1e-12 {
		t.Errorf("one particle gives %v, but the proposal has %v", got, prior)
	}
	if got := density(200, 1000); math.Abs(got-g.LogDensity) > 0.03 {
		t.Errorf("200 particles give %v, but the posterior has %v", got, g.LogDensity)
	}
}

// With few particles the density is far from both, and only conditioning makes it integrate to 1.
func TestPathDensityIsNormalised(t *testing.T) {
	one := mat.NewDense(1, 1, []float64{1})
	system := lgssm.Standard(one, one)
	model, random, total := must(lgssm.New(system, 0, system.Bootstrap(), [][]float64{{2}, {-1}})), rng.New(7), 0.0
	const width = 0.5
	for x := -5.0; x <= 5; x += width {
		for y := -7.0; y <= 7; y += width {
			total += width * width * math.Exp(must(vsmc.Sampler{Particles: 3}.LogPathDensity(t.Context(), model, statespace.Initial(model), 0, [][]float64{{x}, {y}}, 400, random)))
		}
	}
	if math.Abs(total-1) > 0.04 {
		t.Errorf("the density integrates to %v", total)
	}
}

func TestCancellationStopsTheFilter(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, model := known()
	if _, err := (vsmc.Sampler{Particles: 2}).Filter(ctx, model, statespace.Initial(model), 0, rng.New(1), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
