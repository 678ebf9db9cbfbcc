package lanes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/inference/girf/internal/lanes/internal/series"
	"github.com/reprise/reprise/models/dlsn"
)

const signBit = 1 << 31

func movePortable(block []Vector, state *[4][Width]uint32, decay, deviation float32) {
	for row := 0; row < len(block); row += 2 {
		for lane := range Width {
			word := xoshiro(state, lane)
			radius := deviation * sqrt(-2*math.Ln2*log2(float32(word&^signBit|1)*0x1p-31))
			radius = math.Float32frombits(math.Float32bits(radius) ^ word&signBit)
			angle := float32(int32(xoshiro(state, lane))) * 0x1p-31
			block[row][lane] = decay*block[row][lane] + radius*angle*horner(angle*angle, series.Sin[:])
			block[row+1][lane] = decay*block[row+1][lane] + radius*horner(angle*angle, series.Cos[:])
		}
	}
}

func xoshiro(state *[4][Width]uint32, lane int) uint32 {
	a, b, c, d := state[0][lane], state[1][lane], state[2][lane], state[3][lane]
	word := a + d
	c, d = c^a, d^b
	state[0][lane], state[1][lane], state[2][lane], state[3][lane] = a^d, b^c, c^b<<9, bits.RotateLeft32(d, 11)
	return word
}

func pickPortable(dst, src []Vector, ancestors *[Width]int32, first int32) {
	for lane, ancestor := range ancestors {
		if from := ancestor - first; from >= 0 && from < Width {
			for row := range dst {
				dst[row][lane] = src[row][from]
			}
		}
	}
}

// predict sets x to a pair's linear predictor, in base 2.
func predict(x *Vector, m dlsn.Model, block []Vector, t term, eta Predictor) {
	*x = Vector{}
	first, second := block[t.first/vectorBytes:][:m.Dim], block[t.second/vectorBytes:][:m.Dim]
	for axis := range first {
		u, v := &first[axis], &second[axis]
		for lane := range Width {
			if m.Link == dlsn.DotProduct {
				x[lane] += u[lane] * v[lane]
			} else {
				x[lane] += (u[lane] - v[lane]) * (u[lane] - v[lane])
			}
		}
	}
	for lane := range Width {
		if m.Link == dlsn.Distance {
			x[lane] = sqrt(x[lane])
		}
		x[lane] = eta.offset + eta.slope*x[lane]
	}
}

func likelihoodPortable(m dlsn.Model, sum *[Width]float64, block []Vector, terms []term, eta Predictor) {
	for run := range slices.Chunk(terms, eta.run) {
		var predictors, linear, rates Vector
		product := Vector{1, 1, 1, 1, 1, 1, 1, 1}
		for _, t := range run {
			predict(&predictors, m, block, t, eta)
			for lane := range Width {
				switch x := predictors[lane]; {
				case m.Edges == dlsn.Count:
					linear[lane] += t.edge * x
					rates[lane] += exp2(x, series.Overflow)
				case m.Link == dlsn.DotProduct:
					size := math.Float32frombits(math.Float32bits(x) &^ signBit)
					linear[lane] += t.edge*x - (x+size)/2
					product[lane] *= 1 + exp2(-size, series.Overflow)
				default:
					linear[lane] += t.edge * x
					product[lane] *= 1 + exp2(x, series.Overflow)
				}
			}
		}
		for lane := range Width {
			sum[lane] += float64(linear[lane] - math.Log2E*rates[lane] - log2(product[lane]))
		}
	}
}

func expectationPortable(m dlsn.Model, sums []Sums, residual, weights *Vector, block []Vector, terms []term, eta Predictor) {
	var predictors Vector
	for k, t := range terms {
		predict(&predictors, m, block, t, eta)
		for lane := range Width {
			mean := exp2(predictors[lane], series.Ceiling)
			var probability float32
			switch {
			case m.Edges == dlsn.Binary:
				mean /= 1 + mean
				probability = mean
			case mean < series.SmallRate:
				probability = mean * horner(mean, series.Presence[:])
			default:
				probability = 1 - exp2(-math.Log2E*mean, 0)
			}
			residual[lane] += t.edge - mean
			sums[k][0][lane] += weights[lane] * mean
			sums[k][1][lane] += weights[lane] * probability
		}
	}
}

// exp2 returns 2^x, with x held between the floor and a ceiling.
func exp2(x, ceiling float32) float32 {
	if x < series.Floor {
		x = series.Floor
	} else if x > ceiling {
		x = ceiling
	}
	rounded, c := x+series.Rounder, &series.Exp2
	f := x - (rounded - series.Rounder)
	return (1 + f*(c[1]+f*(c[2]+f*(c[3]+f*c[4])))) * math.Float32frombits(math.Float32bits(rounded)<<23)
}

func log2(x float32) float32 {
	exponent := int32(math.Float32bits(x)-series.RootHalf) >> 23
	z := math.Float32frombits(math.Float32bits(x)-uint32(exponent<<23)) - 1
	return float32(exponent) + z*horner(z, series.Log2[:])
}

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func horner(x float32, coefficients []float32) (sum float32) {
	for k := len(coefficients) - 1; k >= 0; k-- {
		sum = sum*x + coefficients[k]
	}
	return sum
}
