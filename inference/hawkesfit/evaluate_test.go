package hawkesfit

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/reprise/reprise/models/hawkes"
	"github.com/reprise/reprise/numerics/rng"
)

func evaluated(t testing.TB, p Parameters, s hawkes.Sequence, particles, samples int, report func(Prediction)) {
	e := Evaluation{Quadrature: quadrature, Particles: particles, Samples: samples}
	if err := Evaluate(t.Context(), []Parameters{p}, s, e, rng.New(3), report); err != nil {
		t.Fatal(err)
	}
}

// With random jumps the residuals come through the particle filter. √n times their
// distance from the exponential exceeds 1.95 in one true sample in a thousand.
func TestTimeRescalingWithRandomJumps(t *testing.T) {
	truth := stochastic()
	floats.Scale(4, truth.Variance)
	s := simulated(t, truth, 5000, 1)
	distance := func(m *hawkes.Model) (worst, logLikelihood float64) {
		var ranks []float64
		evaluated(t, Parameters{Model: *m}, s, 60, 4, func(p Prediction) {
			ranks, logLikelihood = append(ranks, -math.Expm1(-p.Residual)), logLikelihood+p.LogLikelihood
		})
		slices.Sort(ranks)
		for i, p := range ranks {
			worst = max(worst, math.Abs(p-float64(i)/5000))
		}
		return worst * math.Sqrt(5000), logLikelihood
	}
	timid := stochastic()
	floats.Scale(0.01, timid.Variance)
	right, rightScore := distance(truth)
	wrong, wrongScore := distance(timid)
	if right > 1.95 || wrong < 1.95 || rightScore < wrongScore {
		t.Errorf("the true model has the distance %.2f and the score %.0f; one with too little variance has %.2f and %.0f", right, rightScore, wrong, wrongScore)
	}
}

func TestProposalLeavesTheLikelihood(t *testing.T) {
	m := stochastic()
	s := simulated(t, m, 8, 1)
	shifted := Parameters{Model: *m, ProposalMean: slices.Clone(m.Jump), ProposalSD: slices.Repeat([]float64{0.35}, 8)}
	floats.AddConst(0.1, shifted.ProposalMean)
	var totals [2]float64
	for j, p := range []Parameters{{Model: *m}, shifted} {
		evaluated(t, p, s, 20000, 1, func(p Prediction) { totals[j] += p.LogLikelihood })
	}
	if math.Abs(totals[0]-totals[1]) > 0.1 {
		t.Errorf("the log-likelihood is %v by the prior and %v by the proposal", totals[0], totals[1])
	}
}

// Each mark here all but forces the other at once, so the prediction must have seen the last event.
func TestPredictionsOfFixedJumps(t *testing.T) {
	for _, softness := range []float64{0, 0.01} {
		m := &hawkes.Model{Baseline: []float64{0.1, 0.1}, Rates: []float64{100}, Jump: []float64{0, 3, 3, 0}, Softness: softness}
		s := hawkes.Sequence{Times: []float64{1, 2, 3, 4}, Marks: []int{0, 0, 1, 1}, End: 6}
		var marks []int
		total := 0.0
		evaluated(t, Parameters{Model: *m}, s, 0, 100, func(p Prediction) { marks, total = append(marks, p.Mark), total+p.LogLikelihood })
		if want := must(m.LogLikelihood(s, quadrature)); !slices.Equal(marks[1:], []int{1, 1, 0, 0}) || math.Abs(total-want) > 1e-10 {
			t.Errorf("softness %v: marks %v and log-likelihood %v, want %v", softness, marks, total, want)
		}
	}
}

func TestEvaluateStops(t *testing.T) {
	draws, s := []Parameters{{Model: *stochastic()}}, simulated(t, stochastic(), 50, 1)
	ctx, cancel := context.WithCancel(t.Context())
	err := Evaluate(ctx, draws, s, Evaluation{Quadrature: quadrature, Particles: 2, Samples: 1}, rng.New(1), func(Prediction) { cancel() })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("after cancelling: %v", err)
	}
	for _, e := range []Evaluation{{Particles: 2, Samples: 1}, {Quadrature: quadrature, Samples: 1}, {Quadrature: quadrature, Particles: 2}} {
		if Evaluate(t.Context(), draws, s, e, rng.New(1), func(Prediction) {}) == nil {
			t.Errorf("%+v is accepted", e)
		}
	}
}

func TestFloors(t *testing.T) {
	data := []hawkes.Sequence{{Times: []float64{1, 2, 4, 5}, Marks: []int{0, 1, 0, 0}, End: 9}}
	poisson, markov := must(Poisson(data, 3)), must(Markov(data, 3))
	// One event's worth of the Poisson fit is a wait of 2, shared as 3 : 1 : 0.5.
	for _, c := range [][2][]float64{
		{poisson[1], {3.0 / 9, 1.0 / 9, 0.5 / 9}},
		{markov[0], {(1 + 3/4.5) / 8, (1 + 1/4.5) / 8, 0.5 / 4.5 / 8}},
		{markov[2], poisson[2]},
	} {
		if !floats.EqualApprox(c[0], c[1], 1e-14) {
			t.Errorf("got %v, want %v", c[0], c[1])
		}
	}
	total := 0.0
	err := poisson.Evaluate(data[0], 1, func(p Prediction) { total += p.LogLikelihood + float64(p.Mark) })
	if want := math.Log(1.0/9*3/9*3/9) - 8*0.5; err != nil || math.Abs(total-want) > 1e-14 {
		t.Errorf("got %v, %v; want %v", total, err, want)
	}
}

func BenchmarkEvaluate(b *testing.B) {
	s := simulated(b, paperSized(), 1000, 1)
	for b.Loop() {
		evaluated(b, Parameters{Model: *paperSized()}, s, 80, 10, func(Prediction) {})
	}
}
