// Package series holds the polynomials that the assembly kernels share with
// their portable twins. Each is a minimax fit, with its constant term first.
package series

var (
	// Exp2 is 2^f for |f| ≤ ½, to a relative error of 3e-6.
	Exp2 = [...]float32{1, 0.693124193, 0.240240986, 0.0559064247, 0.00958285299}
	// Log2 is log₂(1+z)/z for √½ ≤ 1+z ≤ √2, to 2e-6.
	Log2 = [...]float32{1.44269631, -0.721367694, 0.480648704, -0.359184796, 0.295099747, -0.270977482, 0.176167148}
	// Sin is sin(πx/2)/x in powers of x² for |x| ≤ 1; the sine is right to 6e-7.
	Sin = [...]float32{1.57079101, -0.64589285, 0.0794343448, -0.00433309537}
	// Cos is cos(πx/2) in powers of x² for |x| ≤ 1, to 5e-8.
	Cos = [...]float32{0.999999954, -1.23369822, 0.253650746, -0.0208106298, 0.000858191633}
	// Presence is (1 − e^−λ)/λ for λ below SmallRate, where the difference would
	// lose its digits. It is the Taylor series, right to 4e-6.
	Presence = [...]float32{1, -1.0 / 2, 1.0 / 6, -1.0 / 24, 1.0 / 120}
)

const (
	// Lead is how many terms ahead a kernel computes predictors. It is a power of two.
	Lead = 8
	// SmallRate ends the range of Presence.
	SmallRate = 0.3
	// Rounder plus a small x has round(x) + 127 in its low bits: shifted into the
	// exponent, they are the float 2^round(x).
	Rounder = 3<<22 + 127
	// Floor is the least power of two that is computed; it keeps clear of subnormals.
	Floor = -100
	// Ceiling is the greatest power of two in an expectation, which must stay finite.
	Ceiling = 100
	// Overflow is the power of two that is infinite. A likelihood lets a rate reach
	// it, so that the particle gets no weight.
	Overflow = 128
	// RootHalf is the bits of √½.
	RootHalf = 0x3f3504f3
)
