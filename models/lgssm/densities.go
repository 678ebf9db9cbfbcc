package lgssm

import (
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/autodiff"
)

// prepared is what all steps share under one value of the parameters.
type prepared struct {
	values                          []*autodiff.Var
	transition                      *autodiff.Var
	minusTransition, minusEmission  *autodiff.Var
	initial, innovation, noise      statespace.Gaussian
	initialProposal, laterProposals statespace.Gaussian
}

// Prepare implements statespace.Model.
func (m *Model) Prepare(tape *autodiff.Tape, values []*autodiff.Var) {
	transition := values[transitionAt]
	if transition.Rows() < m.states {
		transition = transition.Mul(tape.Constant(m.states, m.states, m.identity))
	}
	m.prepared = prepared{
		values: values, transition: transition,
		minusTransition: transition.Affine(-1, 0),
		minusEmission:   values[emissionAt].Affine(-1, 0),
		initial:         statespace.NewGaussian(values[initialVarianceAt].Sqrt()),
		innovation:      statespace.NewGaussian(values[stateVarianceAt].Sqrt()),
		noise:           statespace.NewGaussian(values[observationVarianceAt].Sqrt()),
		initialProposal: statespace.NewGaussian(values[proposalInitialSDAt]),
		laterProposals:  statespace.NewGaussian(values[proposalSDAt]),
	}
}

// Move implements statespace.Model.
func (m *Model) Move(step statespace.Step) (state, logWeight *autodiff.Var) {
	mean, proposal := m.proposal(step)
	state = proposal.Draw(mean, step.Noise)
	return state, m.LogTransition(step, state).Add(m.LogObservation(step, state)).Sub(proposal.LogDensityOfDraw(step.Noise))
}

// prior returns the mean and the spread of the transition.
func (m *Model) prior(step statespace.Step) (*autodiff.Var, *statespace.Gaussian) {
	if step.Index == 0 {
		return m.values[initialMeanAt], &m.initial
	}
	return m.transition.MatMul(step.Previous), &m.innovation
}

// proposal returns the mean and the spread of the proposal.
func (m *Model) proposal(step statespace.Step) (*autodiff.Var, *statespace.Gaussian) {
	o := &m.data[step.Sequence][step.Index]
	if o.count == 0 {
		return m.prior(step)
	}
	y := step.Tape.Constant(m.outputs, 1, o.values)
	if o.count < m.outputs {
		predicted, _ := m.prior(step)
		missing := step.Tape.Constant(m.outputs, 1, o.observed).Affine(-1, 1)
		y = y.AddProduct(missing, m.values[emissionAt].MatMul(predicted))
	}
	pull := m.values[gainAt].MatMul(y)
	if step.Index == 0 {
		return pull.Add(m.values[proposalMeanAt]), &m.initialProposal
	}
	return pull.AddMatMul(m.values[parentAt], step.Previous), &m.laterProposals
}

// Transition implements statespace.Predictor.
func (m *Model) Transition(step statespace.Step) *autodiff.Var {
	mean, spread := m.prior(step)
	return spread.Draw(mean, step.Noise)
}

// LogTransition implements statespace.Densities.
func (m *Model) LogTransition(step statespace.Step, state *autodiff.Var) *autodiff.Var {
	if step.Index == 0 {
		return m.initial.LogDensity(state.Sub(m.values[initialMeanAt]))
	}
	return m.innovation.LogDensity(state.AddMatMul(m.minusTransition, step.Previous))
}

// LogObservation implements statespace.Densities. Missing elements do not count.
func (m *Model) LogObservation(step statespace.Step, state *autodiff.Var) *autodiff.Var {
	o := &m.data[step.Sequence][step.Index]
	residual := step.Tape.Constant(m.outputs, 1, o.values).AddMatMul(m.minusEmission, state)
	if o.count < m.outputs {
		return m.noise.Marginal(step.Tape.Constant(m.outputs, 1, o.observed)).LogDensity(residual)
	}
	return m.noise.LogDensity(residual)
}

// LogProposal implements statespace.Densities.
func (m *Model) LogProposal(step statespace.Step, state *autodiff.Var) *autodiff.Var {
	mean, proposal := m.proposal(step)
	return proposal.LogDensity(state.Sub(mean))
}
