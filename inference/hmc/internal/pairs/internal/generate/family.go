package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

func family(binary bool) string { return choose(binary, "Bernoulli", "Poisson") }

// polynomials evaluates one polynomial at several vectors. Issuing each
// instruction for all of them in turn hides its latency.
func polynomials(coefficients []float32, xs ...reg.VecVirtual) (sums []reg.VecVirtual) {
	last := len(coefficients) - 1
	for range xs {
		sums = append(sums, let(b.VMOVUPS, splat(coefficients[last])))
	}
	for k := last - 1; k >= 0; k-- {
		for v, x := range xs {
			b.VFMADD213PS(splat(coefficients[k]), x, sums[v])
		}
	}
	return sums
}

func polynomial(coefficients []float32, x reg.VecVirtual) reg.VecVirtual {
	return polynomials(coefficients, x)[0]
}

// exps returns exp(sign·x) for each vector, with x clamped.
func exps(sign float32, xs ...reg.VecVirtual) []reg.VecVirtual {
	var zs, wholes []reg.VecVirtual
	for _, x := range xs {
		z := let(b.VMINPS, splat(series.Limit), x)
		b.VMAXPS(splat(-series.Limit), z, z)
		zs = append(zs, let(b.VMULPS, splat(sign*math.Log2E), z))
	}
	for _, z := range zs {
		// Adding 1.5·2²³ rounds z, and leaves the integer in the low bits.
		const rounder = 3 << 22
		whole := let(b.VADDPS, splat(rounder), z)
		b.VSUBPS(let(b.VSUBPS, splat(rounder), whole), z, z)
		wholes = append(wholes, let(b.VPSLLD, operand.U8(23), whole))
	}
	powers := polynomials(series.Exp2[:], zs...)
	for v, power := range powers {
		b.VPADDD(wholes[v], power, power)
	}
	return powers
}

func exp(sign float32, x reg.VecVirtual) reg.VecVirtual { return exps(sign, x)[0] }

func broadcastAlpha() reg.VecVirtual {
	scalar, err := b.Param("alpha").Resolve()
	if err != nil {
		panic(err)
	}
	return let(b.VBROADCASTSS, scalar.Addr)
}

// eachVector runs body over the slice x, with the affinities and the linear predictors loaded.
func eachVector(body func(index reg.Register, x, eta reg.VecVirtual)) {
	alpha, xs := broadcastAlpha(), base("x")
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
		alpha, x, y := broadcastAlpha(), operand.Mem{Base: base("x")}, operand.Mem{Base: base("y")}
		left, sign := b.Load(b.Param("x").Len(), b.GP64()), float32(1)
		if binary {
			sign = -1
		}
		for _, width := range []int{4, 1} {
			top, done := fmt.Sprint("by", width), fmt.Sprint("below", width)
			b.Label(top)
			b.CMPQ(left, operand.U8(width*series.Lanes))
			b.JLT(operand.LabelRef(done))
			var etas []reg.VecVirtual
			for v := range width {
				etas = append(etas, let(b.VADDPS, x.Offset(v*vectorBytes), alpha))
			}
			for v, e := range exps(sign, etas...) {
				storeSlope(binary, distance, e, x.Offset(v*vectorBytes), let(b.VMOVUPS, y.Offset(v*vectorBytes)))
			}
			b.ADDQ(operand.U32(width*vectorBytes), x.Base)
			b.ADDQ(operand.U32(width*vectorBytes), y.Base)
			b.SUBQ(operand.U8(width*series.Lanes), left)
			b.JMP(operand.LabelRef(top))
			b.Label(done)
		}
	})
}

// storeSlope finishes one vector, given e = exp(−η) for binary edges and exp(η) for counts.
func storeSlope(binary, distance bool, e reg.VecVirtual, x operand.Mem, y reg.VecVirtual) {
	var c reg.VecVirtual
	if binary {
		// y − 1/q is (yq − 1)/q, which shares one division with the distance.
		q := let(b.VADDPS, splat(1), e)
		c = let(b.VMOVAPS, q)
		b.VFMSUB213PS(splat(1), y, c)
		if distance {
			b.VMULPS(x, q, q)
		}
		b.VDIVPS(q, c, c)
	} else if c = let(b.VSUBPS, e, y); distance {
		b.VDIVPS(x, c, c)
	}
	keepObserved(y, c)
	b.VMOVUPS(c, x)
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
