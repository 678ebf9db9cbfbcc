package vec

import "math"

func expPortable(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Exp(v)
	}
}

func logPortable(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Log(v)
	}
}

func softplusPortable(dst, slope, x []float64) {
	for i, v := range x {
		slope[i] = 1 / (1 + math.Exp(-v))
		dst[i] = max(v, 0) + math.Log1p(math.Exp(-math.Abs(v)))
	}
}
