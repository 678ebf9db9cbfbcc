package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/girf/internal/lanes/internal/series"
)

// A term is two offsets in bytes into the positions, and an edge.
const (
	lead      = series.Lead
	termBytes = 12
	termType  = "struct{ first, second uint32; edge float32 }"
	inputs    = "positions [][8]float32, terms []" + termType + ", dim int, slope, offset float32"
)

// variant selects a kernel. One for the plane has no loop over dimensions.
type variant struct{ dot, count, plane bool }

func (v variant) name() string {
	return map[bool]string{false: "Distance", true: "Dot"}[v.dot] +
		map[bool]string{false: "Binary", true: "Count"}[v.count] +
		map[bool]string{true: "Plane"}[v.plane]
}

// walk is the state of a loop over the terms. It computes each predictor some
// terms before it is needed, so that the wait for the square root does not add to
// that for the polynomial.
type walk struct {
	variant
	positions, term, last, nodeBytes reg.Register
	slope, offset                    vector
	ring                             operand.Mem  // the predictors of the next few terms
	slot                             reg.Register // where in the ring the current term's is
}

func (v variant) begin() walk {
	w := walk{variant: v, positions: address("positions"), term: address("terms"), slope: spread("slope"), offset: spread("offset")}
	w.last = end("terms", w.term, termBytes)
	w.nodeBytes = b.Load(b.Param("dim"), b.GP64())
	b.SHLQ(operand.Imm(5), w.nodeBytes)
	base := b.GP64()
	b.LEAQ(b.AllocLocal((lead+1)*vectorBytes).Offset(vectorBytes), base)
	b.ANDQ(operand.I8(-vectorBytes), base)
	w.slot = b.GP64()
	w.ring = operand.Mem{Base: base, Index: w.slot, Scale: 1}
	b.XORQ(w.slot, w.slot)
	repeat("fill", w.slot, operand.U32(lead*vectorBytes), func() {
		w.predict("fillAxis", 0)
		b.ADDQ(operand.Imm(termBytes), w.term)
		b.ADDQ(operand.Imm(vectorBytes), w.slot)
	})
	b.SUBQ(operand.U32(lead*termBytes), w.term)
	return w
}

// predict stores in the current slot the base-2 predictor of a term so far ahead.
func (w walk) predict(label string, ahead int) {
	first, second := b.GP64(), b.GP64()
	b.MOVL(at(w.term, ahead*termBytes), first.As32())
	b.MOVL(at(w.term, ahead*termBytes+4), second.As32())
	factors := func(axis int) (operand.Op, vector) {
		u := load(operand.Mem{Base: w.positions, Index: first, Scale: 1, Disp: axis * vectorBytes})
		v := operand.Mem{Base: w.positions, Index: second, Scale: 1, Disp: axis * vectorBytes}
		if w.dot {
			return v, u
		}
		b.VSUBPS(v, u, u)
		return u, u
	}
	var sum vector
	if w.plane {
		u, v := factors(0)
		sum = apply(b.VMULPS, u, v)
		u, v = factors(1)
		b.VFMADD231PS(u, v, sum)
	} else {
		sum = zero()
		limit := b.GP64()
		b.LEAQ(operand.Mem{Base: first, Index: w.nodeBytes, Scale: 1}, limit)
		repeat(label, first, limit, func() {
			u, v := factors(0)
			b.VFMADD231PS(u, v, sum)
			b.ADDQ(operand.Imm(vectorBytes), first)
			b.ADDQ(operand.Imm(vectorBytes), second)
		})
	}
	if !w.dot {
		b.VSQRTPS(sum, sum)
	}
	b.VFMADD213PS(w.offset, w.slope, sum)
	b.VMOVUPS(sum, w.ring)
}

// next returns the current term's predictor, in base 2, and its edge, and moves on.
func (w walk) next() (x, edge vector) {
	b.ANDQ(operand.U32(lead*vectorBytes-1), w.slot)
	x = load(w.ring)
	w.predict("axis", lead)
	b.ADDQ(operand.Imm(vectorBytes), w.slot)
	edge = apply(b.VBROADCASTSS, at(w.term, 8))
	b.ADDQ(operand.Imm(termBytes), w.term)
	return x, edge
}

