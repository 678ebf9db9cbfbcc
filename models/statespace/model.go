// Package statespace defines what a state space model tells a particle method
// that learns by gradients: its parameters with their priors, and one move of
// a batch of particles, written forward only on an autodiff tape.
//
// A batch has a row for each component and a column for each particle.
package statespace

import "github.com/reprise/reprise/numerics/autodiff"

// A Model is a state space model with its proposal and its data. Prepare
// changes it, so it must not be used by two goroutines at once.
type Model interface {
	// Parameters lists the parameters of the model, θ, and of the proposal, φ.
	Parameters() []Parameter
	// Shape gives the sizes of the state, the noise and the data.
	Shape() Shape
	// Prepare receives the parameters in the order of Parameters, on their
	// natural scale. It keeps them, with whatever all steps share, for the
	// calls that follow. The slice is valid until the next Prepare.
	Prepare(tape *autodiff.Tape, parameters []*autodiff.Var)
	// Move draws the new states from the proposal M as a function of the
	// step's noise. It also returns a row of log incremental weights,
	// log f + log g − log M, with every normalising constant. It must keep no
	// Var for later steps.
	Move(step Step) (state, logWeight *autodiff.Var)
}

// Shape holds the sizes of a Model.
type Shape struct {
	State   int   // components of a particle
	Noise   int   // standard normal draws that move a particle by one step
	Lengths []int // steps in each of the independent sequences
}

// A Step is the input of one move.
type Step struct {
	Tape     *autodiff.Tape
	Sequence int           // which sequence, from 0
	Index    int           // the step within it, n, from 0
	Previous *autodiff.Var // the parents, State × particles; nil when Index is 0
	Noise    *autodiff.Var // standard normal draws, Noise × particles
}

// A Predictor is a Model that can also run without its proposal, as
// predictive likelihoods require.
type Predictor interface {
	Model
	// Transition draws the new states from f as a function of the step's noise.
	Transition(step Step) *autodiff.Var
	// LogObservation returns the row of log g(yₙ | state).
	LogObservation(step Step, state *autodiff.Var) *autodiff.Var
}

// Densities is a Model whose three densities can be evaluated at any state, as
// conditional SMC requires. These methods do not use the step's noise.
type Densities interface {
	Model
	// LogTransition returns the row of log f(state | previous).
	LogTransition(step Step, state *autodiff.Var) *autodiff.Var
	// LogObservation returns the row of log g(yₙ | state).
	LogObservation(step Step, state *autodiff.Var) *autodiff.Var
	// LogProposal returns the row of log M(state | previous, yₙ).
	LogProposal(step Step, state *autodiff.Var) *autodiff.Var
}
