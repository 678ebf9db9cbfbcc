package hmc

import (
	"math"
	"slices"

	"github.com/reprise/reprise/inference/hmc/internal/pairs"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/rng"
	"github.com/reprise/reprise/numerics/vec"
)

var (
	// trajectoryLength is about a quarter of an orbit where the mass matrix is right.
	trajectoryLength = 1.7
	targetAcceptance = 0.75
)

const (
	maxLeapfrogs = 48
	firstStep    = 0.3
	leastStep    = 1e-6
	// divergence is the error in energy beyond which a trajectory has blown up.
	divergence = 50
)

// chain is one Markov chain. Its path may begin before the target's window.
type chain struct {
	random     *rng.Stream
	path       []float64
	fit        pairs.Fit // of the window
	acceptance float64   // of the last move
}

// workspace is the scratch space of one thread.
type workspace struct {
	*pairs.Evaluator
	position, momentum, scratch []float64
}

// ensemble is a set of chains with one target and one step size.
type ensemble struct {
	target
	observations []observation // one for each time of the paths; the window is their tail
	chains       []*chain
	step         float64
	stale        bool // the mass matrix and the chains' fits are out of date
	pool         *parallel.Pool
	workspaces   []workspace
}

func newEnsemble(model dlsn.Model, nodes int, params dlsn.Params, chains int, random *rng.Stream, pool *parallel.Pool) *ensemble {
	e := &ensemble{
		target: target{model: model, nodes: nodes, width: nodes * model.Dim, params: params},
		step:   firstStep, pool: pool, workspaces: make([]workspace, pool.Size()),
	}
	for c := range chains {
		e.chains = append(e.chains, &chain{random: random.Split(uint64(c))})
	}
	variant := pairs.Variant{Dot: model.Link == dlsn.DotProduct, Counts: model.Edges == dlsn.Count}
	for w := range e.workspaces {
		e.workspaces[w].Evaluator = pairs.NewEvaluator(variant, nodes, model.Dim)
	}
	return e
}

func (e *ensemble) setParams(params dlsn.Params) { e.params, e.stale = params, true }

// focus makes the last times the window, and freezes the positions before them.
func (e *ensemble) focus(times int) {
	frozen := max(len(e.observations)-times, 0)
	e.window, e.anchored, e.stale = e.observations[frozen:], frozen > 0, true
}

// forget drops all but the last times. Call focus afterwards.
func (e *ensemble) forget(times int) {
	excess := max(len(e.observations)-times, 0)
	e.observations = slices.Delete(e.observations, 0, excess)
	for _, c := range e.chains {
		c.path = slices.Delete(c.path, 0, excess*e.width)
	}
}

// latest returns a chain's positions at the last time, or nil before the first.
func (e *ensemble) latest(c *chain) []float64 {
	if len(c.path) == 0 {
		return nil
	}
	return c.path[len(c.path)-e.width:]
}

// propagate draws the positions that follow previous, or stationary ones if that is nil.
func (g *target) propagate(dst, previous []float64, random *rng.Stream) {
	random.Normals(dst)
	if previous == nil {
		vec.Scale(dst, g.params.Spread(), dst)
		return
	}
	vec.Scale(dst, g.params.Sigma, dst)
	vec.Axpy(dst, g.params.Phi, previous)
}

// extend adds a time to every path. Call focus afterwards.
func (e *ensemble) extend(o observation) {
	e.observations = append(e.observations, o)
	e.pool.For(len(e.chains), func(_, k int) {
		c := e.chains[k]
		previous := e.latest(c)
		c.path = append(c.path, make([]float64, e.width)...)
		if e.propagate(e.latest(c), previous, c.random); previous == nil {
			o.sharpen(c.path)
		}
	})
}

// move makes one Hamiltonian move of every chain, which leaves the target
// invariant, and returns the mean probability of acceptance.
func (e *ensemble) move() float64 { return e.moveWithRetries(0) }

// warm is a move whose draws are discarded. It tunes the step size with the given
// gain, and retries with smaller steps where a chain is too far out to move at all.
func (e *ensemble) warm(gain float64) {
	const retries = 6
	acceptance := e.moveWithRetries(retries)
	e.step = min(max(e.step*math.Exp(gain*(acceptance-targetAcceptance)), leastStep), 1)
}

func (e *ensemble) moveWithRetries(retries int) (acceptance float64) {
	if e.stale {
		e.factorise()
	}
	size := len(e.window) * e.width
	e.pool.For(len(e.chains), func(worker, k int) {
		c, w := e.chains[k], &e.workspaces[worker]
		for _, s := range []*[]float64{&w.position, &w.momentum, &w.scratch} {
			*s = slices.Grow((*s)[:0], size)[:size]
		}
		if e.stale {
			c.fit = e.fit(c.path[len(c.path)-size:], w.Evaluator)
		}
		// Varying the step breaks up periodic orbits, and lets a chain through stiff places.
		step := e.step * (0.6 + 0.8*c.random.Float64())
		leapfrogs := int(min(math.Ceil(trajectoryLength/e.step), maxLeapfrogs))
		loss := e.trajectory(c, w, step, leapfrogs)
		c.acceptance = math.Exp(-max(loss, 0))
		for try := 0; try < retries && loss > divergence; try++ {
			step /= 3
			loss = e.trajectory(c, w, step, leapfrogs)
		}
	})
	e.stale = false
	for _, c := range e.chains {
		acceptance += c.acceptance / float64(len(e.chains))
	}
	return acceptance
}

// trajectory integrates from the chain's window by the drift-kick-drift leapfrog,
// and accepts the end by the Metropolis rule. It returns the rise in energy, which
// is infinite if the numbers broke down.
func (g *target) trajectory(c *chain, w *workspace, step float64, leapfrogs int) float64 {
	frozen := len(c.path) - len(w.position)
	current, anchor := c.path[frozen:], c.path[max(frozen-g.width, 0):frozen]
	before := g.drawMomentum(w.momentum, w.scratch, c.random) - g.logPrior(current, anchor, w.scratch) - c.fit.LogLikelihood

	copy(w.position, current)
	drift := step / 2
	for range leapfrogs {
		g.velocity(w.scratch, w.momentum)
		vec.Axpy(w.position, drift, w.scratch)
		g.gradient(w.scratch, w.position, anchor, w.Evaluator)
		vec.Axpy(w.momentum, step, w.scratch)
		drift = step
	}
	g.velocity(w.scratch, w.momentum)
	vec.Axpy(w.position, step/2, w.scratch)

	kinetic, fit := vec.Dot(w.momentum, w.scratch)/2, g.fit(w.position, w.Evaluator)
	rise := kinetic - g.logPrior(w.position, anchor, w.scratch) - fit.LogLikelihood - before
	if math.IsNaN(rise) || math.IsInf(rise, 0) {
		return math.Inf(1)
	}
	if math.Log(c.random.Float64()) < -rise {
		copy(current, w.position)
		c.fit = fit
	}
	return rise
}
