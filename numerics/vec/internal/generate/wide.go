package main

import (
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/numerics/vec/internal/series"
)

// wideElementary writes the AVX-512 kernels, which round exactly as the AVX2 ones do.
func wideElementary() {
	wideFunction("exp", "(dst, x []float64)")
	dst, x := pointer("dst"), pointer("x")
	wideLoop(func(p pass) {
		v := p.load(x)
		p.do(b.VMINPD, v, p.shared(series.ExpMax), v)
		p.store(p.wideExp(v), dst)
	})

	wideFunction("softplus", "(dst, slope, x []float64)")
	dst, slope, x := pointer("dst"), pointer("slope"), pointer("x")
	wideLoop(func(p pass) {
		v := p.load(x)
		e := p.wideExp(p.let(b.VORPD, p.shared(math.Copysign(0, -1)), v))
		y := p.log1p(e, series.Log1p[:])
		p.do(b.VADDPD, p.let(b.VMAXPD, p.shared(0), v), y, y)
		one := p.shared(1)
		for i := range v {
			negative := b.K()
			b.VPMOVQ2M(v[i], negative)
			b.VBLENDMPD(e[i], one, negative, v[i])
		}
		p.do(b.VADDPD, one, e, e)
		p.store(p.let(b.VDIVPD, e, v), slope)
		p.store(y, dst)
	})
}

func wideFunction(name, signature string) {
	b.TEXT(name+"AVX512", b.NOSPLIT, "func"+signature)
	b.Pragma("noescape")
}

// wideLoop runs body over dst, whose length is a positive multiple of series.Wide, and returns.
func wideLoop(body func(pass)) {
	length, index := b.Load(b.Param("dst").Len(), b.GP64()), b.GP64()
	b.XORQ(index, index)
	b.Label("loop")
	body(pass{width: series.Wide / 8, index: index, wide: true})
	b.ADDQ(operand.Imm(series.Wide), index)
	b.CMPQ(index, length)
	b.JLT(operand.LabelRef("loop"))
	finish()
}

// wideExp needs x ≤ ExpMax, and overwrites it. It masks what would underflow to
// zero, which is slow to compute.
func (p pass) wideExp(x group) group {
	least, live := p.shared(series.ExpMin), make([]reg.OpmaskVirtual, p.width)
	for i := range x {
		live[i] = b.K()
		b.VCMPPD(notLess, least, x[i], live[i])
	}
	p.do(b.VMAXPD, x, least, x)
	round := p.shared(series.Round)
	k := p.let(b.VMOVUPD, round)
	p.do(b.VFMADD231PD, p.shared(math.Log2E), x, k)
	p.do(b.VSUBPD, round, k, k)
	p.do(b.VFNMADD231PD, p.shared(series.Ln2High), k, x)
	p.do(b.VFNMADD231PD, p.shared(series.Ln2Low), k, x)
	y := p.horner(x, append(series.Exp[:], 1, 1)...)
	for i := range y {
		b.VSCALEFPD_Z(k[i], y[i], live[i], y[i])
	}
	return y
}
