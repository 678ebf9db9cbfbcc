package hawkes

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/rng"
)

func linear() *Model {
	return &Model{Baseline: []float64{0.4, 0.2}, Rates: []float64{1, 50}, Jump: []float64{0.2, 0.1, 0.1, 0.3, 0, 0.25, 0.15, 0.05}}
}

func inhibited() *Model {
	return &Model{Baseline: []float64{0.9, 0.5}, Rates: []float64{1, 50}, Jump: []float64{-0.8, 0.4, 0.3, -0.3, 0.3, -0.6, -0.2, 0.4}, Softness: 0.2}
}

func must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// kolmogorov returns √n times the distance from the standard exponential. One
// true sample in a thousand exceeds 1.95.
func kolmogorov(x []float64) float64 {
	slices.Sort(x)
	n, worst := float64(len(x)), 0.0
	for i, v := range x {
		p := -math.Expm1(-v)
		worst = max(worst, p-float64(i)/n, float64(i+1)/n-p)
	}
	return worst * math.Sqrt(n)
}

func TestTimeRescaling(t *testing.T) {
	q := must(NewQuadrature(50, 1e-7))
	rectified := inhibited()
	rectified.Softness = 0
	for name, m := range map[string]*Model{"linear": linear(), "inhibited": inhibited(), "rectified": rectified} {
		s := must(m.Simulate(t.Context(), math.Inf(1), 8000, rng.New(1)))
		if d := kolmogorov(must(m.Residuals(s, q))); d > 1.95 {
			t.Errorf("%s: the true model is rejected: %.2f", name, d)
		}
		m.Rates[1] /= 10
		if d := kolmogorov(must(m.Residuals(s, q))); d < 1.95 {
			t.Errorf("%s: a wrong decay rate is accepted: %.2f", name, d)
		}
	}
}

func TestLinearLikelihoodAgainstTheDoubleSum(t *testing.T) {
	m := linear()
	s := must(m.Simulate(t.Context(), 60, 1000, rng.New(2)))
	want := -(m.Baseline[0] + m.Baseline[1]) * s.End
	for n, now := range s.Times {
		intensity := m.Baseline[s.Marks[n]]
		for b, rate := range m.Rates {
			for p, past := range s.Times[:n] {
				intensity += m.Jump[(s.Marks[p]*2+b)*2+s.Marks[n]] * rate * math.Exp(-rate*(now-past))
			}
			at := (s.Marks[n]*2 + b) * 2
			want -= (m.Jump[at] + m.Jump[at+1]) * (1 - math.Exp(-rate*(s.End-now)))
		}
		want += math.Log(intensity)
	}
	if got := must(m.LogLikelihood(s, nil)); math.Abs(got-want) > 1e-10 || s.End != 60 {
		t.Errorf("got %v, want %v; the end is %v", got, want, s.End)
	}
	m.Softness = 1e-3
	if got := must(m.LogLikelihood(s, must(NewQuadrature(100, 1e-12)))); math.Abs(got-want) > 1e-7 {
		t.Errorf("by quadrature: got %v, want %v", got, want)
	}
}

