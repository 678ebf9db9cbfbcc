package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

// affinity writes the kernel for any dimension, or a faster one for the plane.
func affinity(distance, plane bool) {
	name := "affinity" + choose(distance, "Distance", "Dot") + choose(plane, "Plane", "")
	kernel(name, "x, u []float32, stride, from, to int", func() {
		x, u, stride, i, to := base("x"), base("u"), integer("stride"), integer("from"), integer("to")
		second, end := b.GP64(), b.Load(b.Param("u").Len(), b.GP64())
		b.LEAQ(at(u, stride), second)
		b.LEAQ(at(u, end), end)
		sign, start := signBit(), zero()
		if distance {
			b.VMOVUPS(splat(series.Core), start)
		}
		count("row", i, to, 1, func() {
			var own [2]reg.VecVirtual
			if plane {
				own[0], own[1] = let(b.VBROADCASTSS, at(u, i)), let(b.VBROADCASTSS, at(second, i))
			}
			j := counter()
			count("vector", j, i, series.Lanes, func() {
				sum := let(b.VMOVAPS, start)
				add := func(own reg.VecVirtual, coordinate reg.Register) {
					if distance {
						difference := let(b.VSUBPS, at(coordinate, j), own)
						b.VFMADD231PS(difference, difference, sum)
					} else {
						b.VFMADD231PS(at(coordinate, j), own, sum)
					}
				}
				if plane {
					add(own[0], u)
					add(own[1], second)
				} else {
					coordinate := b.GP64()
					b.MOVQ(u, coordinate)
					b.Label("dimension")
					add(let(b.VBROADCASTSS, at(coordinate, i)), coordinate)
					b.LEAQ(at(coordinate, stride), coordinate)
					b.CMPQ(coordinate, end)
					b.JCS(operand.LabelRef("dimension"))
				}
				if distance {
					b.VSQRTPS(sum, sum)
					b.VXORPS(sign, sum, sum)
				}
				b.VMOVUPS(sum, operand.Mem{Base: x})
				b.ADDQ(operand.U8(vectorBytes), x)
			})
		})
	})
}

// scatter writes the kernel for one coordinate, or for the two of the plane at once.
func scatter(distance, plane bool) {
	name := "scatter" + choose(distance, "Distance", "Dot") + choose(plane, "Plane", "")
	kernel(name, "rows, columns, slope, u []float32, stride, from, to int", func() {
		type axis struct {
			rows, columns, u reg.Register
			own, sum         reg.VecVirtual
		}
		axes := []*axis{{rows: base("rows"), columns: base("columns"), u: base("u")}}
		if plane {
			stride := integer("stride")
			next := func(first reg.Register) reg.Register {
				r := b.GP64()
				b.LEAQ(at(first, stride), r)
				return r
			}
			axes = append(axes, &axis{rows: next(axes[0].rows), columns: next(axes[0].columns), u: next(axes[0].u)})
		}
		slope, i, to := base("slope"), integer("from"), integer("to")
		count("row", i, to, 1, func() {
			for _, a := range axes {
				a.own, a.sum = let(b.VBROADCASTSS, at(a.u, i)), zero()
			}
			j := counter()
			count("vector", j, i, series.Lanes, func() {
				c := let(b.VMOVUPS, operand.Mem{Base: slope})
				for _, a := range axes {
					column := let(b.VMOVUPS, at(a.columns, j))
					if distance {
						difference := let(b.VSUBPS, at(a.u, j), a.own)
						b.VFMADD231PS(difference, c, a.sum)
						b.VFNMADD231PS(difference, c, column)
					} else {
						b.VFMADD231PS(at(a.u, j), c, a.sum)
						b.VFMADD231PS(a.own, c, column)
					}
					b.VMOVUPS(column, at(a.columns, j))
				}
				b.ADDQ(operand.U8(vectorBytes), slope)
			})
			for _, a := range axes {
				b.VMOVSS(total(a.sum), at(a.rows, i))
			}
		})
	})
}

// total returns a register whose first lane is the sum of the lanes of v.
func total(v reg.VecVirtual) reg.VecVirtual {
	sum, other := b.XMM(), b.XMM()
	b.VEXTRACTF128(operand.U8(1), v, sum)
	b.VADDPS(v.AsX(), sum, sum)
	b.VMOVHLPS(sum, sum, other)
	b.VADDPS(other, sum, sum)
	b.VMOVSHDUP(sum, other)
	b.VADDSS(other, sum, sum)
	return sum
}
