// Package series holds the constants that the portable and the generated
// kernels of package pairs share.
package series

const (
	// Lanes is the number of pairs in a vector.
	Lanes = 8
	// Limit bounds the argument of the exponential, so that no product overflows or is subnormal.
	Limit = 40
	// Core is added to every squared distance, so that coincident nodes have a gradient.
	Core = 1e-12
)

// Exp2 gives 2^f on [−1/2, 1/2] within 2e-7, from the constant term upwards.
var Exp2 = [...]float32{1, 0.693147181, 0.24022349, 0.0555038101, 0.00966636852, 0.00133813025}

// Log1p gives log(1 + e)/e, and so log(1 + e) on [0, 1] within 2e-8.
var Log1p = [...]float32{
	0.999999966, -0.49999445, 0.333181217, -0.24835399, 0.190768807,
	-0.136022476, 0.0775160868, -0.0290740647, 0.00512610214,
}

// SmallRate is the rate λ below which 1 − exp(−λ) would lose its digits.
const SmallRate = 0.1

// Chance gives (1 − exp(−λ))/λ below SmallRate.
var Chance = [...]float32{1, -1.0 / 2, 1.0 / 6, -1.0 / 24}
