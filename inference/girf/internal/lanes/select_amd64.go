//go:build amd64 && !purego

package lanes

import (
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/cpu"
)

func init() {
	if cpu.AVX2() {
		active = kernels{move: move, pick: pick, likelihood: likelihoodAVX2, expectation: expectationAVX2}
	}
}

// The kernels, by link and kind of edges.
var (
	likelihoods = [2][2]func(*[Width]float64, []Vector, []term, int, float32, float32, int){
		{likelihoodDistanceBinary, likelihoodDistanceCount}, {likelihoodDotBinary, likelihoodDotCount},
	}
	planeLikelihoods = [2][2]func(*[Width]float64, []Vector, []term, int, float32, float32, int){
		{likelihoodDistanceBinaryPlane, likelihoodDistanceCountPlane}, {likelihoodDotBinaryPlane, likelihoodDotCountPlane},
	}
	expectations = [2][2]func([]Sums, *Vector, *Vector, []Vector, []term, int, float32, float32){
		{expectationDistanceBinary, expectationDistanceCount}, {expectationDotBinary, expectationDotCount},
	}
)

func likelihoodAVX2(m dlsn.Model, sum *[Width]float64, block []Vector, terms []term, eta Predictor) {
	table := &likelihoods
	if m.Dim == 2 {
		table = &planeLikelihoods
	}
	table[m.Link][m.Edges](sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
}

func expectationAVX2(m dlsn.Model, sums []Sums, residual, weights *Vector, block []Vector, terms []term, eta Predictor) {
	expectations[m.Link][m.Edges](sums, residual, weights, block, terms, m.Dim, eta.slope, eta.offset)
}
