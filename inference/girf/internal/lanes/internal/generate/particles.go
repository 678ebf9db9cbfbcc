package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"

	"github.com/reprise/reprise/inference/girf/internal/lanes/internal/series"
)

// move sets x to decay·x + deviation·z, two vectors at a time, by the Box-Muller
// transform of two random words.
func move() {
	kernel("moveAVX2", "positions [][8]float32, state *[4][8]uint32, decay, deviation float32", func() {
		row, saved := address("positions"), pointer("state")
		last, decay, deviation := end("positions", row, vectorBytes), spread("decay"), spread("deviation")
		var state [4]vector
		for k := range state {
			state[k] = load(at(saved, k*vectorBytes))
		}
		repeat("pair", row, last, func() {
			// The top bit of the first word is the sign of the radius, so that the
			// angle need cover only half a turn.
			word := xoshiro(state)
			uniform := apply(b.VCVTDQ2PS, apply(b.VORPS, bits(1), apply(b.VANDPS, bits(signBit-1), word)))
			radius := apply(b.VSQRTPS, apply(b.VMULPS, float(-2*math.Ln2), log2(uniform, -31)))
			b.VMULPS(apply(b.VXORPS, deviation, apply(b.VANDPS, bits(signBit), word)), radius, radius)
			angle := apply(b.VMULPS, float(0x1p-31), apply(b.VCVTDQ2PS, xoshiro(state)))
			square := apply(b.VMULPS, angle, angle)
			sine := apply(b.VMULPS, angle, horner(square, coefficients(series.Sin[:])))
			for k, direction := range []vector{sine, horner(square, coefficients(series.Cos[:]))} {
				moved := apply(b.VMULPS, at(row, k*vectorBytes), decay)
				b.VFMADD231PS(direction, radius, moved)
				b.VMOVUPS(moved, at(row, k*vectorBytes))
			}
			b.ADDQ(operand.Imm(2*vectorBytes), row)
		})
		for k := range state {
			b.VMOVUPS(state[k], at(saved, k*vectorBytes))
		}
	})
}

// xoshiro advances a xoshiro128+ generator in each lane.
func xoshiro(s [4]vector) vector {
	word, shifted := apply(b.VPADDD, s[0], s[3]), apply(b.VPSLLD, operand.Imm(9), s[1])
	b.VPXOR(s[0], s[2], s[2])
	b.VPXOR(s[1], s[3], s[3])
	b.VPXOR(s[2], s[1], s[1])
	b.VPXOR(s[3], s[0], s[0])
	b.VPXOR(shifted, s[2], s[2])
	b.VPOR(apply(b.VPSLLD, operand.Imm(11), s[3]), apply(b.VPSRLD, operand.Imm(21), s[3]), s[3])
	return word
}

// pick copies into each lane the lane of src that is numbered ancestor − first,
// and leaves it alone where that is negative.
func pick() {
	kernel("pickAVX2", "dst, src [][8]float32, ancestors *[8]int32, first int32", func() {
		to, from := address("dst"), address("src")
		last, first := end("dst", to, vectorBytes), b.XMM()
		b.VMOVD(b.Load(b.Param("first"), b.GP32()), first)
		lane := apply(b.VPSUBD, apply(b.VPBROADCASTD, first), load(at(pointer("ancestors"), 0)))
		repeat("row", to, last, func() {
			picked := apply(b.VPERMPS, at(from, 0), lane)
			b.VBLENDVPS(lane, at(to, 0), picked, picked)
			b.VMOVUPS(picked, at(to, 0))
			b.ADDQ(operand.Imm(vectorBytes), from)
			b.ADDQ(operand.Imm(vectorBytes), to)
		})
	})
}
