package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// productKernel keeps a tile of c, of up to eight vectors, in registers while
// it runs along the inner dimension.
func productKernel() {
	kernel("addProduct", "(c, a, b []float64, rows, inner, cols, down, across int)", func() {
		c, a, rows := base("c"), base("a"), integer("rows")
		width, down, across := stride("cols"), stride("down"), stride("across")
		for _, tile := range []struct{ height, widest int }{{4, 8}, {2, 16}, {1, 16}} {
			consume(rows, tile.height, func() {
				right := base("b")
				pieces(integer("cols"), tile.widest, func(p piece) {
					var sums []reg.VecVirtual
					for _, row := range rowsFrom(c, width, tile.height) {
						for v := range p.vectors() {
							sums = append(sums, p.load(row, v))
						}
					}
					column, row := clone(a), clone(right)
					consume(integer("inner"), 1, func() {
						accumulate(p, sums, rowsFrom(column, down, tile.height), at(row, 0))
						b.ADDQ(across, column)
						b.ADDQ(width, row)
					})
					for i, row := range rowsFrom(c, width, tile.height) {
						for v := range p.vectors() {
							p.store(sums[i*p.vectors()+v], row, v)
						}
					}
					advance(int(p), c, right)
				})
				skipRows(c, width, tile.height-1)
				skipRows(a, down, tile.height)
			})
		}
	})
}

// accumulate adds the outer product of a short column and a piece of a row to sums.
func accumulate(p piece, sums []reg.VecVirtual, column []operand.Mem, row operand.Mem) {
	var values []reg.VecVirtual
	for v := range p.vectors() {
		values = append(values, p.load(row, v))
	}
	for i, element := range column {
		s := broadcast(element)
		for v, value := range values {
			b.VFMADD231PD(p.narrow(value), p.narrow(s), p.narrow(sums[i*len(values)+v]))
		}
	}
}

// transposeKernel moves tiles of 2×2, and an odd last row or column singly.
func transposeKernel() {
	kernel("transpose", "(dst, x []float64, rows, cols int)", func() {
		dst, x, rows := base("dst"), base("x"), integer("rows")
		dstStride, xStride := stride("rows"), stride("cols")
		for _, height := range []int{2, 1} {
			consume(rows, height, func() {
				to, cols := clone(dst), integer("cols")
				for _, width := range []int{2, 1} {
					consume(cols, width, func() {
						from := rowsFrom(x, xStride, height)
						top, bottom := piece(width).load(from[0], 0), piece(width).load(from[height-1], 0)
						for j, row := range rowsFrom(to, dstStride, width) {
							pair := b.YMM()
							b.VSHUFPD(operand.U8(3*j), bottom.AsX(), top.AsX(), pair.AsX())
							piece(height).store(pair, row, 0)
						}
						advance(width, x)
						skipRows(to, dstStride, width)
					})
				}
				skipRows(x, xStride, height-1)
				advance(height, dst)
			})
		}
	})
}
