package vsmc_test

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/autodiff"
	"github.com/reprise/reprise/numerics/rng"
)

// poissonAR has counts yₙ ~ Poisson(exp(μ + xₙ)), where xₙ ~ N(a·xₙ₋₁, σ²) and x₋₁ = 0.
type poissonAR struct {
	counts []float64

	level, persistence, gain *autodiff.Var
	shock, proposal          statespace.Gaussian
}

func (m *poissonAR) Parameters() []statespace.Parameter {
	return []statespace.Parameter{
		{Name: "mu", Initial: []float64{1}, Prior: statespace.Normal{Variance: 10}},
		{Name: "a", Initial: []float64{0.5}, Support: statespace.Unit, Prior: statespace.Uniform{}},
		{Name: "sigma", Initial: []float64{0.5}, Support: statespace.Positive, Prior: statespace.Gamma{Shape: 1, Rate: 1}},
		{Name: "gain", Initial: []float64{0.3}, Support: statespace.Unit, Role: statespace.Proposal},
		{Name: "sd", Initial: []float64{0.5}, Support: statespace.Positive, Role: statespace.Proposal},
	}
}

func (m *poissonAR) Shape() statespace.Shape {
	return statespace.Shape{State: 1, Noise: 1, Lengths: []int{len(m.counts)}}
}

func (m *poissonAR) Prepare(_ *autodiff.Tape, p []*autodiff.Var) {
	m.level, m.persistence, m.gain = p[0], p[1], p[3]
	m.shock, m.proposal = statespace.NewGaussian(p[2]), statespace.NewGaussian(p[4])
}

func (m *poissonAR) Move(step statespace.Step) (state, logWeight *autodiff.Var) {
	y, expected := m.counts[step.Index], step.Tape.Scalar(0)
	if step.Index > 0 {
		expected = m.persistence.Mul(step.Previous)
	}
	// The proposal goes part of the way to the state that the count suggests.
	surprise := m.level.Add(expected).Affine(-1, math.Log(y+0.5))
	state = m.proposal.Draw(expected.AddProduct(m.gain, surprise), step.Noise)

	logRate := m.level.Add(state)
	logFactorial, _ := math.Lgamma(y + 1)
	logObservation := logRate.Affine(y, -logFactorial).Sub(logRate.Exp())
	return state, logObservation.Add(m.shock.LogDensity(state.Sub(expected))).Sub(m.proposal.LogDensityOfDraw(step.Noise))
}

// A new model needs only its forward computation. This one is a Poisson
// autoregression, simulated with μ = 2, a = 0.8 and σ = 0.3.
func Example() {
	random, model, x := rng.New(1), &poissonAR{}, 0.0
	for range 1000 {
		x = 0.8*x + 0.3*random.Normal()
		model.counts = append(model.counts, distuv.Poisson{Lambda: math.Exp(2 + x), Src: random}.Rand())
	}
	options := vsmc.Options{Sampler: vsmc.Sampler{Particles: 32}, Method: vsmc.VB, Rate: 0.01, Stretch: 100, AverageAfter: 1000}
	estimate, err := vsmc.Fit(context.Background(), model, options, 1500, random)
	if err != nil {
		panic(err)
	}
	for _, factor := range estimate.Factors[:3] {
		mean, _ := factor.Moments(0)
		fmt.Printf("%s = %.1f\n", factor.Name, mean)
	}
	// Output:
	// mu = 2.0
	// a = 0.8
	// sigma = 0.3
}
