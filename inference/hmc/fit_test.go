package hmc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/procrustes"
	"github.com/reprise/reprise/numerics/rng"
)

var (
	plain = dlsn.Model{Dim: 2}
	s1    = dlsn.Params{Alpha: 0.75, Sigma: 0.4, Phi: 0.9}
)

func brief(estimation Estimation) Options {
	return Options{
		Estimation: estimation, Iterations: 8, Smooth: true,
		Filter: FilterOptions{Chains: 4, Lag: 2, Moves: 3}, Smoother: SmootherOptions{Chains: 2, Warmup: 5, Draws: 8},
	}
}

func simulate(t testing.TB, model dlsn.Model, params dlsn.Params, nodes, times int) dlsn.Simulation {
	t.Helper()
	simulation, err := dlsn.Scenario{Model: model, Params: params}.Simulate(nodes, times, rng.New(1))
	if err != nil {
		t.Fatal(err)
	}
	return simulation
}

func fit(t testing.TB, model dlsn.Model, network dlsn.Network, params dlsn.Params, o Options) Result {
	t.Helper()
	result, err := Fit(t.Context(), model, network, params, o, rng.New(2), nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func start(t testing.TB, model dlsn.Model, network dlsn.Network) dlsn.Params {
	t.Helper()
	params, err := model.Start(network)
	if err != nil {
		t.Fatal(err)
	}
	return params
}

func meanSquaredError(model dlsn.Model, s dlsn.Simulation, estimates []Estimate) (sum float64) {
	for t, estimate := range estimates {
		distance := floats.Distance(estimate.Probability, model.Expect(s.Alphas[t], s.Positions[t]).Probability, 2)
		sum += distance * distance / float64(len(estimates)*len(estimate.Probability))
	}
	return sum
}

func TestRecoversParameters(t *testing.T) {
	type scenario struct {
		model      dlsn.Model
		truth      dlsn.Params
		estimation Estimation
	}
	// Large counts pin the positions down, and so lock in any mirror image between two times.
	scenarios := []scenario{{plain, s1, Online}, {variants[3], dlsn.Params{Alpha: 3, Sigma: 0.4, Phi: 0.9}, Offline}}
	for _, model := range variants {
		scenarios = append(scenarios, scenario{model, s1, Offline})
	}
	for _, s := range scenarios {
		network := simulate(t, s.model, s.truth, 30, 30).Network
		o := brief(s.estimation)
		o.Iterations, o.Smooth = 100, false
		got := fit(t, s.model, network, start(t, s.model, network), o).Params
		if math.Abs(got.Alpha-s.truth.Alpha) > 0.15 || math.Abs(got.Sigma-s.truth.Sigma) > 0.08 || math.Abs(got.Phi-s.truth.Phi) > 0.05 {
			t.Errorf("%+v: estimated %+v", s, got)
		}
	}
}

func TestShortLagLosesLittleAndSmoothingGains(t *testing.T) {
	simulation, o := simulate(t, plain, s1, 20, 12), DefaultOptions()
	o.Estimation, o.Smoother.Draws = Known, 100
	short := fit(t, plain, simulation.Network, s1, o)
	o.Filter.Lag, o.Smooth = 12, false
	whole := meanSquaredError(plain, simulation, fit(t, plain, simulation.Network, s1, o).Filtered)
	filtered, smoothed := meanSquaredError(plain, simulation, short.Filtered), meanSquaredError(plain, simulation, short.Smoothed.Estimates)
	if filtered > 1.1*whole || smoothed > 0.9*filtered {
		t.Errorf("MSE %.4f at a lag of 4, %.4f without one, %.4f smoothed", filtered, whole, smoothed)
	}
	for time, h := range short.Health {
		if h.Acceptance < 0.4 || h.ESS < 8 || h.ESS > 64 {
			t.Errorf("time %d: %+v", time, h)
		}
	}
}

func TestPositionsOfALargerNetworkAreAligned(t *testing.T) {
	simulation := simulate(t, plain, s1, 150, 3)
	result := fit(t, plain, simulation.Network, s1, brief(Known))
	for name, estimates := range map[string][]Estimate{"filtered": result.Filtered, "smoothed": result.Smoothed.Estimates} {
		var got, deviations []float64
		for _, estimate := range estimates {
			got, deviations = append(got, estimate.Positions...), append(deviations, estimate.Deviations...)
		}
		// One motion must bring all the times onto the truth, to within the stated deviations.
		want := slices.Concat(simulation.Positions...)
		if err := procrustes.Align(got, want, 2, procrustes.Rigid); err != nil {
			t.Fatal(err)
		}
		miss := floats.Distance(got, want, 2)
		if relative, calibration := miss/floats.Norm(want, 2), miss/floats.Norm(deviations, 2); relative > 0.45 || calibration < 0.8 || calibration > 1.4 {
			t.Errorf("%s: the error is %.2f of the spread and %.2f of the deviations", name, relative, calibration)
		}
	}
}

func TestForecastsUseNoLaterData(t *testing.T) {
	network := simulate(t, plain, s1, 8, 7).Network
	other := dlsn.Network{Nodes: 8, Snapshots: slices.Clone(network.Snapshots)}
	other.Snapshots[5] = make(dlsn.Snapshot, dlsn.PairCount(8))
	for estimation, holdout := range map[Estimation]int{Known: 0, Online: 0, Offline: 2} {
		o := brief(estimation)
		o.Holdout = holdout
		a, b := fit(t, plain, network, s1, o), fit(t, plain, other, s1, o)
		if !reflect.DeepEqual(a.Forecasts[:6], b.Forecasts[:6]) || reflect.DeepEqual(a.Forecasts[6], b.Forecasts[6]) {
			t.Errorf("estimation %d: the sixth snapshot must change the seventh forecast, and no earlier one", estimation)
		}
	}
}

func TestSameResultOnAnyPool(t *testing.T) {
	network := simulate(t, plain, s1, 9, 5).Network
	for _, estimation := range []Estimation{Known, Online, Offline} {
		o, done, total := brief(estimation), 0, 1
		o.Holdout, o.Progress = 1, func(d, t int) { done, total = d, t }
		threaded, err := Fit(t.Context(), plain, network, s1, o, rng.New(2), parallel.New(3))
		if err != nil || done != total || !reflect.DeepEqual(threaded, fit(t, plain, network, s1, o)) {
			t.Errorf("estimation %d: error %v, progress %d of %d, or the results differ", estimation, err, done, total)
		}
	}
}

func TestAwkwardNetworksGiveFiniteResults(t *testing.T) {
	unobserved, empty := slices.Repeat(dlsn.Snapshot{dlsn.Unobserved}, 6), make(dlsn.Snapshot, 6)
	for name, network := range map[string]dlsn.Network{
		"one pair":     {Nodes: 2, Snapshots: []dlsn.Snapshot{{1}, {0}, {1}}},
		"one snapshot": {Nodes: 4, Snapshots: []dlsn.Snapshot{{1, 0, 0, 0, 0, 1}}},
		"one edge":     {Nodes: 4, Snapshots: []dlsn.Snapshot{unobserved, empty, {0, 1, 0, 0, 0, 0}, unobserved, empty}},
		"complete":     {Nodes: 3, Snapshots: slices.Repeat([]dlsn.Snapshot{{1, 1, 1}}, 4)},
		"unchanging":   {Nodes: 4, Snapshots: slices.Repeat([]dlsn.Snapshot{{1, 0, 0, 0, 0, 1}}, 6)},
		"huge counts":  {Nodes: 3, Snapshots: slices.Repeat([]dlsn.Snapshot{{math.MaxInt32, 0, 5}}, 3)},
	} {
		for _, model := range append([]dlsn.Model{{Dim: 1}, {Dim: 5}}, variants...) {
			if network.Check(model.Edges) != nil {
				continue
			}
			for _, estimation := range []Estimation{Online, Offline} {
				o := brief(estimation)
				o.Iterations = 100
				r := fit(t, model, network, start(t, model, network), o)
				text := fmt.Sprint(r.Trace, r.Filtered, r.Forecasts, r.Health, r.Smoothed.Estimates, r.Smoothed.Error)
				if r.Params.Check() != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
					t.Errorf("%s, %+v, estimation %d: not finite, with %+v", name, model, estimation, r.Params)
				}
			}
		}
	}
}

func TestWarnsOfShortRuns(t *testing.T) {
	network := simulate(t, plain, s1, 20, 10).Network
	far := dlsn.Params{Alpha: -4, Sigma: 3, Phi: 0.1}
	warnings := strings.Join(fit(t, plain, network, far, brief(Offline)).Warnings, "\n")
	network.Snapshots = network.Snapshots[:2]
	warnings += strings.Join(fit(t, plain, network, far, brief(Online)).Warnings, "\n")
	for _, want := range []string{"have not settled", "chains disagree", "keep their starting values"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no warning that the %q in:\n%s", want, warnings)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(*dlsn.Network, *dlsn.Params, *Options){
		"phi is 1":       func(_ *dlsn.Network, p *dlsn.Params, _ *Options) { p.Phi = 1 },
		"a lag of 0":     func(_ *dlsn.Network, _ *dlsn.Params, o *Options) { o.Filter.Lag = 0 },
		"and 1 draws":    func(_ *dlsn.Network, _ *dlsn.Params, o *Options) { o.Smoother.Draws = 1 },
		"0 iterations":   func(_ *dlsn.Network, _ *dlsn.Params, o *Options) { o.Iterations = 0 },
		"2 of 2":         func(_ *dlsn.Network, _ *dlsn.Params, o *Options) { o.Holdout = 2 },
		"have no edge":   func(_ *dlsn.Network, _ *dlsn.Params, o *Options) { o.Holdout = 1 },
		"time 2":         func(n *dlsn.Network, _ *dlsn.Params, _ *Options) { n.Snapshots[1] = nil },
		"at least 2 nod": func(n *dlsn.Network, _ *dlsn.Params, _ *Options) { n.Nodes = 1 },
	} {
		network, params, o := dlsn.Network{Nodes: 2, Snapshots: []dlsn.Snapshot{{0}, {1}}}, s1, brief(Offline)
		spoil(&network, &params, &o)
		if _, err := Fit(t.Context(), plain, network, params, o, rng.New(1), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, plain, simulate(t, plain, s1, 4, 3).Network, s1, DefaultOptions(), rng.New(1), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

func BenchmarkFilter(b *testing.B) {
	network, o := simulate(b, plain, s1, 30, 25).Network, Options{Filter: DefaultOptions().Filter}
	for b.Loop() {
		fit(b, plain, network, s1, o)
	}
}
