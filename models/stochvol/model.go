package stochvol

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/autodiff"
)

// The positions of the parameters.
const (
	levelAt = iota
	persistenceAt
	diagonalAt
	belowAt
	initialSDAt
	proposalSDAt
)

// A Model is the volatility model with its data and the paper's proposal: the
// transition with a learned diagonal covariance in place of L·Lᵀ, and at the
// first step N(μ, a learned diagonal of its own). It implements
// [statespace.Predictor].
//
// Its parameters are, in order: mu, a, L_diagonal, L_below (row by row), and
// the proposal's initial_sd and sd. The priors are N(0, 10) on each μᵢ, Lᵢⱼ and
// log Lᵢᵢ, and uniform on each aᵢ.
type Model struct {
	parameters []statespace.Parameter
	series     int
	returns    observations
	identity   []float64

	// What all steps share under one value of the parameters.
	level, persistence, drift *autodiff.Var
	first, later              shock
}

// A shock is the random part of one move.
type shock struct {
	root *autodiff.Var // the model's Cholesky factor
	sd   *autodiff.Var // the proposal's standard deviations
	// Model and proposal share their mean, so log f − log M depends on the
	// noise ε alone: it is εᵀ·form·ε + offset.
	form, offset *autodiff.Var
}

// New returns the model of the returns, which have a row for each step and NaN
// where a return is missing.
//
// A return of exactly zero has a density that grows without bound as its
// variance falls. A few do no harm, but many drive the fit astray and are
// better marked missing.
func New(start Parameters, returns [][]float64) (*Model, error) {
	series, err := width(returns)
	if err != nil {
		return nil, err
	}
	if err := start.Validate(); err != nil {
		return nil, err
	}
	if len(start.Level) != series {
		return nil, fmt.Errorf("stochvol: the returns have %d series, but the parameters have %d", series, len(start.Level))
	}
	m := &Model{series: series, returns: newObservations(returns), identity: make([]float64, series*series)}
	var diagonal, below, sd []float64
	cov := start.Covariance()
	for i := range series {
		m.identity[i*series+i] = 1
		diagonal, sd = append(diagonal, start.Factor.At(i, i)), append(sd, math.Sqrt(cov.At(i, i)))
		for j := range i {
			below = append(below, start.Factor.At(i, j))
		}
	}
	wide := statespace.Normal{Variance: 10}
	m.parameters = []statespace.Parameter{
		levelAt:       {Name: "mu", Initial: slices.Clone(start.Level), Prior: wide},
		persistenceAt: {Name: "a", Initial: slices.Clone(start.Persistence), Support: statespace.Unit, Prior: statespace.Uniform{}},
		diagonalAt:    {Name: "L_diagonal", Initial: diagonal, Support: statespace.Positive, Prior: wide},
		belowAt:       {Name: "L_below", Initial: below, Prior: wide},
		initialSDAt:   {Name: "initial_sd", Initial: sd, Support: statespace.Positive, Role: statespace.Proposal},
		proposalSDAt:  {Name: "sd", Initial: slices.Clone(sd), Support: statespace.Positive, Role: statespace.Proposal},
	}
	return m, nil
}

// Parameters implements statespace.Model.
func (m *Model) Parameters() []statespace.Parameter { return m.parameters }

// Shape implements statespace.Model.
func (m *Model) Shape() statespace.Shape {
	return statespace.Shape{State: m.series, Noise: m.series, Lengths: []int{len(m.returns.steps)}}
}

// Static returns the θ that values of the model's parameters describe.
func (m *Model) Static(values statespace.Values) Parameters {
	p := Parameters{
		Level: slices.Clone(values[levelAt]), Persistence: slices.Clone(values[persistenceAt]),
		Factor: mat.NewTriDense(m.series, mat.Lower, nil),
	}
	for i := range m.series {
		p.Factor.SetTri(i, i, values[diagonalAt][i])
		for j := range i {
			p.Factor.SetTri(i, j, values[belowAt][i*(i-1)/2+j])
		}
	}
	return p
}

// Prepare implements statespace.Model.
func (m *Model) Prepare(tape *autodiff.Tape, values []*autodiff.Var) {
	m.level, m.persistence = values[levelAt], values[persistenceAt]
	m.drift = m.level.Mul(m.persistence.Affine(-1, 1))
	root := autodiff.Lower(values[diagonalAt], values[belowAt])
	stationary := root.MatMul(root.Transpose()).Div(m.persistence.Mul(m.persistence.Transpose()).Affine(-1, 1))
	identity := tape.Constant(m.series, m.series, m.identity)
	m.first = newShock(stationary.Cholesky(), values[initialSDAt], identity)
	m.later = newShock(root, values[proposalSDAt], identity)
}

// newShock whitens the proposal's step sd∘ε by the model's factor: with
// W = root⁻¹·diag(sd), log f − log M = εᵀ(I − WᵀW)ε/2 + log det W.
func newShock(root, sd, identity *autodiff.Var) shock {
	whitened := root.SolveLower(identity.Mul(sd))
	return shock{
		root: root, sd: sd,
		form:   identity.Sub(whitened.Transpose().MatMul(whitened)).Affine(0.5, 0),
		offset: whitened.Diagonal().Log().Sum(),
	}
}

// mean returns the mean of both transition and proposal, and the step's shock.
func (m *Model) mean(step statespace.Step) (*autodiff.Var, *shock) {
	if step.Index == 0 {
		return m.level, &m.first
	}
	return m.drift.AddProduct(m.persistence, step.Previous), &m.later
}

// Move implements statespace.Model.
func (m *Model) Move(step statespace.Step) (state, logWeight *autodiff.Var) {
	mean, shock := m.mean(step)
	state = mean.AddProduct(shock.sd, step.Noise)
	return state, step.Noise.Quadratic(shock.form).Add(shock.offset).Add(m.LogObservation(step, state))
}

// Transition implements statespace.Predictor.
func (m *Model) Transition(step statespace.Step) *autodiff.Var {
	mean, shock := m.mean(step)
	return mean.AddMatMul(shock.root, step.Noise)
}

// LogObservation implements statespace.Predictor. Missing returns do not count.
func (m *Model) LogObservation(step statespace.Step, state *autodiff.Var) *autodiff.Var {
	return m.returns.logDensity(step.Index, state)
}
