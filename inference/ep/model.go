package ep

import (
	"errors"
	"fmt"
	"math"

	"github.com/reprise/reprise/numerics/sparse"
)

// Model is a latent Gaussian chain with its observations:
//
//	x₀ ~ N(PriorMean, PriorPrecision⁻¹),  xₜ₊₁ ~ N(A·xₜ, Q⁻¹).
type Model struct {
	Transition     *sparse.Matrix // A
	NoisePrecision *sparse.Matrix // Q
	PriorMean      []float64      // nil means zero
	PriorPrecision *sparse.Matrix
	Likelihood     Likelihood
}

func (m Model) validate() error {
	if m.Likelihood == nil {
		return errors.New("the model has no likelihood")
	}
	frames, n := m.Likelihood.Dims()
	if frames == 0 || n == 0 {
		return fmt.Errorf("the data have %d frames of %d nodes: at least one of each is needed", frames, n)
	}
	if err := m.Likelihood.Validate(); err != nil {
		return err
	}
	if err := checkMatrix(m.Transition, n); err != nil {
		return fmt.Errorf("transition: %w", err)
	}
	if err := checkPrecision(m.NoisePrecision, n); err != nil {
		return fmt.Errorf("noise precision: %w", err)
	}
	if err := checkPrecision(m.PriorPrecision, n); err != nil {
		return fmt.Errorf("prior precision: %w", err)
	}
	if m.PriorMean != nil && len(m.PriorMean) != n {
		return fmt.Errorf("the prior mean has %d values, but the data have %d nodes", len(m.PriorMean), n)
	}
	for j, v := range m.PriorMean {
		if !isFinite(v) {
			return fmt.Errorf("the prior mean of node %d is %g", j, v)
		}
	}
	return nil
}

func checkMatrix(m *sparse.Matrix, n int) (err error) {
	if m == nil {
		return errors.New("the matrix is missing")
	}
	if rows, cols := m.Dims(); rows != n || cols != n {
		return fmt.Errorf("the matrix is %d×%d, but the data have %d nodes", rows, cols, n)
	}
	m.Do(func(i, j int, v float64) {
		if err == nil && !isFinite(v) {
			err = fmt.Errorf("entry (%d, %d) is %g", i, j, v)
		}
	})
	return err
}

func checkPrecision(m *sparse.Matrix, n int) error {
	if err := checkMatrix(m, n); err != nil {
		return err
	}
	_, err := sparse.Cholesky(m)
	return err
}

func isFinite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// dynamics holds the blocks of the two-slice precision matrix, equation (3.24),
// that do not change during a fit, and the prior in canonical form.
type dynamics struct {
	nodes      int
	transition *sparse.Matrix // A
	before     *sparse.Matrix // AᵀQA
	cross      *sparse.Matrix // QA, which enters with a minus sign
	after      *sparse.Matrix // Q
	prior      *sparse.Matrix // only its upper triangle is read
	priorShift []float64
}

func newDynamics(m Model) *dynamics {
	n, _ := m.Transition.Dims()
	cross := sparse.Mul(m.NoisePrecision, m.Transition)
	d := &dynamics{
		nodes: n, transition: m.Transition, before: sparse.Mul(m.Transition.Transpose(), cross), cross: cross,
		after: m.NoisePrecision, prior: m.PriorPrecision, priorShift: make([]float64, n),
	}
	if m.PriorMean != nil {
		d.prior.MulVec(d.priorShift, m.PriorMean)
	}
	return d
}
