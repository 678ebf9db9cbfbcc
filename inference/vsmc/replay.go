package vsmc

import (
	"fmt"
	"slices"

	"github.com/reprise/reprise/models/statespace"
)

// Draws is all the randomness of one run of the filter.
type Draws struct {
	// Noise[n] is the noise of step n: component i of particle k is at i*K+k.
	Noise [][]float64
	// Ancestors[n−1] lists the parents at step n. If empty, that step does not resample.
	Ancestors [][]int
}

// A Trace is the outcome of Replay.
type Trace struct {
	LogZ       float64
	States     [][]float64 // by step, laid out like the noise
	LogWeights [][]float64 // by step, unnormalised
	// Gradient is that of LogZ in each parameter on its unconstrained scale.
	// It is zero for a Fixed parameter.
	Gradient [][]float64
}

// Replay runs the filter over the model's first sequence with given draws. The
// result is a smooth function of the values, so a new model or a hand-written
// primitive can be tested against finite differences or another program.
func (s Sampler) Replay(model statespace.Model, values statespace.Values, draws Draws) (trace *Trace, err error) {
	defer catchShape(&err)
	f, err := newFilter(s, model, nil)
	if err != nil {
		return nil, err
	}
	length := f.shape.Lengths[0]
	if len(draws.Noise) != length || len(draws.Ancestors) != length-1 {
		return nil, fmt.Errorf("vsmc: %d steps need %[1]d batches of noise and %d of ancestors, not %d and %d",
			length, length-1, len(draws.Noise), len(draws.Ancestors))
	}
	for n, ancestors := range draws.Ancestors {
		if len(ancestors) != 0 && len(ancestors) != s.Particles {
			return nil, fmt.Errorf("vsmc: step %d has %d ancestors for %d particles", n+1, len(ancestors), s.Particles)
		}
	}
	parameters, err := withValues(model.Parameters(), values)
	if err != nil {
		return nil, err
	}
	q, err := newFamily(parameters, EM, 0)
	if err != nil {
		return nil, err
	}
	f.draws = &draws
	model.Prepare(&f.tape, q.draw(&f.tape, nil))
	trace = &Trace{}
	logZ := f.tape.Scalar(0)
	for n := range length {
		if logZ, err = f.sweep(logZ, 0, n, n+1); err != nil {
			return nil, err
		}
		trace.States = append(trace.States, slices.Clone(f.state.Value()))
		trace.LogWeights = append(trace.LogWeights, slices.Clone(f.logWeights.Value()))
	}
	trace.LogZ = logZ.Value()[0]
	f.tape.Backward(logZ)
	q.pullBack()
	for _, m := range q.members {
		trace.Gradient = append(trace.Gradient, m.location.grad)
	}
	return trace, nil
}
