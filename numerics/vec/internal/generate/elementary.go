package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/numerics/vec/internal/series"
)

// Predicates of VCMPPD.
const (
	equal     = operand.U8(0)
	less      = operand.U8(1)
	unordered = operand.U8(3)
	notLess   = operand.U8(5)
)

const mantissa = operand.U8(52)

// The functions below follow their portable twins in package vec step by step.
// VMAXPD and VMINPD return their first operand when either is NaN.
func elementary() {
	function("exp", "(dst, x []float64)")
	dst, x := pointer("dst"), pointer("x")
	loop("dst", 4, func(p pass) {
		v := p.load(x)
		p.do(b.VMINPD, v, p.shared(series.ExpMax), v)
		p.store(p.exp(v), dst)
	})
	finish()

	function("log", "(dst, x []float64)")
	dst, x = pointer("dst"), pointer("x")
	loop("dst", 3, func(p pass) {
		y := p.log(p.load(x))
		v := p.load(x)
		p.do(b.VBLENDVPD, p.let(b.VCMPPD, notLess, number(math.Inf(1)), v), v, y, y)
		p.do(b.VBLENDVPD, p.let(b.VCMPPD, equal, number(0), v), number(math.Inf(-1)), y, y)
		p.do(b.VORPD, p.let(b.VCMPPD, less, number(0), v), y, y)
		p.store(y, dst)
	})
	finish()

	function("softplus", "(dst, slope, x []float64)")
	dst, slope, x := pointer("dst"), pointer("slope"), pointer("x")
	loop("dst", 3, func(p pass) { p.softplus(dst, slope, x) })
	finish()
}

// softplus has a short cut for a whole group far from zero, as most intensities
// of a Hawkes process are. There log(1 + e) rounds to e, and 1 + e to 1.
func (p pass) softplus(dst, slope, x reg.Register) {
	const far = 38
	v := p.let(b.VORPD, word(1<<63), p.load(x))
	near, bits := p.let(b.VCMPPD, notLess, number(-far), v), b.GP32()
	for _, mask := range near[1:] {
		b.VORPD(mask, near[0], near[0])
	}
	b.VMOVMSKPD(near[0], bits)
	e := p.exp(v)
	v = p.load(x)
	p.do(b.VBLENDVPD, v, e, p.shared(1), v)
	skip := fmt.Sprintf("far%d%t", p.width, p.mask != nil)
	b.TESTL(bits, bits)
	b.JZ(operand.LabelRef(skip))
	p.do(b.VDIVPD, p.let(b.VADDPD, number(1), e), v, v)
	p.do(b.VMOVUPD, p.log1p(e, series.Log1p[:]), e)
	b.Label(skip)
	p.do(b.VADDPD, p.let(b.VMAXPD, number(0), p.load(x)), e, e)
	p.store(v, slope)
	p.store(e, dst)
}

// shared loads a constant into one register for the whole group.
func (p pass) shared(x float64) operand.Op {
	v := p.vector()
	b.VBROADCASTSD(number(x), v)
	return v
}

// constant is a vector of copies of x, in memory where registers are scarce.
func (p pass) constant(x float64) operand.Op {
	if p.wide {
		return p.shared(x)
	}
	return number(x)
}

func (p pass) horner(x group, coefficients ...float64) group {
	y := p.let(b.VMOVUPD, p.constant(coefficients[0]))
	for _, c := range coefficients[1:] {
		p.do(b.VFMADD213PD, p.shared(c), x, y)
	}
	return y
}

// exp needs x ≤ ExpMax, and overwrites it.
func (p pass) exp(x group) group {
	p.do(b.VMAXPD, x, p.shared(series.ExpMin), x)
	// The low bits of n hold k plus twice the exponent bias, one for each half of 2^k.
	const round = series.Round + 2*1023
	n := p.let(b.VMOVUPD, number(round))
	p.do(b.VFMADD231PD, number(math.Log2E), x, n)
	k := p.let(b.VSUBPD, number(round), n)
	p.do(b.VFNMADD231PD, number(series.Ln2High), k, x)
	p.do(b.VFNMADD231PD, number(series.Ln2Low), k, x)
	y := p.horner(x, append(series.Exp[:], 1, 1)...)
	half := p.let(b.VPSRLQ, operand.U8(1), n)
	p.do(b.VPSUBQ, half, n, n)
	for _, g := range []group{half, n} {
		p.do(b.VPSLLQ, mantissa, g, g)
		p.do(b.VMULPD, g, y, y)
	}
	return y
}

// log is right for positive finite x, and overwrites it.
func (p pass) log(x group) group {
	tiny := p.let(b.VCMPPD, less, number(0x1p-1022), x)
	p.do(b.VBLENDVPD, tiny, p.let(b.VMULPD, number(0x1p54), x), x, x)
	p.do(b.VANDPD, number(54), tiny, tiny)
	root := math.Float64bits(math.Sqrt2 / 2)
	p.do(b.VPADDQ, word(math.Float64bits(1)-root), x, x)
	k := p.let(b.VPSRLQ, mantissa, x)
	p.do(b.VORPD, number(0x1p52), k, k)
	p.do(b.VSUBPD, number(0x1p52+1023), k, k)
	p.do(b.VSUBPD, tiny, k, k)
	p.do(b.VANDPD, word(1<<52-1), x, x)
	p.do(b.VPADDQ, word(root), x, x)
	p.do(b.VSUBPD, number(1), x, x)
	y := p.log1p(x, series.Log[:])
	p.do(b.VFMADD231PD, number(series.Ln2Low), k, y)
	p.do(b.VFMADD231PD, number(series.Ln2High), k, y)
	return y
}

func (p pass) log1p(f group, coefficients []float64) group {
	s := p.let(b.VADDPD, p.constant(2), f)
	p.do(b.VDIVPD, s, f, s)
	z := p.let(b.VMULPD, s, s)
	y := p.let(b.VMOVUPD, p.constant(coefficients[0]))
	for _, c := range coefficients[1:] {
		p.do(b.VFMADD213PD, p.constant(c), z, y)
	}
	p.do(b.VFNMADD213PD, f, z, y)
	p.do(b.VFNMADD213PD, f, s, y)
	return y
}
