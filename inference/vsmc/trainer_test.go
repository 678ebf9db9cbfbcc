package vsmc_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/reprise/reprise/inference/kalman"
	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/internal/allocations"
	"github.com/reprise/reprise/models/lgssm"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/models/stochvol"
	"github.com/reprise/reprise/numerics/autodiff"
	"github.com/reprise/reprise/numerics/rng"
)

// A static model has no latent state, so its bound is the ordinary one.
type static struct {
	parameter     statespace.Parameter
	lengths       []int
	logLikelihood func(theta *autodiff.Var, step statespace.Step) *autodiff.Var
	theta         *autodiff.Var
}

func (m *static) Parameters() []statespace.Parameter { return []statespace.Parameter{m.parameter} }
func (m *static) Shape() statespace.Shape {
	return statespace.Shape{State: 1, Noise: 1, Lengths: m.lengths}
}
func (m *static) Prepare(_ *autodiff.Tape, p []*autodiff.Var) { m.theta = p[0] }
func (m *static) Move(step statespace.Step) (state, logWeight *autodiff.Var) {
	return step.Noise, m.logLikelihood(m.theta, step)
}

// normalMean has 12 observations N(θ, 1) that sum to 30, and the prior N(0, 0.25).
func normalMean() *static {
	return &static{
		parameter: statespace.Parameter{Name: "theta", Initial: []float64{0}, Prior: statespace.Normal{Variance: 0.25}},
		lengths:   []int{3, 3, 3, 3},
		logLikelihood: func(theta *autodiff.Var, step statespace.Step) *autodiff.Var {
			residual := theta.Affine(-1, float64(step.Sequence+step.Index))
			return residual.Mul(residual).Affine(-0.5, 0)
		},
	}
}

func TestTrainingFindsTheConjugatePosterior(t *testing.T) {
	for name, options := range map[string]vsmc.Options{
		"adam":         {},
		"natural adam": {Optimizer: vsmc.NaturalAdam},
		"natural":      {Optimizer: vsmc.Natural},
		"minibatches":  {Batch: 2},
		"stretches":    {Stretch: 2},
		"narrow start": {InitialSD: 1e-100, SDRate: 0.1},
		"em":           {Method: vsmc.EM},
	} {
		options.Particles, options.Rate, options.AverageAfter = 1, 0.005, 4000
		wantMean, wantSD := 30.0/16, 0.25
		if options.Method == vsmc.EM {
			wantMean, wantSD = 30.0/12, 0
		}
		mean, sd := must(vsmc.Fit(t.Context(), normalMean(), options, 12000, rng.New(1))).Factors[0].Moments(0)
		if math.Abs(mean-wantMean) > 0.03 || math.Abs(sd-wantSD) > 0.02 {
			t.Errorf("%s: got %v ± %v, want %v ± %v", name, mean, sd, wantMean, wantSD)
		}
	}
}

// Without data, the best factor of these priors has the prior's mean, and the bound is nearly 0.
func TestFactorsMatchTheirPriors(t *testing.T) {
	for _, c := range []struct {
		support statespace.Support
		prior   statespace.Prior
		mean    float64
	}{
		{statespace.Positive, statespace.Gamma{Shape: 6, Rate: 2}, 3},
		{statespace.Positive, statespace.InverseGamma{Shape: 20, Scale: 38}, 2},
		{statespace.Positive, statespace.Normal{Mean: 1, Variance: 0.25}, math.Exp(1.125)},
		{statespace.Unit, statespace.Uniform{}, 0.5},
	} {
		model := &static{
			parameter:     statespace.Parameter{Name: "theta", Initial: []float64{0.8}, Support: c.support, Prior: c.prior},
			lengths:       []int{1},
			logLikelihood: func(theta *autodiff.Var, _ statespace.Step) *autodiff.Var { return theta.Affine(0, 0) },
		}
		random, bound := rng.New(2), 0.0
		trainer := must(vsmc.NewTrainer(model, vsmc.Options{Sampler: vsmc.Sampler{Particles: 1}, Rate: 0.01, AverageAfter: 2000}, random))
		for i := range 22000 {
			if b := must(trainer.Step()); i >= 2000 {
				bound += b / 20000
			}
		}
		estimate := must(trainer.Estimate())
		mean, sd := estimate.Factors[0].Moments(0)
		if math.Abs(mean/c.mean-1) > 0.03 || math.Abs(bound) > 0.06 {
			t.Errorf("%#v: mean %v and bound %v, want %v and 0", c.prior, mean, bound, c.mean)
		}
		var sample []float64
		for _, values := range estimate.Draws(20000, random) {
			sample = append(sample, values[0][0])
		}
		if m, s := stat.MeanStdDev(sample, nil); math.Abs(m-mean) > 0.03*sd || math.Abs(s/sd-1) > 0.04 {
			t.Errorf("%#v: draws have moments %v and %v, not %v and %v", c.prior, m, s, mean, sd)
		}
	}
}

