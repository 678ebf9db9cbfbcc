// Package kalman filters and smooths a linear Gaussian state space model
// exactly. It is the reference against which particle methods are checked.
package kalman

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/reprise/reprise/models/lgssm"
)

// A Gaussian is the distribution of the state at one step.
type Gaussian struct {
	Mean *mat.VecDense
	Cov  *mat.SymDense
}

// A Result is the outcome of filtering one sequence.
type Result struct {
	// LogLikelihood is log p(y), and Steps[n] is log p(yₙ | y₀, ..., yₙ₋₁).
	LogLikelihood float64
	Steps         []float64
	// Predicted[n] is xₙ given the observations before step n. Filtered[n]
	// includes that of step n.
	Predicted, Filtered []Gaussian

	transition *mat.Dense
}

// Filter runs the Kalman filter over the observations y₀, y₁, ..., in which NaN
// marks a missing element.
func Filter(system lgssm.System, observations [][]float64) (*Result, error) {
	if err := system.Validate(observations); err != nil {
		return nil, err
	}
	r := &Result{transition: mat.DenseCopyOf(system.Transition)}
	state := Gaussian{mat.VecDenseCopyOf(mat.NewVecDense(len(system.InitialMean), system.InitialMean)), symmetric(system.InitialCov)}
	for n, y := range observations {
		if n > 0 {
			var mean mat.VecDense
			mean.MulVec(system.Transition, state.Mean)
			state = Gaussian{&mean, sandwich(system.StateCov, system.Transition, state.Cov)}
		}
		r.Predicted = append(r.Predicted, state)
		var logDensity float64
		if state, logDensity = update(system, state, y); math.IsNaN(logDensity) || math.IsInf(logDensity, 0) {
			return nil, fmt.Errorf("kalman: the predictive density at step %d is not finite: the system is explosive or badly scaled", n)
		}
		r.Filtered = append(r.Filtered, state)
		r.Steps = append(r.Steps, logDensity)
		r.LogLikelihood += logDensity
	}
	return r, nil
}

// update conditions the state on the observed elements of y and returns their
// log predictive density, which is NaN if it cannot be computed.
func update(system lgssm.System, state Gaussian, y []float64) (Gaussian, float64) {
	var seen []int
	for i, v := range y {
		if !math.IsNaN(v) {
			seen = append(seen, i)
		}
	}
	if len(seen) == 0 {
		return state, 0
	}
	emission, residual := mat.NewDense(len(seen), state.Mean.Len(), nil), mat.NewVecDense(len(seen), nil)
	for row, i := range seen {
		emission.SetRow(row, system.Emission.RawRowView(i))
		residual.SetVec(row, y[i]-mat.Dot(emission.RowView(row), state.Mean))
	}
	var noise mat.SymDense
	noise.SubsetSym(system.ObservationCov, seen)

	var (
		predictive      mat.Cholesky
		cross, gain     mat.Dense // B·P, and the transpose of the Kalman gain
		whitened, shift mat.VecDense
	)
	cross.Mul(emission, state.Cov)
	if !predictive.Factorize(sandwich(&noise, emission, state.Cov)) ||
		predictive.SolveTo(&gain, &cross) != nil || predictive.SolveVecTo(&whitened, residual) != nil {
		return state, math.NaN()
	}
	shift.MulVec(gain.T(), residual)
	shift.AddVec(&shift, state.Mean)

	// Joseph's form, (I − KB)·P·(I − KB)ᵀ + K·R·Kᵀ, stays positive definite under rounding.
	var kept mat.Dense
	kept.Mul(gain.T(), emission)
	kept.Sub(lgssm.Isotropic(shift.Len(), 1), &kept)
	cov := sandwich(sandwich(mat.NewSymDense(shift.Len(), nil), gain.T(), &noise), &kept, state.Cov)
	return Gaussian{&shift, cov}, -0.5 * (float64(len(seen))*math.Log(2*math.Pi) + predictive.LogDet() + mat.Dot(residual, &whitened))
}

// Smooth returns the distribution of each state given all the observations,
// by the recursion of Rauch, Tung and Striebel.
func (r *Result) Smooth() ([]Gaussian, error) {
	smoothed := append([]Gaussian{}, r.Filtered...)
	for n := len(smoothed) - 2; n >= 0; n-- {
		filtered, predicted, next := r.Filtered[n], r.Predicted[n+1], smoothed[n+1]
		var (
			factor              mat.Cholesky
			cross, gain, change mat.Dense // the gain is transposed
			gap, mean           mat.VecDense
		)
		cross.Mul(r.transition, filtered.Cov)
		if !factor.Factorize(predicted.Cov) || factor.SolveTo(&gain, &cross) != nil {
			return nil, fmt.Errorf("kalman: the predicted covariance at step %d is singular to working precision", n+1)
		}
		gap.SubVec(next.Mean, predicted.Mean)
		mean.MulVec(gain.T(), &gap)
		mean.AddVec(&mean, filtered.Mean)
		change.Sub(next.Cov, predicted.Cov)
		smoothed[n] = Gaussian{&mean, sandwich(filtered.Cov, gain.T(), &change)}
	}
	return smoothed, nil
}

// sandwich returns base + a·inner·aᵀ.
func sandwich(base, a, inner mat.Matrix) *mat.SymDense {
	var half, whole mat.Dense
	half.Mul(a, inner)
	whole.Mul(&half, a.T())
	whole.Add(&whole, base)
	return symmetric(&whole)
}

func symmetric(a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, (a.At(i, j)+a.At(j, i))/2)
		}
	}
	return s
}
