// Package hmc fits the dynamic latent space network model of package dlsn by
// Hamiltonian Monte Carlo on the paths of the nodes.
//
// A [Filter] takes one snapshot at a time, and forecasts the next. [Fit] runs one
// over a whole network, and can also estimate θ by stochastic EM and sample the
// whole path given all the data. Step sizes tune themselves. All four variants
// of the model are handled, in any dimension, and pairs may be unobserved.
package hmc

import (
	"context"
	"errors"
	"fmt"

	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/rng"
)

// Estimation is a way of choosing θ.
type Estimation int

const (
	// Known keeps θ as given.
	Known Estimation = iota
	// Online updates θ after each snapshot, so that no forecast uses later data.
	Online
	// Offline approaches the maximum of the likelihood before filtering.
	Offline
)

// MinIterations is the shortest offline estimation.
const MinIterations = 4

// Options say what [Fit] computes, and with how much work.
type Options struct {
	Estimation Estimation
	Iterations int  // of offline estimation
	Holdout    int  // the number of last snapshots that the estimation does not see
	Smooth     bool // whether to sample the whole path too
	Filter     FilterOptions
	Smoother   SmootherOptions

	Progress func(done, total int) // if not nil, called as the work advances
}

// DefaultOptions returns options that estimate θ offline, filter and smooth.
func DefaultOptions() Options {
	return Options{
		Estimation: Offline, Iterations: 300, Smooth: true,
		Filter:   FilterOptions{Chains: 16, Lag: 4, Moves: 6},
		Smoother: SmootherOptions{Chains: 4, Warmup: 50, Draws: 200},
	}
}

func (o Options) check(network dlsn.Network) error {
	times := len(network.Snapshots)
	switch {
	case o.Estimation < Known || o.Estimation > Offline:
		return fmt.Errorf("estimation %d is none of Known, Online and Offline", o.Estimation)
	case o.Estimation == Offline && o.Iterations < MinIterations:
		return fmt.Errorf("there are %d iterations; estimation needs at least %d", o.Iterations, MinIterations)
	case o.Holdout < 0 || o.Holdout >= times:
		return fmt.Errorf("%d of %d snapshots are held out; at least one must be left to fit", o.Holdout, times)
	}
	network.Snapshots = network.Snapshots[:times-o.Holdout]
	if density, _ := network.Density(); density == 0 && o.Estimation != Known {
		return errors.New("the snapshots to be fitted have no edge, so the parameters cannot be estimated; hold out fewer, or fix the parameters")
	}
	if o.Smooth || o.Estimation != Known {
		return o.Smoother.check()
	}
	return nil
}

// work counts the moves of one chain's positions at one time that a fit makes.
func (o Options) work(times int) int {
	training := times - o.Holdout
	moves, grow := 0, growLag*growMoves
	switch o.Estimation {
	case Online:
		moves = training * (grow + onlineIterations*min(onlineMemory, training))
	case Offline:
		moves = training * (grow + o.Iterations)
	}
	if o.Smooth {
		moves += times * (grow + o.Smoother.Warmup + o.Smoother.Draws)
		if o.Estimation == Offline {
			moves -= training * grow
		}
	}
	return moves*o.Smoother.Chains + times*o.Filter.work()
}

func (o FilterOptions) work() int { return o.Chains * o.Lag * o.Moves }

// Memory estimates the peak bytes of [Fit] on a network of the given size.
func (o Options) Memory(model dlsn.Model, nodes, times int) int64 {
	slices := float64(o.Filter.Chains) * float64(min(o.Filter.Lag, times)+(2+forecastDraws)*o.Filter.Moves)
	slices += float64(times) * float64(16+2*o.Smoother.Chains)
	if o.Smooth {
		slices += float64(times+1) * float64(o.Smoother.Chains*min(o.Smoother.Draws, maxStored))
	}
	const bytesPerEdge = 4 + 3*16 // the observation, and three expectations
	bytes := 8*slices*float64(nodes*model.Dim) + bytesPerEdge*float64(times)*float64(dlsn.PairCount(nodes))
	return int64(min(bytes, 1<<60))
}

// Result is a fitted network. Its slices are by time.
type Result struct {
	Params    dlsn.Params // the final estimate
	Learning  Learning
	Filtered  []Estimate         // given the snapshots up to each time
	Forecasts []dlsn.Expectation // given the snapshots before each time
	Health    []Health           // of the filter
	Smoothed  *Smoothing         // given all the snapshots, those held out too; nil unless asked for
}

