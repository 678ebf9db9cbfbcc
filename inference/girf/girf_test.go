package girf_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/reprise/reprise/inference/girf"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/rng"
)

var (
	plane = dlsn.Model{Dim: 2}
	s1    = dlsn.Params{Alpha: 0.75, Sigma: 0.4, Phi: 0.9}
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func simulate(model dlsn.Model, truth dlsn.Params, nodes, times int) dlsn.Simulation {
	return must(dlsn.Scenario{Model: model, Params: truth}.Simulate(nodes, times, rng.New(1)))
}

func TestSubstepsBeatTheBootstrapFilter(t *testing.T) {
	data := simulate(plane, s1, 20, 15)
	squaredError := func(substeps int) (sum float64) {
		options := girf.FitOptions{Options: girf.Options{Particles: 400, Substeps: substeps}}
		for k, e := range must(girf.Fit(t.Context(), plane, data.Network, s1, options, rng.New(2))).Filtered {
			sum += math.Pow(floats.Distance(e.Probability, plane.Expect(s1.Alpha, data.Positions[k]).Probability, 2), 2)
		}
		return sum
	}
	if guided, bootstrap := squaredError(30), squaredError(1); guided > 0.85*bootstrap {
		t.Errorf("the squared error is %v with 30 sub-steps and %v with one", guided, bootstrap)
	}
}

func TestEstimationApproachesTheTruth(t *testing.T) {
	slow(t)
	// Large counts on few nodes say much about θ, and would make a plain step in α diverge.
	model, truth := dlsn.Model{Dim: 1, Edges: dlsn.Count}, dlsn.Params{Alpha: 3, Sigma: 0.3, Phi: 0.8}
	data, start := simulate(model, truth, 5, 300), dlsn.Params{Alpha: 2, Sigma: 0.8, Phi: 0.6}
	for _, estimation := range []girf.Estimation{girf.Online, girf.Offline} {
		options := girf.FitOptions{Options: girf.Options{Particles: 200, Estimation: estimation, StepDecay: 0.51}, Iterations: 50}
		result := must(girf.Fit(t.Context(), model, data.Network, start, options, rng.New(2)))
		if got := result.Params; math.Abs(got.Alpha-truth.Alpha) > 0.1 || math.Abs(got.Sigma-truth.Sigma) > 0.08 || math.Abs(got.Phi-truth.Phi) > 0.12 {
			t.Errorf("estimation %d ends at %+v", estimation, got)
		}
		if want := map[girf.Estimation]int{girf.Online: 301, girf.Offline: 51}[estimation]; len(result.Trace) != want {
			t.Errorf("estimation %d has a trace of %d, want %d", estimation, len(result.Trace), want)
		}
	}
}

func TestThreadsDoNotChangeTheResult(t *testing.T) {
	model := dlsn.Model{Dim: 3, Edges: dlsn.Count}
	data := simulate(model, s1, 7, 6)
	options := girf.FitOptions{Options: girf.Options{Particles: 2501, Lookahead: 2, Estimation: girf.Online}, Holdout: 2}
	want := must(girf.Fit(t.Context(), model, data.Network, s1, options, rng.New(2)))
	for _, threads := range []int{2, 5} {
		options.Pool = parallel.New(threads)
		if !reflect.DeepEqual(must(girf.Fit(t.Context(), model, data.Network, s1, options, rng.New(2))), want) {
			t.Errorf("%d threads give another result", threads)
		}
	}
}

func TestForecastsDoNotSeeTheFuture(t *testing.T) {
	data := simulate(plane, s1, 8, 7).Network
	changed := network(8, slices.Clone(data.Snapshots))
	changed.Snapshots[5] = slices.Repeat(dlsn.Snapshot{1}, dlsn.PairCount(8))
	for _, estimation := range []girf.Estimation{girf.Online, girf.Offline} {
		options := girf.FitOptions{Options: girf.Options{Particles: 50, Lookahead: 3, Estimation: estimation}, Iterations: 2, Holdout: 2}
		a, b := must(girf.Fit(t.Context(), plane, data, s1, options, rng.New(2))), must(girf.Fit(t.Context(), plane, changed, s1, options, rng.New(2)))
		if a.Params != b.Params || !reflect.DeepEqual(a.Forecasts[:6], b.Forecasts[:6]) {
			t.Error("a held-out snapshot changed the parameters, or its own forecast")
		}
		if reflect.DeepEqual(a.Forecasts[6], b.Forecasts[6]) {
			t.Error("a held-out snapshot did not change the next forecast")
		}
		for k, forecast := range a.Forecasts {
			if seen := k >= 1 && k <= 4; seen != (forecast.Mean == nil) {
				t.Errorf("the look-ahead saw snapshot %d: %v; its forecast is %v", k, seen, forecast.Mean)
			}
		}
	}
}

func TestAskingDoesNotDisturbAStream(t *testing.T) {
	options := girf.Options{Particles: 50, Estimation: girf.Online}
	quiet, asked := must(girf.New(plane, 6, s1, options, rng.New(2))), must(girf.New(plane, 6, s1, options, rng.New(2)))
	for _, y := range simulate(plane, s1, 6, 5).Network.Snapshots {
		asked.Forecast()
		asked.Expect()
		if _, err := asked.Step(t.Context(), y[1:]); err == nil {
			t.Fatal("a short snapshot was accepted")
		}
		if must(quiet.Step(t.Context(), y)) != must(asked.Step(t.Context(), y)) || quiet.Params() != asked.Params() {
			t.Fatal("the filters have parted")
		}
	}
}

func TestThePlainGuideHidesACollapse(t *testing.T) {
	data := simulate(plane, s1, 30, 3).Network
	last := func(guide girf.Guide) girf.Report {
		return must(girf.Fit(t.Context(), plane, data, s1, girf.FitOptions{Options: girf.Options{Particles: 500, Guide: guide}}, rng.New(2))).Reports[2]
	}
	if plain, tempered := last(girf.Plain), last(girf.Tempered); plain.ESS < 150 || plain.MinESS > 25 || tempered.MinESS < 100 {
		t.Errorf("the plain guide reports %+v, and the tempered one %+v", plain, tempered)
	}
}

func TestMemoryDoesNotGrowWithTime(t *testing.T) {
	const nodes = 10
	options, y := girf.Options{Particles: 2000, Substeps: 2, Lookahead: 2, Estimation: girf.Online}, simulate(plane, s1, nodes, 2).Network.Snapshots
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	empty, f := live(), must(girf.New(plane, nodes, s1, options, rng.New(2)))
	after := func(steps int) int64 {
		for range steps {
			must(f.Step(t.Context(), y[0], y[1]))
			f.Forecast()
		}
		return live() - empty
	}
	early, late := after(2), after(300)
	if estimate := girf.Memory(nodes, 2, options); late-early > 16<<10 || late > estimate || late < estimate/2 {
		t.Errorf("the filter holds %d bytes, and %d after 300 steps; the estimate is %d", early, late, estimate)
	}
	runtime.KeepAlive(f)
}

func TestCollapseNamesTheTimeStep(t *testing.T) {
	// Positions this large give every particle an infinite rate for some pair.
	model, wild := dlsn.Model{Dim: 2, Link: dlsn.DotProduct, Edges: dlsn.Count}, dlsn.Params{Sigma: 100, Phi: 0.5}
	hidden, empty := slices.Repeat(dlsn.Snapshot{u}, 45), make(dlsn.Snapshot, 45)
	f := must(girf.New(model, 10, wild, girf.Options{Particles: 20, Guide: girf.Plain}, rng.New(1)))
	must(f.Step(t.Context(), hidden))
	must(f.Step(t.Context(), hidden))
	for _, y := range []dlsn.Snapshot{empty, hidden} {
		if _, err := f.Step(t.Context(), y); err == nil || !strings.HasPrefix(err.Error(), "time step 3: ") {
			t.Errorf("got %v", err)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	options := girf.FitOptions{Options: girf.Options{Particles: 8, Estimation: girf.Offline}, Progress: func(done, total int) {
		if done == 7 && total == 21*5 {
			cancel()
		}
	}}
	_, err := girf.Fit(ctx, plane, simulate(plane, s1, 4, 5).Network, s1, options, rng.New(1))
	if !errors.Is(err, context.Canceled) || !strings.HasPrefix(err.Error(), "iteration 2: time step 3: ") {
		t.Errorf("got %v", err)
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for want, options := range map[string]girf.FitOptions{
		"particles is -1": {Options: girf.Options{Particles: -1}}, "-2 sub-steps": {Options: girf.Options{Substeps: -2}},
		"guide 7": {Options: girf.Options{Guide: 7}}, "estimation 7": {Options: girf.Options{Estimation: 7}},
		"shrinkage is NaN": {Options: girf.Options{Shrinkage: math.NaN()}}, "hold out 1 of 1": {Holdout: 1},
		"iterations is -1": {Iterations: -1}, "no observed pair": {Options: girf.Options{Estimation: girf.Online}},
	} {
		if _, err := girf.Fit(t.Context(), plane, network(2, []dlsn.Snapshot{{u}}), s1, options, rng.New(1)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

// A stream is filtered as it arrives, and the parameters are learnt on the way.
func ExampleFilter() {
	model := dlsn.Model{Dim: 2}
	filter, err := girf.New(model, 4, dlsn.Params{Alpha: 1, Sigma: 0.5, Phi: 0.9}, girf.Options{Estimation: girf.Online}, rng.New(1))
	if err != nil {
		panic(err)
	}
	for range 10 {
		// Node 0 meets node 1, and node 2 meets node 3.
		if _, err := filter.Step(context.Background(), dlsn.Snapshot{1, 0, 0, 0, dlsn.Unobserved, 1}); err != nil {
			panic(err)
		}
	}
	next := filter.Forecast().Probability
	fmt.Println("friends are likelier to meet:", next[dlsn.PairIndex(4, 0, 1)] > 2*next[dlsn.PairIndex(4, 0, 2)])
	// Output: friends are likelier to meet: true
}
