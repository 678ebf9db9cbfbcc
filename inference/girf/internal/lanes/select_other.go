//go:build !amd64 || purego

package lanes

import "github.com/reprise/reprise/models/dlsn"

func move(block []Vector, state *[4][Width]uint32, decay, deviation float32) {
	movePortable(block, state, decay, deviation)
}

func pick(dst, src []Vector, ancestors *[Width]int32, first int32) {
	pickPortable(dst, src, ancestors, first)
}

func likelihood(m dlsn.Model, sum *[Width]float64, block []Vector, terms []term, eta Predictor) {
	likelihoodPortable(m, sum, block, terms, eta)
}

func expectation(m dlsn.Model, sums []Sums, residual, weights *Vector, block []Vector, terms []term, eta Predictor) {
	expectationPortable(m, sums, residual, weights, block, terms, eta)
}