// likelihood adds the base-2 log likelihood to sum, a run of terms at a time.
// For binary edges a run multiplies its factors 1 + 2^x and takes one logarithm.
func likelihood(v variant) {
	kernel("likelihood"+v.name(), "sum *[8]float64, "+inputs+", run int", func() {
		w, sum := v.begin(), pointer("sum")
		runBytes := b.Load(b.Param("run"), b.GP64())
		b.IMUL3Q(operand.U32(termBytes), runBytes, runBytes)
		// With its constants in memory the loop would wait for loads.
		e := newExponential()
		e.rounder, e.floor = load(e.rounder), load(e.floor)
		for k := range e.series {
			e.series[k] = load(e.series[k])
		}
		one := e.series[0]
		repeat("run", w.term, w.last, func() {
			stop := b.GP64()
			b.LEAQ(operand.Mem{Base: w.term, Index: runBytes, Scale: 1}, stop)
			b.CMPQ(stop, w.last)
			b.CMOVQHI(w.last, stop)
			linear := zero()
			if v.count {
				rates := zero()
				repeat("term", w.term, stop, func() {
					x, edge := w.next()
					b.VFMADD231PS(x, edge, linear)
					fraction, power := e.factors(apply(b.VMINPS, float(series.Overflow), x))
					b.VFMADD231PS(fraction, power, rates)
				})
				b.VFNMADD231PS(float(math.Log2E), rates, linear)
			} else {
				product := load(one)
				repeat("term", w.term, stop, func() {
					x, edge := w.next()
					if v.dot {
						// log(1 + 2^x) = max(x, 0) + log(1 + 2^−|x|), for x of any size.
						b.VFMSUB213PS(apply(b.VMAXPS, float(0), x), x, edge)
						b.VADDPS(edge, linear, linear)
						b.VORPS(bits(signBit), x, x)
					} else {
						b.VFMADD231PS(x, edge, linear)
					}
					factor, power := e.factors(x)
					b.VFMADD213PS(one, power, factor)
					b.VMULPS(factor, product, product)
				})
				b.VSUBPS(log2(product, 0), linear, linear)
			}
			widen(linear, sum)
		})
	})
}

// widen adds eight float32 to the eight float64 at sum.
func widen(v vector, sum reg.Register) {
	upper := b.XMM()
	b.VEXTRACTF128(operand.Imm(1), v, upper)
	for half, floats := range []operand.Op{v.AsX(), upper} {
		total := apply(b.VADDPD, at(sum, half*vectorBytes), apply(b.VCVTPS2PD, floats))
		b.VMOVUPD(total, at(sum, half*vectorBytes))
	}
}

// expectation adds each term's weighted mean and probability to two vectors of
// sums, and sets residual to the sum of the edges less their means.
func expectation(v variant) {
	kernel("expectation"+v.name(), "sums [][2][8]float32, residual, weights *[8]float32, "+inputs, func() {
		w, sums, e := v.begin(), address("sums"), newExponential()
		weights, residual := load(at(pointer("weights"), 0)), zero()
		repeat("term", w.term, w.last, func() {
			x, edge := w.next()
			mean := e.of(apply(b.VMINPS, float(series.Ceiling), x))
			if !v.count {
				b.VDIVPS(apply(b.VADDPS, float(1), mean), mean, mean)
			}
			b.VADDPS(apply(b.VSUBPS, mean, edge), residual, residual)
			probability := mean
			if v.count {
				probability = presence(mean, e)
			}
			for k, value := range []vector{mean, probability} {
				total := load(at(sums, k*vectorBytes))
				b.VFMADD231PS(value, weights, total)
				b.VMOVUPS(total, at(sums, k*vectorBytes))
			}
			b.ADDQ(operand.Imm(2*vectorBytes), sums)
		})
		b.VMOVUPS(residual, at(pointer("residual"), 0))
	})
}

// presence returns 1 − e^−rate.
func presence(rate vector, e exponential) vector {
	large := apply(b.VSUBPS, e.of(apply(b.VMULPS, float(-math.Log2E), rate)), load(float(1)))
	small := apply(b.VMULPS, horner(rate, coefficients(series.Presence[:])), rate)
	b.VBLENDVPS(apply(b.VSUBPS, float(series.SmallRate), rate), small, large, large)
	return large
}
