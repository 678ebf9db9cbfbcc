package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

func family(binary bool) string { return choose(binary, "Bernoulli", "Poisson") }

func polynomial(coefficients []float32, x reg.VecVirtual) reg.VecVirtual {
	last := len(coefficients) - 1
	sum := let(b.VMOVUPS, splat(coefficients[last]))
	for k := last - 1; k >= 0; k-- {
		b.VFMADD213PS(splat(coefficients[k]), x, sum)
	}
	return sum
}

// exp returns exp(sign·x), with x clamped.
func exp(sign float32, x reg.VecVirtual) reg.VecVirtual {
	z := let(b.VMINPS, splat(series.Limit), x)
	b.VMAXPS(splat(-series.Limit), z, z)
	b.VMULPS(splat(sign*math.Log2E), z, z)
	whole := let(b.VCVTPS2DQ, z)
	b.VSUBPS(let(b.VCVTDQ2PS, whole), z, z)
	b.VPSLLD(operand.U8(23), whole, whole)
	return let(b.VPADDD, whole, polynomial(series.Exp2[:], z))
}

// eachVector runs body over the slice x, with the affinities and the linear predictors loaded.
func eachVector(body func(index reg.Register, x, eta reg.VecVirtual)) {
	scalar, err := b.Param("alpha").Resolve()
	if err != nil {
		panic(err)
	}
	alpha, xs := let(b.VBROADCASTSS, scalar.Addr), base("x")
	index, length := counter(), b.Load(b.Param("x").Len(), b.GP64())
	count("vector", index, length, series.Lanes, func() {
		x := let(b.VMOVUPS, at(xs, index))
		body(index, x, let(b.VADDPS, x, alpha))
	})
}

// keepObserved clears the lanes of each vector where y is negative.
func keepObserved(y reg.VecVirtual, vectors ...reg.VecVirtual) {
	missing := let(b.VPSRAD, operand.U8(31), y)
	for _, v := range vectors {
		b.VANDNPS(v, missing, v)
	}
}

func slope(binary, distance bool) {
	kernel("slope"+family(binary)+choose(distance, "Distance", "Dot"), "x, y []float32, alpha float32", func() {
		dst, ys := base("x"), base("y")
		eachVector(func(index reg.Register, x, eta reg.VecVirtual) {
			y := let(b.VMOVUPS, at(ys, index))
			var c reg.VecVirtual
			if binary {
				// y − 1/q is (yq − 1)/q, which shares one division with the distance.
				q := let(b.VADDPS, splat(1), exp(-1, eta))
				c = let(b.VMOVAPS, q)
				b.VFMSUB213PS(splat(1), y, c)
				if distance {
					b.VMULPS(x, q, q)
				}
				b.VDIVPS(q, c, c)
			} else if c = let(b.VSUBPS, exp(1, eta), y); distance {
				b.VDIVPS(x, c, c)
			}
			keepObserved(y, c)
			b.VMOVUPS(c, at(dst, index))
		})
	})
}

func measure(binary bool) {
	kernel("measure"+family(binary), "sums *[6]float32, x, y []float32, alpha float32", func() {
		ys, sign := base("y"), signBit()
		var sums [6]reg.VecVirtual
		for k := range sums {
			sums[k] = zero()
		}
		eachVector(func(index reg.Register, x, eta reg.VecVirtual) {
			var mean, variance, cumulant reg.VecVirtual
			if binary {
				e := exp(1, let(b.VORPS, sign, eta))
				cumulant = let(b.VMAXPS, zero(), eta)
				b.VFMADD231PS(e, polynomial(series.Log1p[:], e), cumulant)
				mean = let(b.VDIVPS, let(b.VADDPS, splat(1), e), let(b.VMOVUPS, splat(1)))
				smaller := let(b.VMULPS, e, mean)
				variance = let(b.VMULPS, smaller, mean)
				b.VBLENDVPS(eta, smaller, mean, mean)
			} else {
				mean = exp(1, eta)
				variance, cumulant = mean, mean
			}
			y := let(b.VMOVUPS, at(ys, index))
			b.VFMSUB213PS(cumulant, y, eta)
			residual := let(b.VSUBPS, mean, y)
			keepObserved(y, eta, residual, variance)
			b.VADDPS(eta, sums[0], sums[0])
			b.VADDPS(residual, sums[1], sums[1])
			b.VFMADD231PS(x, residual, sums[2])
			b.VADDPS(variance, sums[3], sums[3])
			b.VMULPS(x, variance, variance)
			b.VADDPS(variance, sums[4], sums[4])
			b.VFMADD231PS(x, variance, sums[5])
		})
		dst := integer("sums")
		for k, sum := range sums {
			b.VMOVSS(total(sum), operand.Mem{Base: dst, Disp: 4 * k})
		}
	})
}

func addMean(binary bool) {
	kernel("addMean"+family(binary), "sum, x []float32, alpha float32", func() {
		sum := base("sum")
		eachVector(func(index reg.Register, _, eta reg.VecVirtual) {
			var mean reg.VecVirtual
			if binary {
				mean = let(b.VDIVPS, let(b.VADDPS, splat(1), exp(-1, eta)), let(b.VMOVUPS, splat(1)))
			} else {
				mean = exp(1, eta)
			}
			b.VMOVUPS(let(b.VADDPS, at(sum, index), mean), at(sum, index))
		})
	})
}

func addPoissonProbability() {
	kernel("addProbabilityPoisson", "sum, x []float32, alpha float32", func() {
		sum := base("sum")
		eachVector(func(index reg.Register, _, eta reg.VecVirtual) {
			rate := exp(1, eta)
			small := let(b.VMULPS, rate, polynomial(series.Chance[:], rate))
			chance := let(b.VSUBPS, exp(-1, rate), let(b.VMOVUPS, splat(1)))
			b.VBLENDVPS(let(b.VSUBPS, splat(series.SmallRate), rate), small, chance, chance)
			b.VMOVUPS(let(b.VADDPS, at(sum, index), chance), at(sum, index))
		})
	})
}
