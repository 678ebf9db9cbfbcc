package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

type instruction = func(...operand.Op)

func arithmetic() {
	function("fill", "(dst []float64, a float64)")
	dst, a := pointer("dst"), broadcast("a")
	loop("dst", 4, func(p pass) { p.store(group{a, a, a, a}[:p.width], dst) })
	finish()

	withScalar("scale", b.VMULPD)
	withScalar("shift", b.VADDPD)

	function("affine", "(dst []float64, a float64, x []float64, b float64)")
	dst, a, x, offset := pointer("dst"), broadcast("a"), pointer("x"), broadcast("b")
	loop("dst", 4, func(p pass) {
		v := p.load(x)
		p.do(b.VFMADD213PD, offset, a, v)
		p.store(v, dst)
	})
	finish()

	function("axpy", "(dst []float64, a float64, x []float64)")
	dst, a, x = pointer("dst"), broadcast("a"), pointer("x")
	loop("dst", 4, func(p pass) {
		v := p.load(dst)
		p.do(b.VFMADD231PD, p.load(x), a, v)
		p.store(v, dst)
	})
	finish()

	binary("add", b.VADDPD)
	binary("sub", b.VSUBPD)
	binary("mul", b.VMULPD)
	binary("div", b.VDIVPD)

	function("mulAdd", "(dst, x, y []float64)")
	dst, x, y := pointer("dst"), pointer("x"), pointer("y")
	loop("dst", 4, func(p pass) {
		v := p.load(dst)
		p.do(b.VFMADD231PD, p.load(x), p.load(y), v)
		p.store(v, dst)
	})
	finish()
}

func withScalar(name string, op instruction) {
	function(name, "(dst []float64, a float64, x []float64)")
	dst, a, x := pointer("dst"), broadcast("a"), pointer("x")
	loop("dst", 4, func(p pass) { p.store(p.let(op, p.load(x), a), dst) })
	finish()
}

func binary(name string, op instruction) {
	function(name, "(dst, x, y []float64)")
	dst, x, y := pointer("dst"), pointer("x"), pointer("y")
	loop("dst", 4, func(p pass) { p.store(p.let(op, p.load(y), p.load(x)), dst) })
	finish()
}

func reductions() {
	wide := pass{width: 4}

	function("dot", "(x, y []float64) float64")
	x, y, total := pointer("x"), pointer("y"), wide.let(b.VMOVUPD, number(0))
	loop("x", 4, func(p pass) { p.do(b.VFMADD231PD, p.load(x), p.load(y), total) })
	result(fold(b.VADDPD, total))

	function("sum", "(x []float64) float64")
	x, total = pointer("x"), wide.let(b.VMOVUPD, number(0))
	loop("x", 4, func(p pass) { p.do(b.VADDPD, p.load(x), total, total) })
	result(fold(b.VADDPD, total))

	// VMAXPD forgets a NaN, so they are gathered apart, as masks of ones: itself a NaN.
	function("maximum", "(x []float64) float64")
	x = pointer("x")
	largest, nans := wide.let(b.VMOVUPD, number(math.Inf(-1))), wide.let(b.VMOVUPD, number(0))
	loop("x", 4, func(p pass) {
		v := p.load(x)
		if p.mask != nil {
			p.do(b.VBLENDVPD, p.mask, v, largest, v)
		}
		p.do(b.VMAXPD, v, largest, largest)
		p.do(b.VCMPPD, unordered, v, v, v)
		p.do(b.VORPD, v, nans, nans)
	})
	top := fold(b.VMAXPD, largest)
	b.VORPD(fold(b.VORPD, nans), top, top)
	result(top)
}

// fold reduces four vectors to one number.
func fold(op instruction, g group) reg.Register {
	op(g[1], g[0], g[0])
	op(g[3], g[2], g[2])
	op(g[2], g[0], g[0])
	low, high := g[0].AsX(), b.XMM()
	b.VEXTRACTF128(operand.Imm(1), g[0], high)
	op(high, low, low)
	b.VUNPCKHPD(low, low, high)
	op(high, low, low)
	return low
}

func result(x reg.Register) {
	b.VZEROUPPER()
	b.Store(x, b.ReturnIndex(0))
	b.RET()
}