func TestQuadratureOfAUnitKernel(t *testing.T) {
	q := must(NewQuadrature(50, 1e-6))
	times, weights := make([]float64, 50), make([]float64, 50)
	property.Check(t, func(t *rapid.T) {
		length := math.Exp(rapid.Float64Range(-16, math.Log(30)).Draw(t, "log length"))
		rate := rapid.SampledFrom(PaperRates()).Draw(t, "rate")
		q.Place(times, weights, length)
		got := 0.0
		for j, s := range times {
			got += weights[j] * rate * math.Exp(-rate*s)
		}
		if want := max(math.Exp(-rate*1e-6)-math.Exp(-rate*length), 0); math.Abs(got-want) > 3e-7 {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

// The next event has mark i with probability ∫ λᵢ exp(−Λ). Five marks take both
// paths of the thinner, and the second state's intensities rise.
func TestThinningAgainstIntegration(t *testing.T) {
	m := &Model{Baseline: []float64{0.5, 0.1, 0.3, 0.2, 0.4}, Rates: []float64{0.7, 9}, Softness: 0.3}
	states := []float64{1, 0, -1, 0.5, 0, -4, 6, 3, 0, 1 /**/, -3, -2, -1, -2, -4, 0, 9, 0, 0, -5}
	const draws = 100000
	waits, marks := make([]float64, 2*draws), make([]int, 2*draws)
	var thinner Thinner
	if err := thinner.Next(waits, marks, m, states, rng.New(3)); err != nil {
		t.Fatal(err)
	}
	for k := range 2 {
		var want, got [5]float64
		const step = 5e-4
		survival, wantWait, gotWait := 1.0, 0.0, 0.0
		for s := step / 2; survival > 1e-7; s += step {
			var intensity [5]float64
			total := 0.0
			for i := range intensity {
				intensity[i] = m.Intensity(states[10*k:], i, s)
				total += intensity[i]
			}
			lost := -survival * math.Expm1(-total*step)
			for i := range want {
				want[i] += lost * intensity[i] / total
			}
			wantWait += lost * s
			survival -= lost
		}
		for j := k * draws; j < (k+1)*draws; j++ {
			got[marks[j]] += 1.0 / draws
			gotWait += waits[j] / draws
		}
		for i, p := range want {
			if math.Abs(got[i]-p) > 4*math.Sqrt(p*(1-p)/draws) {
				t.Errorf("state %d, mark %d: %.4f, want %.4f", k, i, got[i], p)
			}
		}
		if math.Abs(gotWait/wantWait-1) > 0.02 {
			t.Errorf("state %d: mean wait %.4f, want %.4f", k, gotWait, wantWait)
		}
	}
	states[0] = math.NaN()
	if thinner.Next(waits, marks, m, states, rng.New(3)) == nil {
		t.Error("a NaN state gave events")
	}
}

func TestIntervals(t *testing.T) {
	times, marks := []float64{1, 3}, []int{1, 0}
	for _, c := range []struct {
		s    Sequence
		want []Interval
	}{
		{Sequence{times, marks, 0, 7}, []Interval{{NoMark, 1, 0, 1}, {1, 0, 1, 2}, {0, NoMark, 3, 4}}},
		{Sequence{times, marks, 1, 0}, []Interval{{1, 0, 1, 2}}},
		{(&Sequence{times, marks, -2, 7}).Head(1), []Interval{{NoMark, 1, -2, 3}}},
		{Sequence{Start: 2, End: 5}, []Interval{{NoMark, NoMark, 2, 3}}},
		{Sequence{}, nil},
	} {
		var got []Interval
		for n := range c.s.Intervals() {
			got = append(got, c.s.Interval(n))
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%v: got %v, want %v", c.s, got, c.want)
		}
	}
}

func TestBadInput(t *testing.T) {
	for want, spoil := range map[string]func(*Model, *Sequence){
		"baseline 1":      func(m *Model, _ *Sequence) { m.Baseline[1] = 0 },
		"jump 3":          func(m *Model, _ *Sequence) { m.Jump[3] = math.NaN() },
		"need 8 jumps":    func(m *Model, _ *Sequence) { m.Jump = m.Jump[1:] },
		"particle filter": func(m *Model, _ *Sequence) { m.Variance = m.Jump },
		"a quadrature":    func(m *Model, _ *Sequence) { m.Softness = 1 },
		"separate ties":   func(_ *Model, s *Sequence) { s.Times[1] = 1 },
		"the mark 2":      func(_ *Model, s *Sequence) { s.Marks[0] = 2 },
		"before the":      func(_ *Model, s *Sequence) { s.Start = 1.5 },
	} {
		m, s := linear(), Sequence{Times: []float64{1, 2}, Marks: []int{0, 1}}
		spoil(m, &s)
		if _, err := m.LogLikelihood(s, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := linear().Simulate(ctx, 1, 1, rng.New(1)); err == nil {
		t.Error("a cancelled simulation went on")
	}
}

func BenchmarkThinning(b *testing.B) {
	m := &Model{Baseline: []float64{0.03, 0.03, 0.08, 0.08}, Rates: PaperRates(), Softness: 0.01}
	random, states := rng.New(1), make([]float64, 20*20)
	for j := range states {
		states[j] = m.Rates[j%20/4] * (0.04 + 0.05*random.Normal())
	}
	waits, marks := make([]float64, 200), make([]int, 200)
	var thinner Thinner
	for b.Loop() {
		if err := thinner.Next(waits, marks, m, states, random); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(200*b.N), "ns/draw")
}
