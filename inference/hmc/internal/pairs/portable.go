package pairs

import (
	"math"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

// kernels are the passes over a batch of rows, for one link and one family. The
// slices x, y, slope and sum hold the rows from, …, to−1, each padded to whole vectors.
type kernels struct {
	// affinity sets x to minus the distance, or to the dot product, of each pair.
	// Coordinate k of node i is u[k·stride+i].
	affinity func(x, u []float32, stride, from, to int)
	// slope replaces x by the residual y − mean, divided by x for the distance link.
	slope func(x, y []float32, alpha float32)
	// scatter turns the slopes into the gradient in the first axes of u. It sets rows
	// to the part from the partners before each node, and adds the rest to columns.
	scatter func(rows, columns, slope, u []float32, stride, from, to int)
	axes    int // how many scatter does in one call
	// measure sets sums to the fields of a Fit, in order.
	measure func(sums *[6]float32, x, y []float32, alpha float32)
	// addMean adds the expected value of each pair to sum.
	addMean func(sum, x []float32, alpha float32)
	// addProbability adds the chance that each pair is not zero to sum.
	addProbability func(sum, x []float32, alpha float32)
}

// Variant is one of the four observation models. The zero value has binary
// edges and the distance link.
type Variant struct {
	Dot    bool // the linear predictor is α + uᵢᵀuⱼ, not α − ‖uᵢ − uⱼ‖
	Counts bool // edges are Poisson with a log link, not Bernoulli with a logit link
}

func (v Variant) portable() kernels {
	return kernels{v.affinity, v.slope, v.scatter, 1, v.measure, v.addMean, v.addProbability}
}

func (v Variant) affinity(x, u []float32, stride, from, to int) {
	for i := from; i < to; i++ {
		row := x[:padded(i)]
		x = x[len(row):]
		clear(row)
		for k := 0; k < len(u); k += stride {
			own := u[k+i]
			for j, other := range u[k : k+len(row)] {
				if v.Dot {
					row[j] += own * other
				} else {
					row[j] += (own - other) * (own - other)
				}
			}
		}
		if !v.Dot {
			for j, square := range row {
				row[j] = -float32(math.Sqrt(float64(square + series.Core)))
			}
		}
	}
}

func (v Variant) slope(x, y []float32, alpha float32) {
	for k, affinity := range x {
		switch {
		case y[k] < 0:
			x[k] = 0
		case v.Dot:
			x[k] = y[k] - v.mean(alpha+affinity)
		default:
			x[k] = (y[k] - v.mean(alpha+affinity)) / affinity
		}
	}
}

func (v Variant) scatter(rows, columns, slope, u []float32, _, from, to int) {
	for i := from; i < to; i++ {
		var sum float32
		for j, c := range slope[:i] {
			if v.Dot {
				sum += c * u[j]
				columns[j] += c * u[i]
			} else {
				sum += c * (u[i] - u[j])
				columns[j] -= c * (u[i] - u[j])
			}
		}
		rows[i], slope = sum, slope[padded(i):]
	}
}

func (v Variant) measure(sums *[6]float32, x, y []float32, alpha float32) {
	var totals [6]float64
	for k, affinity := range x {
		if y[k] < 0 {
			continue
		}
		eta := alpha + affinity
		mean := v.mean(eta)
		variance, cumulant := mean, mean
		if !v.Counts {
			e := exp(min(eta, -eta))
			variance, cumulant = e/((1+e)*(1+e)), max(eta, 0)+e*polynomial(series.Log1p[:], e)
		}
		totals[0] += float64(y[k]*eta - cumulant)
		totals[1] += float64(y[k] - mean)
		totals[2] += float64((y[k] - mean) * affinity)
		totals[3] += float64(variance)
		totals[4] += float64(variance * affinity)
		totals[5] += float64(variance * affinity * affinity)
	}
	for k, total := range totals {
		sums[k] = float32(total)
	}
}

func (v Variant) addMean(sum, x []float32, alpha float32) {
	for k, affinity := range x {
		sum[k] += v.mean(alpha + affinity)
	}
}

func (v Variant) addProbability(sum, x []float32, alpha float32) {
	for k, affinity := range x {
		switch mean := v.mean(alpha + affinity); {
		case !v.Counts:
			sum[k] += mean
		case mean < series.SmallRate:
			sum[k] += mean * polynomial(series.Chance[:], mean)
		default:
			sum[k] += 1 - exp(-mean)
		}
	}
}

func (v Variant) mean(eta float32) float32 {
	if v.Counts {
		return exp(eta)
	}
	return 1 / (1 + exp(-eta))
}

// exp is the exponential of x clamped to ±series.Limit.
func exp(x float32) float32 {
	if x > series.Limit {
		x = series.Limit
	} else if x < -series.Limit {
		x = -series.Limit
	}
	const bias = 127
	z := x * math.Log2E
	exponent := int32(z + (bias + 0.5))
	f, c := z-float32(exponent-bias), &series.Exp2
	return (c[0] + f*(c[1]+f*(c[2]+f*(c[3]+f*(c[4]+f*c[5]))))) * math.Float32frombits(uint32(exponent)<<23)
}

func polynomial(coefficients []float32, x float32) (sum float32) {
	for k := len(coefficients) - 1; k >= 0; k-- {
		sum = sum*x + coefficients[k]
	}
	return sum
}
