package ep

import (
	"errors"
	"math"

	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/vec"
)

// direction is the way in which a visit sends its message. As a number, it is the
// receiving frame's place in the pair.
type direction int

const (
	backward direction = iota
	forward
)

// errIndefinite reports a two-slice matrix or a cavity that is not a proper Gaussian.
var errIndefinite = errors.New("a precision matrix is not positive definite")

// chain holds a model's canonical parameters. Each frame t has a message α from the past,
// a message β from the future and its sites λ, whose sum is its marginal. The pair of
// frames (t, t+1) has the precision of equation (3.24), with αₜ + λₜ on the left and
// βₜ₊₁ + λₜ₊₁ on the right. The prior stands for α₀, unprojected.
//
// The paper counts λ within α. Keeping it apart makes the two directions alike, and lets
// a visit update the sites and the message from one factorisation.
type chain struct {
	*dynamics
	graph    *messageGraph
	layout   *twoSliceLayout // nil under Full
	scheme   Scheme
	pool     *parallel.Pool
	observed int       // frames with data
	frames   int       // at least 2: a single frame is paired with an unobserved one
	values   []float64 // frame after frame: β, α, λ
}

func newChain(d *dynamics, scheme Scheme, observed int, pool *parallel.Pool) *chain {
	graph := newMessageGraph(d.transition, scheme)
	return &chain{dynamics: d, graph: graph, scheme: scheme, pool: pool, observed: observed, frames: max(observed, 2)}
}

func (c *chain) messageSize() int { return c.nodes + c.graph.upper.NNZ() }
func (c *chain) frameSize() int   { return 2*c.messageSize() + 2*c.nodes }

// allocate makes the parameters and the layout, which may draw on an earlier one.
func (c *chain) allocate(earlier *twoSliceLayout) {
	if c.scheme != Full {
		c.layout = newTwoSliceLayout(c, earlier)
	}
	// These come last, or the collector would let the analysis leave as much garbage again.
	c.values = make([]float64, c.frames*c.frameSize())
}

// parameters is a vector of shifts, one for each node, followed by packed precisions.
type parameters []float64

func (p parameters) split(nodes int) Canonical { return Canonical{p[:nodes], p[nodes:]} }

// message returns the message that reaches frame t in a direction.
func (c *chain) message(t int, dir direction) parameters {
	return c.values[t*c.frameSize()+int(dir)*c.messageSize():][:c.messageSize()]
}

func (c *chain) sites(t int) parameters {
	return c.values[(t+1)*c.frameSize()-2*c.nodes:][:2*c.nodes]
}

// inputs returns what one side of the pair (t, t+1) receives from outside the pair.
func (c *chain) inputs(t int, side direction) (message, sites Canonical) {
	frame := t + int(side)
	return c.message(frame, 1-side).split(c.nodes), c.sites(frame).split(c.nodes)
}

// shift sets dst to the linear term of one side of the pair (t, t+1).
func (c *chain) shift(dst []float64, t int, side direction) {
	message, sites := c.inputs(t, side)
	if t == 0 && side == backward {
		message.Shift = c.priorShift
	}
	for j := range dst {
		dst[j] = message.Shift[j] + sites.Shift[j]
	}
}

// moveTowards moves p by a fraction of the way to target.
func (p parameters) moveTowards(target parameters, fraction float64) {
	if fraction == 1 {
		copy(p, target)
		return
	}
	vec.Scale(p, 1-fraction, p)
	vec.Axpy(p, fraction, target)
}

// distance returns the largest distance from p to target, which is NaN or +Inf if either
// is not finite.
func (p parameters) distance(target parameters) float64 {
	var largest uint64 // magnitudes are ordered as their bits are, with NaN above all
	for k, v := range target[:len(p)] {
		largest = max(largest, math.Float64bits(v-p[k])&^(1<<63))
	}
	return math.Float64frombits(largest)
}