// Warnings describes, for the user, whatever makes the result doubtful.
func (r Result) Warnings() (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if drift := r.Learning.Drift; !r.Learning.Settled {
		warn("the parameters have not settled: between the last two quarters of the iterations alpha moved by %.2g, sigma by %.2g and phi by %.2g; use more iterations",
			drift.Alpha, drift.Sigma, drift.Phi)
	}
	if r.Learning.Bounded {
		warn("the estimate (alpha %.3g, sigma %.3g, phi %.3g) is at the edge of the range searched; the data do not determine it", r.Params.Alpha, r.Params.Sigma, r.Params.Phi)
	}
	stuck := 0
	for _, health := range r.Health {
		if health.Acceptance < stuckAcceptance {
			stuck++
		}
	}
	if 20*stuck > len(r.Health) {
		warn("the filter accepted under a fifth of its moves at %d of %d times; use more moves", stuck, len(r.Health))
	}
	if r.Smoothed != nil && !r.Smoothed.Convergence.Converged() {
		c := r.Smoothed.Convergence
		warn("the smoother's chains disagree: %d of %d linear predictors have a split R-hat above 1.1; use more draws", c.Unsettled, c.Quantities)
	}
	return warnings
}

// Fit filters a network, and estimates and smooths as the options say. It starts
// from, or keeps, the given parameters; see [dlsn.Model.Start]. The result does
// not depend on the pool, which may be nil.
func Fit(ctx context.Context, model dlsn.Model, network dlsn.Network, params dlsn.Params, o Options, random *rng.Stream, pool *parallel.Pool) (Result, error) {
	filter, err := NewFilter(model, network.Nodes, params, o.Filter, random.Split(0), pool)
	if err = errors.Join(err, o.check(network)); err != nil {
		return Result{}, err
	}
	if err := network.Check(model.Edges); err != nil {
		return Result{}, err
	}
	f := fitting{Options: o, ctx: ctx, total: o.work(len(network.Snapshots))}
	for _, snapshot := range network.Snapshots {
		f.observations = append(f.observations, observe(snapshot, network.Nodes, model.Edges))
	}
	f.Learning = Learning{Trace: []dlsn.Params{params}, Settled: true}
	paths := newEnsemble(model, network.Nodes, params, o.Smoother.Chains, random.Split(1), pool)
	if err := f.estimate(&learner{ensemble: paths}); err != nil {
		return Result{}, err
	}
	f.Params = paths.params
	if err := f.filter(filter); err != nil || !o.Smooth {
		return f.Result, err
	}
	if o.Estimation == Online {
		paths = newEnsemble(model, network.Nodes, f.Params, o.Smoother.Chains, random.Split(2), pool)
	}
	if err := paths.grow(f.observations[len(paths.observations):], f.tick); err != nil {
		return Result{}, err
	}
	f.Smoothed, err = paths.smooth(o.Smoother, f.tick)
	return f.Result, err
}

// fitting is a call of Fit under way.
type fitting struct {
	Options
	Result
	ctx          context.Context
	observations []observation
	done, total  int
}

// tick reports work done, and whether to stop.
func (f *fitting) tick(work int) error {
	if f.done += work; f.Progress != nil {
		f.Progress(f.done, f.total)
	}
	return f.ctx.Err()
}

func (f *fitting) estimate(l *learner) (err error) {
	training := f.observations[:len(f.observations)-f.Holdout]
	switch f.Estimation {
	case Offline:
		if err = l.grow(training, f.tick); err == nil {
			f.Learning, err = l.offline(f.Iterations, f.tick)
		}
	case Online:
		for t := 0; t < len(training) && err == nil; t++ {
			l.online(training[t], t+1)
			f.Learning.Trace, f.Learning.Bounded = append(f.Learning.Trace, l.params), bounded(l.params)
			err = f.tick(len(l.chains) * (growLag*growMoves + onlineIterations*min(onlineMemory, len(training))))
		}
	}
	return err
}

func (f *fitting) filter(filter *Filter) error {
	// known returns θ as it stands after so many snapshots.
	known := func(times int) dlsn.Params {
		if f.Estimation == Online && times < len(f.Learning.Trace) {
			return f.Learning.Trace[times]
		}
		return f.Params
	}
	filter.chains.setParams(known(0))
	for t, o := range f.observations {
		f.Forecasts = append(f.Forecasts, filter.Forecast())
		filter.chains.setParams(known(t + 1))
		estimate, health, err := filter.step(o)
		if err = errors.Join(err, f.tick(f.Filter.work())); err != nil {
			return err
		}
		f.Filtered, f.Health = append(f.Filtered, estimate), append(f.Health, health)
	}
	return nil
}
