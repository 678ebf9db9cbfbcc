// Package series holds the polynomials that the portable and the AVX2
// elementary functions share. Each is a Chebyshev fit, highest power first.
package series

// Ln2High + Ln2Low is log 2. The low 21 bits of Ln2High are zero, so its product
// with a binary exponent is exact.
const (
	Ln2High = 6.93147180369123816490e-01
	Ln2Low  = 1.90821492927058770002e-10
)

// Below ExpMin the exponential rounds to zero, and above ExpMax to infinity.
const (
	ExpMin = -746.0
	ExpMax = 710.0
)

// Round is a number whose addition rounds to an integer, which is then in the
// low bits of the sum.
const Round = 0x1.8p52

// Exp is (exp(r) − 1 − r)/r² for |r| ≤ (log 2)/2, within 1.1e-16.
var Exp = [...]float64{
	2.510038549551032e-08, 2.7620088445409746e-07, 2.7557268459997064e-06, 2.4801521295954376e-05,
	0.00019841269863053618, 0.0013888888917213717, 0.008333333333330062, 0.04166666666662413,
	0.16666666666666669, 0.5000000000000001,
}

// Log is (2 atanh(s) − 2s)/s³ as a polynomial in s², for |s| ≤ 3 − 2√2, within
// 3.1e-16. With s = f/(2 + f), 2 atanh(s) is log(1 + f).
var Log = [...]float64{
	0.14616585424888623, 0.15331710618210773, 0.18182889455674947, 0.22222211130259878,
	0.2857142862600327, 0.39999999999899444, 0.666666666666667,
}

// Log1p is the function of Log for |s| ≤ 1/3, which covers 0 ≤ f ≤ 1, within 9.1e-17.
var Log1p = [...]float64{
	0.1616404561194353, 0.08800738486144674, 0.12001072809590713, 0.13314144209654935,
	0.15385570064958623, 0.18181789436132859, 0.22222222717427864, 0.2857142856710876,
	0.40000000000014585, 0.6666666666666666,
}

// Wide is the number of elements that an AVX-512 kernel takes at a time.
const Wide = 32