func TestParticlesRemoveTheBiasOfEM(t *testing.T) {
	_, y, _ := twoStates(0.9).Simulate(100, rng.New(3))
	mle, best := 0.0, math.Inf(-1)
	for lambda := 0.6; lambda < 1; lambda += 0.004 {
		if l := must(kalman.Filter(twoStates(lambda), y)).LogLikelihood; l > best {
			mle, best = lambda, l
		}
	}
	fit := func(options vsmc.Options, iterations int) float64 {
		model := must(lgssm.New(twoStates(0.7), lgssm.Persistence, twoStates(0.7).Bootstrap(), y))
		options.Method, options.Rate, options.AverageAfter = vsmc.EM, 0.01, iterations/2
		return must(vsmc.Fit(t.Context(), model, options, iterations, rng.New(4))).Mean()[0][0]
	}
	one, many := fit(vsmc.Options{Sampler: vsmc.Sampler{Particles: 1}}, 2000), fit(vsmc.Options{Sampler: vsmc.Sampler{Particles: 100}, ProposalRate: 0.001}, 600)
	if one > mle-0.02 || math.Abs(many-mle) > 0.015 {
		t.Errorf("1 and 100 particles give %v and %v, and the MLE is %v", one, many, mle)
	}
}

// At fixed parameters, stretches that carry their particles make up one whole filter.
func TestStretchesCarryTheirParticles(t *testing.T) {
	system := twoStates(0.9)
	_, y, _ := system.Simulate(30, rng.New(5))
	model := must(lgssm.New(system, 0, system.Bootstrap(), y))
	options := vsmc.Options{Sampler: vsmc.Sampler{Particles: 50, ResampleBelow: 0.5}, Stretch: 10, Rate: 1e-300}
	trainer, total := must(vsmc.NewTrainer(model, options, rng.New(6))), 0.0
	for range 3 {
		total += must(trainer.Step()) / 3
	}
	if want := must(options.Filter(t.Context(), model, statespace.Initial(model), 0, rng.New(6), nil)); math.Abs(total-want) > 1e-9 {
		t.Errorf("the stretches add up to %v, the filter to %v", total, want)
	}
}

func TestDivergenceIsReportedWithItsIteration(t *testing.T) {
	for name, damage := range map[string]float64{"NaN": math.NaN(), "collapse": math.Inf(-1), "plunge": -1e12, "lasting fall": -1000} {
		model, iteration := normalMean(), 0
		healthy := model.logLikelihood
		model.logLikelihood = func(theta *autodiff.Var, step statespace.Step) *autodiff.Var {
			if iteration < 210 {
				return healthy(theta, step)
			}
			return healthy(theta, step).Affine(1, damage)
		}
		trainer := must(vsmc.NewTrainer(model, vsmc.Options{Sampler: vsmc.Sampler{Particles: 1}}, rng.New(1)))
		for iteration = 1; iteration <= 300; iteration++ {
			_, _ = trainer.Step() // even a caller who ignores the error gets no estimate
		}
		estimate, err := trainer.Estimate()
		if diverged, ok := errors.AsType[*vsmc.DivergenceError](err); estimate != nil || !ok || diverged.Iteration != 210 {
			t.Errorf("%s: got %v, %v", name, estimate, err)
		}
	}
}

func TestAnExplosiveProposalIsCaught(t *testing.T) {
	_, y, _ := twoStates(0.9).Simulate(100, rng.New(3))
	model := must(lgssm.New(twoStates(0.5), lgssm.Persistence, twoStates(0.5).Bootstrap(), y))
	_, err := vsmc.Fit(t.Context(), model, vsmc.Options{Sampler: vsmc.Sampler{Particles: 10}, Rate: 1}, 200, rng.New(1))
	if _, ok := errors.AsType[*vsmc.DivergenceError](err); !ok {
		t.Errorf("got %v", err)
	}
}

func TestMistakesAreExplained(t *testing.T) {
	one := vsmc.Sampler{Particles: 1}
	misshapen, outside := normalMean(), normalMean()
	misshapen.logLikelihood = func(theta *autodiff.Var, _ statespace.Step) *autodiff.Var { return theta.MatMul(theta.Stack(theta)) }
	outside.parameter.Support = statespace.Positive
	for want, c := range map[string]struct {
		model   statespace.Model
		options vsmc.Options
	}{
		"at least 1 particle":         {normalMean(), vsmc.Options{}},
		"must be positive":            {normalMean(), vsmc.Options{Sampler: one, Rate: -1}},
		"not both":                    {normalMean(), vsmc.Options{Sampler: one, Batch: 1, Stretch: 1}},
		"a 1×2 weight":                {normalMean(), vsmc.Options{Sampler: vsmc.Sampler{Particles: 2}}},
		"MatMul cannot take":          {misshapen, vsmc.Options{Sampler: one}},
		"must be finite and positive": {outside, vsmc.Options{Sampler: one}},
	} {
		if _, err := vsmc.Fit(t.Context(), c.model, c.options, 1, rng.New(1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestWarmStepsDoNotAllocate(t *testing.T) {
	start := must(stochvol.Start(gappy))
	for name, model := range map[string]statespace.Model{
		"linear":    everythingUnknown(gappy),
		"blind":     must(stochvol.New(start, stochvol.Blind, gappy)),
		"guided":    must(stochvol.New(start, stochvol.Guided, gappy)),
		"bootstrap": must(stochvol.New(start, stochvol.Bootstrap, gappy)),
		"poisson":   &poissonAR{counts: []float64{3, 0, 7, 2, 1}},
	} {
		for _, options := range []vsmc.Options{{Sampler: vsmc.Sampler{Particles: 10}}, {Sampler: vsmc.Sampler{Particles: 10, ResampleBelow: 0.5}, Stretch: 3}} {
			trainer := must(vsmc.NewTrainer(model, options, rng.New(1)))
			if lines := allocations.Of(func() {
				for range 300 {
					must(trainer.Step())
				}
			}); len(lines) > 0 {
				t.Errorf("%s, %+v: allocations at %v", name, options, lines)
			}
		}
	}
}
