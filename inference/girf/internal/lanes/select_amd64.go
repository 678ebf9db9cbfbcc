//go:build amd64 && !purego

package lanes

import "github.com/reprise/reprise/models/dlsn"

// The kernels are called by name: through a table, their arguments would escape
// to the heap.

func move(block []Vector, state *[4][Width]uint32, decay, deviation float32) {
	if vectorised {
		moveAVX2(block, state, decay, deviation)
	} else {
		movePortable(block, state, decay, deviation)
	}
}

func pick(dst, src []Vector, ancestors *[Width]int32, first int32) {
	if vectorised {
		pickAVX2(dst, src, ancestors, first)
	} else {
		pickPortable(dst, src, ancestors, first)
	}
}

func likelihood(m dlsn.Model, sum *[Width]float64, block []Vector, terms []term, eta Predictor) {
	dot, count, plane := m.Link == dlsn.DotProduct, m.Edges == dlsn.Count, m.Dim == 2
	switch {
	case !vectorised:
		likelihoodPortable(m, sum, block, terms, eta)
	case plane && dot && count:
		likelihoodDotCountPlane(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case plane && dot:
		likelihoodDotBinaryPlane(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case plane && count:
		likelihoodDistanceCountPlane(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case plane:
		likelihoodDistanceBinaryPlane(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case dot && count:
		likelihoodDotCount(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case dot:
		likelihoodDotBinary(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	case count:
		likelihoodDistanceCount(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	default:
		likelihoodDistanceBinary(sum, block, terms, m.Dim, eta.slope, eta.offset, eta.run)
	}
}

func expectation(m dlsn.Model, sums []Sums, residual, weights *Vector, block []Vector, terms []term, eta Predictor) {
	dot, count := m.Link == dlsn.DotProduct, m.Edges == dlsn.Count
	switch {
	case !vectorised:
		expectationPortable(m, sums, residual, weights, block, terms, eta)
	case dot && count:
		expectationDotCount(sums, residual, weights, block, terms, m.Dim, eta.slope, eta.offset)
	case dot:
		expectationDotBinary(sums, residual, weights, block, terms, m.Dim, eta.slope, eta.offset)
	case count:
		expectationDistanceCount(sums, residual, weights, block, terms, m.Dim, eta.slope, eta.offset)
	default:
		expectationDistanceBinary(sums, residual, weights, block, terms, m.Dim, eta.slope, eta.offset)
	}
}
