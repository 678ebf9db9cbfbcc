package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

func affinity(distance bool) {
	name := "affinity" + choose(distance, "Distance", "Dot")
	kernel(name, "x, u []float32, stride, from, to int", func() {
		x, u, stride, i, to := base("x"), base("u"), integer("stride"), integer("from"), integer("to")
		end := b.Load(b.Param("u").Len(), b.GP64())
		b.LEAQ(at(u, end), end)
		sign := signBit()
		count("row", i, to, 1, func() {
			j := counter()
			count("vector", j, i, series.Lanes, func() {
				sum, coordinate := zero(), b.GP64()
				if distance {
					b.VMOVUPS(splat(series.Core), sum)
				}
				b.MOVQ(u, coordinate)
				b.Label("dimension")
				own := let(b.VBROADCASTSS, at(coordinate, i))
				if distance {
					b.VSUBPS(at(coordinate, j), own, own)
					b.VFMADD231PS(own, own, sum)
				} else {
					b.VFMADD231PS(at(coordinate, j), own, sum)
				}
				b.LEAQ(at(coordinate, stride), coordinate)
				b.CMPQ(coordinate, end)
				b.JCS(operand.LabelRef("dimension"))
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

func scatter(distance bool) {
	name := "scatter" + choose(distance, "Distance", "Dot")
	kernel(name, "rows, columns, slope, u []float32, from, to int", func() {
		rows, columns, slope, u := base("rows"), base("columns"), base("slope"), base("u")
		i, to := integer("from"), integer("to")
		count("row", i, to, 1, func() {
			own, sum, j := let(b.VBROADCASTSS, at(u, i)), zero(), counter()
			count("vector", j, i, series.Lanes, func() {
				c, column := let(b.VMOVUPS, operand.Mem{Base: slope}), let(b.VMOVUPS, at(columns, j))
				if distance {
					difference := let(b.VSUBPS, at(u, j), own)
					b.VFMADD231PS(difference, c, sum)
					b.VFNMADD231PS(difference, c, column)
				} else {
					b.VFMADD231PS(at(u, j), c, sum)
					b.VFMADD231PS(own, c, column)
				}
				b.VMOVUPS(column, at(columns, j))
				b.ADDQ(operand.U8(vectorBytes), slope)
			})
			b.VMOVSS(total(sum), at(rows, i))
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
