package vec

import (
	"math"

	"github.com/reprise/reprise/numerics/vec/internal/series"
)

func expPortable(dst, x []float64) {
	for i, v := range x {
		dst[i] = expOne(v)
	}
}

func logPortable(dst, x []float64) {
	for i, v := range x {
		dst[i] = logOne(v)
	}
}

func softplusPortable(dst, slope, x []float64) {
	for i, v := range x {
		e := expOne(-math.Abs(v))
		s := e / (2 + e)
		z := s * s
		c := &series.Log1p
		p := ((((((((c[0]*z+c[1])*z+c[2])*z+c[3])*z+c[4])*z+c[5])*z+c[6])*z+c[7])*z+c[8])*z + c[9]
		top := 1.0
		if v < 0 {
			top, v = e, 0
		}
		slope[i] = top / (1 + e)
		dst[i] = v + (e - s*(e-z*p)) // 2s = e − s·e, which keeps the leading term exact.
	}
}

// expOne writes x as k·log 2 + r. It applies 2^k in two halves, so that
// overflow and gradual underflow come from the multiplications themselves.
func expOne(x float64) float64 {
	switch {
	case x < series.ExpMin:
		return 0
	case x > series.ExpMax:
		return math.Inf(1)
	case math.IsNaN(x):
		return x
	}
	shifted := x*math.Log2E + series.Round
	k := shifted - series.Round
	r := (x - k*series.Ln2High) - k*series.Ln2Low
	c := &series.Exp
	p := ((((((((c[0]*r+c[1])*r+c[2])*r+c[3])*r+c[4])*r+c[5])*r+c[6])*r+c[7])*r+c[8])*r + c[9]
	n := int32(math.Float64bits(shifted))
	return ((p*r+1)*r + 1) * powerOfTwo(n>>1) * powerOfTwo(n-n>>1)
}

func powerOfTwo(n int32) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// logOne writes x as 2^k·(1 + f) with 1 + f between √½ and √2.
func logOne(x float64) float64 {
	k := 0.0
	switch {
	case x == 0:
		return math.Inf(-1)
	case x < 0:
		return math.NaN()
	case !(x <= math.MaxFloat64):
		return x
	case x < 0x1p-1022:
		x, k = x*0x1p54, -54
	}
	bits := int64(math.Float64bits(x))
	n := (bits - int64(math.Float64bits(math.Sqrt2/2))) >> 52
	k += float64(n)
	f := math.Float64frombits(uint64(bits-n<<52)) - 1
	s := f / (2 + f)
	z := s * s
	c := &series.Log
	p := (((((c[0]*z+c[1])*z+c[2])*z+c[3])*z+c[4])*z+c[5])*z + c[6]
	return k*series.Ln2High + (k*series.Ln2Low + (f - s*(f-z*p)))
}
