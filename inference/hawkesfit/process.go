package hawkesfit

import (
	"errors"

	"github.com/reprise/reprise/models/hawkes"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/autodiff"
)

// Process is a non-linear Hawkes process with its data, as a state space model.
//
// A step is an interval between events. It draws the jump of the event that
// opens the interval and scores the one that closes it. Its state is Z just
// before that second event. With fixed jumps one particle gives the exact
// likelihood, so variational EM is then stochastic gradient ascent on it.
type Process struct {
	data       []hawkes.Sequence // those that have an interval
	parameters []statespace.Parameter
	shape      statespace.Shape
	initial    []float64 // the state at the start of a sequence
	summation  []float64 // the matrix that turns gaps into rates
	repetition []float64 // the matrix that repeats each rate for every mark

	// What Prepare puts on the tape.
	observation observation
	stateRates  *autodiff.Var
	jumps       []jump // by mark
}

// jump is the distribution of A after an event of one mark.
type jump struct {
	mean, proposalMean *autodiff.Var
	prior, proposal    statespace.Gaussian
}

// NewProcess returns the model that starts from the given parameters. Its decay
// rates stay fixed unless learnRates is set. It does not copy the events.
func NewProcess(start Parameters, data []hawkes.Sequence, q *hawkes.Quadrature, learnRates bool) (*Process, error) {
	if err := check(&start.Model, data); err != nil {
		return nil, err
	}
	if q == nil {
		return nil, errors.New("hawkesfit: a non-linear process needs a quadrature")
	}
	parameters, err := start.list(learnRates)
	if err != nil {
		return nil, err
	}
	rates, size := len(start.Rates), start.StateSize()
	p := &Process{
		parameters: parameters, shape: statespace.Shape{State: size}, initial: make([]float64, size),
		summation: make([]float64, rates*rates), repetition: make([]float64, size*rates),
		observation: newObservation(q, rates), jumps: make([]jump, start.Marks()),
	}
	if start.Variance != nil {
		p.shape.Noise = size
	}
	for _, s := range data {
		if n := s.Intervals(); n > 0 {
			p.data, p.shape.Lengths = append(p.data, s), append(p.shape.Lengths, n)
		}
	}
	for j := range size {
		b := j / start.Marks()
		p.repetition[j*rates+b] = 1
		for lower := range b + 1 {
			p.summation[b*rates+lower] = 1
		}
	}
	return p, nil
}

// Parameters lists baseline, rate_gap (the first rate, then the differences),
// softness and jump; with random jumps also variance; and with a proposal,
// proposal_mean and proposal_sd.
func (p *Process) Parameters() []statespace.Parameter { return p.parameters }

// Shape implements statespace.Model. It leaves out sequences that have no interval.
func (p *Process) Shape() statespace.Shape { return p.shape }

// Prepare implements statespace.Model.
func (p *Process) Prepare(tape *autodiff.Tape, parameters []*autodiff.Var) {
	size, count := p.shape.State, parameters[rateGapAt].Rows()
	rates := tape.Constant(count, count, p.summation).MatMul(parameters[rateGapAt])
	p.stateRates = tape.Constant(size, count, p.repetition).MatMul(rates)
	p.observation.baseline, p.observation.rates, p.observation.softness = parameters[baselineAt], rates, parameters[softnessAt]
	for mark := range p.jumps {
		part := func(at int) *autodiff.Var { return parameters[at].Slice(mark*size, (mark+1)*size) }
		j := &p.jumps[mark]
		j.mean = part(jumpAt)
		if p.shape.Noise > 0 {
			j.prior = statespace.NewGaussian(part(varianceAt).Sqrt())
		}
		if len(parameters) > proposalSDAt {
			j.proposalMean, j.proposal = part(proposalMeanAt), statespace.NewGaussian(part(proposalSDAt))
		}
	}
}

// Move implements statespace.Model.
func (p *Process) Move(step statespace.Step) (state, logWeight *autodiff.Var) {
	v := p.data[step.Sequence].Interval(step.Index)
	if state = step.Previous; state == nil {
		zeros := step.Tape.Blank(1, step.Noise.Cols())
		clear(zeros.Value())
		state = step.Tape.Constant(p.shape.State, 1, p.initial).Add(zeros)
	}
	var logRatio *autodiff.Var
	if v.Opens != hawkes.NoMark {
		j := &p.jumps[v.Opens]
		size := j.mean
		if j.proposalMean != nil {
			size = j.proposal.Draw(j.proposalMean, step.Noise)
			logRatio = j.prior.LogDensity(size.Sub(j.mean)).Sub(j.proposal.LogDensityOfDraw(step.Noise))
		} else if p.shape.Noise > 0 {
			size = j.prior.Draw(j.mean, step.Noise)
		}
		state = state.AddProduct(p.stateRates, size)
	}
	logWeight = p.observation.logDensity(state, v)
	if logRatio != nil {
		logWeight = logWeight.Add(logRatio)
	}
	return state.Mul(p.stateRates.Affine(-v.Length, 0).Exp()), logWeight
}
