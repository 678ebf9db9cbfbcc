package hmc

import (
	"fmt"
	"math"
	"slices"

	"github.com/reprise/reprise/inference/internal/convergence"
	"github.com/reprise/reprise/numerics/vec"
)

const (
	growLag   = 3   // the window with which paths are first laid down
	growMoves = 4   // at each of their times
	maxStored = 250 // draws of each chain; a longer run is thinned
	monitored = 200 // linear predictors whose chains are diagnosed
)

// SmootherOptions set the length of a run on the whole path.
type SmootherOptions struct {
	Chains int // also those of the estimation of θ
	Warmup int // moves that each chain discards, while the step size is tuned
	Draws  int // moves that it keeps
}

func (o SmootherOptions) check() error {
	if o.Chains < 1 || o.Warmup < 0 || o.Draws < convergence.MinDraws {
		return fmt.Errorf("the smoother has %d chains, %d warm-up moves and %d draws; it needs at least 1, 0 and %d",
			o.Chains, o.Warmup, o.Draws, convergence.MinDraws)
	}
	return nil
}

// Convergence condenses the split R̂ and effective sample sizes of many quantities.
type Convergence = convergence.Summary

// Smoothing is the posterior given all the snapshots.
type Smoothing struct {
	Estimates  []Estimate // by time
	StepSize   float64    // of the leapfrog integrator
	Acceptance float64    // the mean probability of accepting a move
	// Error is the Monte Carlo standard error of a probability, as a root mean square
	// over pairs and times. It compares one half of the chains with the other.
	Error float64
	// Convergence is that of 200 linear predictors, spread over pairs and times.
	// Unlike the positions, they do not change under rotation.
	Convergence Convergence
}

// grow extends the paths one snapshot at a time, and then frees them all. Paths
// started at all times at once would hold mirror images at different times.
func (e *ensemble) grow(observations []observation, tick func(work int) error) error {
	for _, o := range observations {
		e.advance(o, growLag, growMoves)
		if err := tick(growLag * growMoves * len(e.chains)); err != nil {
			return err
		}
	}
	e.focus(len(e.observations))
	return nil
}

// tuningGain falls with the number of moves, so that the step size settles.
func tuningGain(move int) float64 { return max(1/math.Sqrt(float64(move+1)), 0.1) }

// smooth samples the whole paths.
func (e *ensemble) smooth(o SmootherOptions, tick func(work int) error) (*Smoothing, error) {
	work := len(e.window) * len(e.chains)
	for move := range o.Warmup {
		e.warm(tuningGain(move))
		if err := tick(work); err != nil {
			return nil, err
		}
	}
	out, thinning := &Smoothing{StepSize: e.step}, (o.Draws+maxStored-1)/maxStored
	var paths [][]float64 // by move and then by chain
	for move := range o.Draws {
		out.Acceptance += e.move() / float64(o.Draws)
		if move%thinning == 0 {
			for _, c := range e.chains {
				paths = append(paths, slices.Clone(c.path))
			}
		}
		if err := tick(work); err != nil {
			return nil, err
		}
	}
	out.Convergence = e.diagnose(paths)
	out.Estimates, out.Error = e.expectAll(paths)
	return out, e.locateAll(out.Estimates, paths)
}

func (e *ensemble) diagnose(paths [][]float64) Convergence {
	traces := make([][][]float64, monitored)
	for q := range traces {
		i, j := monitoredPair(q, monitored, e.nodes)
		t := q * len(e.window) / monitored
		traces[q] = make([][]float64, len(e.chains))
		for k, path := range paths {
			trace := &traces[q][k%len(e.chains)]
			*trace = append(*trace, e.model.Predictor(0, e.byNode(e.at(path, t)), i, j))
		}
	}
	return convergence.Summarise(traces)
}

// expectAll returns the expectations at each time, and the error of their probabilities.
func (e *ensemble) expectAll(paths [][]float64) ([]Estimate, float64) {
	estimates, squares := make([]Estimate, len(e.window)), make([]float64, len(e.window))
	moves := len(paths) / len(e.chains)
	e.pool.For(len(estimates), func(worker, t int) {
		draws := make([][]float64, len(paths)) // by chain and then by move
		for k, path := range paths {
			draws[k%len(e.chains)*moves+k/len(e.chains)] = e.at(path, t)
		}
		evaluator := e.workspaces[worker].Evaluator
		estimates[t].Expectation = e.expect(draws, evaluator)
		// The mean of half the draws differs from that of all by about the latter's error.
		difference := e.average(draws[:len(draws)/2], evaluator.AddProbabilities)
		vec.Sub(difference, difference, estimates[t].Probability)
		squares[t] = vec.Dot(difference, difference) / float64(len(difference))
	})
	return estimates, math.Sqrt(vec.Sum(squares) / float64(len(squares)))
}

func (e *ensemble) locateAll(estimates []Estimate, paths [][]float64) error {
	var previous []float64
	points := make([][]float64, len(paths))
	for t := range estimates {
		for k, path := range paths {
			points[k] = e.byNode(e.at(path, t))
		}
		if err := e.locate(&estimates[t], points, previous); err != nil {
			return err
		}
		previous = estimates[t].Positions
	}
	return nil
}
