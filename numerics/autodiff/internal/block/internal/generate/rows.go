package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// acrossRow runs body on each vector of a row, and moves the pointers past the row.
func acrossRow(cols operand.Op, body func(p piece, v int), pointers ...reg.Register) {
	pieces(cols, 16, func(p piece) {
		for v := range p.vectors() {
			body(p, v)
		}
		advance(int(p), pointers...)
	})
}

func rowKernels() {
	kernel("spread", "(dst, column []float64, cols int)", func() {
		dst, column, cols := base("dst"), base("column"), integer("cols")
		consume(length("column"), 1, func() {
			value := broadcast(at(column, 0))
			acrossRow(cols, func(p piece, v int) { p.store(value, at(dst, 0), v) }, dst)
			advance(1, column)
		})
	})

	kernel("addScaledRows", "(dst, base, scale, x []float64, cols int)", func() {
		dst, start, scale, x, cols := base("dst"), base("base"), base("scale"), base("x"), integer("cols")
		consume(length("scale"), 1, func() {
			s := broadcast(at(scale, 0))
			acrossRow(cols, func(p piece, v int) {
				sum := p.load(at(start, 0), v)
				b.VFMADD231PD(p.narrow(p.load(at(x, 0), v)), p.narrow(s), p.narrow(sum))
				p.store(sum, at(dst, 0), v)
			}, dst, start, x)
			advance(1, scale)
		})
	})

	kernel("scaleColumns", "(dst, x, scale []float64, rows int)", func() {
		dst, x, cols := base("dst"), base("x"), length("scale")
		consume(integer("rows"), 1, func() {
			scale := base("scale")
			acrossRow(cols, func(p piece, v int) {
				product := p.load(at(x, 0), v)
				b.VMULPD(p.narrow(p.load(at(scale, 0), v)), p.narrow(product), p.narrow(product))
				p.store(product, at(dst, 0), v)
			}, dst, x, scale)
		})
	})

	kernel("addRowSums", "(dst, x []float64, cols int)", func() {
		x := base("x")
		reduceRows(func(term func(reg.Register) reg.Register, sum reg.Register) { b.VADDPD(term(x), sum, sum) }, x)
	})

	kernel("addRowDots", "(dst, x, y []float64, cols int)", func() {
		x, y := base("x"), base("y")
		reduceRows(func(term func(reg.Register) reg.Register, sum reg.Register) { b.VFMADD231PD(term(x), term(y), sum) }, x, y)
	})
}

// reduceRows adds to each element of dst what add gathers over the matching row.
func reduceRows(add func(term func(reg.Register) reg.Register, sum reg.Register), pointers ...reg.Register) {
	dst, cols := base("dst"), integer("cols")
	consume(length("dst"), 1, func() {
		sums := [2]reg.VecVirtual{b.YMM(), b.YMM()}
		for _, sum := range sums {
			b.VXORPD(sum, sum, sum)
		}
		acrossRow(cols, func(p piece, v int) {
			add(func(pointer reg.Register) reg.Register { return p.load(at(pointer, 0), v) }, sums[v%2])
		}, pointers...)
		low, high := sums[0].AsX(), b.XMM()
		b.VADDPD(sums[1], sums[0], sums[0])
		b.VEXTRACTF128(operand.U8(1), sums[0], high)
		b.VADDPD(high, low, low)
		b.VUNPCKHPD(low, low, high)
		b.VADDSD(high, low, low)
		b.VADDSD(at(dst, 0), low, low)
		b.VMOVSD(low, at(dst, 0))
		advance(1, dst)
	})
}

// indexKernels go down the columns, four rows at a time. Resampling repeats
// ancestors, and along a row each addition would wait for the store before it.
func indexKernels() {
	const signature = "(dst, x []float64, columns []int, rows, cols int)"
	kernel("gather", signature, func() {
		eachIndexed(base("x"), base("dst"), func(parent, child operand.Mem) {
			value := b.GP64()
			b.MOVQ(parent, value)
			b.MOVQ(value, child)
		})
	})
	kernel("scatter", signature, func() {
		eachIndexed(base("dst"), base("x"), func(parent, child operand.Mem) {
			sum := b.XMM()
			b.VMOVSD(child, sum)
			b.VADDSD(parent, sum, sum)
			b.VMOVSD(sum, parent)
		})
	})
}

func eachIndexed(parents, children reg.Register, body func(parent, child operand.Mem)) {
	parentStride, childStride := stride("cols"), length("columns")
	b.SHLQ(operand.U8(3), childStride)
	rows := integer("rows")
	for _, height := range []int{4, 2, 1} {
		consume(rows, height, func() {
			columns := base("columns")
			consume(length("columns"), 1, func() {
				parent := clone(at(columns, 0))
				b.LEAQ(operand.Mem{Base: parents, Index: parent, Scale: 8}, parent)
				parentRows, childRows := rowsFrom(parent, parentStride, height), rowsFrom(children, childStride, height)
				for i := range height {
					body(parentRows[i], childRows[i])
				}
				advance(1, columns, children)
			})
			skipRows(parents, parentStride, height)
			skipRows(children, childStride, height-1)
		})
	}
}

// rowsFrom addresses up to four rows that lie a stride apart.
func rowsFrom(first, stride reg.Register, height int) []operand.Mem {
	rows := []operand.Mem{{Base: first}, {Base: first, Index: stride, Scale: 1}, {Base: first, Index: stride, Scale: 2}}
	if height == 4 {
		third := b.GP64()
		b.LEAQ(rows[2], third)
		rows = append(rows, operand.Mem{Base: third, Index: stride, Scale: 1})
	}
	return rows[:height]
}

func skipRows(pointer, stride reg.Register, count int) {
	for range count {
		b.ADDQ(stride, pointer)
	}
}
