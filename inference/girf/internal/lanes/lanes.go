// Package lanes holds the filter's kernels. They work in float32 on a block of
// eight particles, one in each lane of a vector; a block is a vector for each
// coordinate. Each kernel has an AVX2 form and a portable twin.
package lanes

import (
	"math"

	"github.com/reprise/reprise/inference/girf/internal/lanes/internal/series"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/numerics/rng"
)

//go:generate go run ./internal/generate -out kernels_amd64.s -stubs kernels_amd64.go -pkg lanes

// Width is the number of particles in a block.
const Width = 8

// Vector is one number for each particle of a block.
type Vector = [Width]float32

const vectorBytes = 4 * Width

// Rows returns the length of a block that holds the given number of coordinates.
// It is even, since normal draws come in twos.
func Rows(coordinates int) int { return coordinates + coordinates%2 }

// Generator is a xoshiro128+ generator in each lane.
type Generator [4][Width]uint32

// NewGenerator seeds the lanes from a stream.
func NewGenerator(random *rng.Stream) (g Generator) {
	for word := range g {
		for lane := range Width {
			g[word][lane] = uint32(random.Uint64() >> 32)
		}
	}
	for lane := range Width {
		g[0][lane] |= 1 // A state of zeros would stay so.
	}
	return g
}

// Move sets each number x of a block to decay·x + deviation·z, for independent
// standard normal z. No z exceeds 6.56 in size.
func (g *Generator) Move(block []Vector, decay, deviation float64) {
	move(block[:Rows(len(block)):len(block)], (*[4][Width]uint32)(g), float32(decay), float32(deviation))
}

// Gather fills a block with the particles of a cloud, a run of such blocks, that
// have the given numbers. These must not decrease.
func Gather(block, cloud []Vector, ancestors *[Width]int) {
	var numbers [Width]int32
	for lane, ancestor := range ancestors {
		numbers[lane] = int32(ancestor)
	}
	rows, copied := len(block), -1
	for _, ancestor := range ancestors {
		if source := ancestor / Width; source != copied {
			pick(block, cloud[source*rows:][:rows], &numbers, int32(source*Width))
			copied = source
		}
	}
}

// A term is a pair: where in a block its two nodes start, in bytes, and its edge.
type term = struct {
	first, second uint32
	edge          float32
}

// Pairs is the observed pairs of a snapshot, laid out for the kernels.
type Pairs struct {
	model         dlsn.Model
	coordinates   int
	terms         []term
	logFactorials float64
}

// Load replaces the pairs by the observed ones of a snapshot.
func (p *Pairs) Load(model dlsn.Model, nodes int, snapshot dlsn.Snapshot) {
	*p = Pairs{model: model, coordinates: nodes * model.Dim, terms: p.terms[:0]}
	nodeBytes := model.Dim * vectorBytes
	for k, pair := range dlsn.Pairs(nodes) {
		y := snapshot[k]
		if y != dlsn.Unobserved {
			p.terms = append(p.terms, term{uint32(pair.I * nodeBytes), uint32(pair.J * nodeBytes), float32(y)})
		}
		if y > 1 {
			logFactorial, _ := math.Lgamma(float64(y) + 1)
			p.logFactorials += logFactorial
		}
	}
	// The assembly reads this far past the last term, and discards what it computes.
	p.terms = append(p.terms, make([]term, series.Lead)...)[:len(p.terms)]
}

// Len returns the number of pairs.
func (p *Pairs) Len() int { return len(p.terms) }

// MaxAlpha is the largest α at which 1 + e^η fits a float32 for every distance.
const MaxAlpha = 80

// Predictor is the linear predictor in base 2, as offset + slope·g for the
// distance or dot product g.
type Predictor struct {
	slope, offset float32
	run           int // the terms that a float32 gathers before it is added to a float64
}

// NewPredictor returns the predictor at positions that are multiplied by scale.
func NewPredictor(model dlsn.Model, alpha, scale float64) Predictor {
	const exponentRange = 125
	p := Predictor{float32(scale * scale * math.Log2E), float32(alpha * math.Log2E), exponentRange}
	if model.Link == dlsn.Distance {
		p.slope = float32(-scale * math.Log2E)
		if model.Edges == dlsn.Binary && alpha > 0 {
			p.run = max(int(exponentRange/math.Log2(1+math.Exp(alpha))), 1)
		}
	}
	return p
}

// LogLikelihood sets dst to the log likelihood of each particle of a block.
func (p *Pairs) LogLikelihood(dst *[Width]float64, block []Vector, eta Predictor) {
	*dst = [Width]float64{}
	if len(p.terms) == 0 {
		return
	}
	likelihood(p.model, dst, block[:p.coordinates], p.terms, eta)
	for lane, value := range dst {
		dst[lane] = value*math.Ln2 - p.logFactorials
	}
}

// Sums holds, lane by lane, the weighted sums of a pair's mean and of the
// probability that it has an edge.
type Sums = [2]Vector

// Expect adds a block to the sums of each pair. It sets slope to the derivative
// in α of each particle's log likelihood.
func (p *Pairs) Expect(sums []Sums, slope, weights *Vector, block []Vector, eta Predictor) {
	*slope = Vector{}
	if len(p.terms) > 0 {
		expectation(p.model, sums[:len(p.terms)], slope, weights, block[:p.coordinates], p.terms, eta)
	}
}

// vectorised selects the assembly. No kernel may be given an empty slice.
var vectorised = cpu.AVX2()
