// Command generate writes the AVX2 and AVX-512 kernels of package panel.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	build.ConstraintExpr("amd64,!purego")
	strip()
	transpose()
	copyRows()
	wideStrip()
	gather()
	scatterAdd()
	build.Generate()
}

func load(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

// loadBytes loads a count of float64 values as a count of bytes.
func loadBytes(name string) reg.Register {
	r := load(name)
	build.SHLQ(operand.U8(3), r)
	return r
}

func triple(r reg.Register) reg.Register {
	t := build.GP64()
	build.LEAQ(operand.Mem{Base: r, Index: r, Scale: 2}, t)
	return t
}

// row addresses row i < 4, given the stride and three times the stride.
func row(base, stride, stride3 reg.Register, i int) operand.Mem {
	switch i {
	case 0:
		return operand.Mem{Base: base}
	case 3:
		return operand.Mem{Base: base, Index: stride3, Scale: 1}
	}
	return operand.Mem{Base: base, Index: stride, Scale: uint8(i)}
}

// stripState holds the registers that live across the tiles of a strip.
type stripState struct {
	cols, aRow, aRow3, aCol, b, bRow, c, cRow reg.Register
	last                                      reg.Register // byte offset of a tile's last vector
}

const stripSignature = "func(rows, cols, depth int, alpha float64, " +
	"a *float64, aRow, aCol int, b *float64, bRow, bSkip int, c *float64, cRow int, add bool)"

func loadStrip() stripState {
	s := stripState{
		cols: load("cols"), aRow: loadBytes("aRow"), aCol: loadBytes("aCol"),
		b: load("b"), bRow: loadBytes("bRow"), c: load("c"), cRow: loadBytes("cRow"), last: build.GP64(),
	}
	s.aRow3 = triple(s.aRow)
	return s
}

// strip emits the product kernel. A tile is up to 4 rows by 3 vectors. Its last
// vector ends at its last column and so may overlap the one before, which
// handles any width from 4 without masks. Narrower strips go column by column.
func strip() {
	build.TEXT("stripAVX2", build.NOSPLIT, stripSignature)
	build.Pragma("noescape")
	s := loadStrip()
	rows := load("rows")
	for r := 1; r < 4; r++ {
		build.CMPQ(rows, operand.U8(r))
		build.JEQ(operand.LabelRef(fmt.Sprint("rows", r)))
	}
	for r := 4; r >= 1; r-- {
		s.tiles(r)
	}
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

func (s stripState) tiles(rows int) {
	name := func(part string) string { return fmt.Sprint(part, rows) }
	ref := func(part string) operand.LabelRef { return operand.LabelRef(name(part)) }

	build.Label(name("rows"))
	build.CMPQ(s.cols, operand.U8(4))
	build.JLT(ref("column"))

	// The widths must agree with tileWidth.
	build.Label(name("next"))
	build.MOVQ(operand.U32(64), s.last)
	build.CMPQ(s.cols, operand.U8(16))
	build.JGE(ref("three"))
	build.MOVQ(operand.U32(32), s.last)
	build.CMPQ(s.cols, operand.U8(12))
	build.JGT(ref("two"))
	build.LEAQ(operand.Mem{Base: s.cols, Disp: -4}, s.last)
	build.SHLQ(operand.U8(3), s.last)
	build.CMPQ(s.cols, operand.U8(4))
	build.JEQ(ref("one"))
	build.CMPQ(s.cols, operand.U8(8))
	build.JLE(ref("two"))
	for i, part := range []string{"three", "two", "one"} {
		build.Label(name(part))
		s.tile(name(part), rows, 3-i, vectorOps)
		if part != "one" {
			build.JMP(ref("advance"))
		}
	}
	build.Label(name("advance"))
	build.ADDQ(operand.U8(32), s.last)
	build.ADDQ(s.last, s.c)
	build.ADDQ(s.last, s.b)
	build.LEAQ(operand.Mem{Base: s.b, Index: load("bSkip"), Scale: 8}, s.b)
	build.SHRQ(operand.U8(3), s.last)
	build.SUBQ(s.last, s.cols)
	build.JGT(ref("next"))
	build.JMP(operand.LabelRef("done"))

	build.Label(name("column"))
	s.tile(name("column"), rows, 1, scalarOps)
	build.ADDQ(operand.U8(8), s.b)
	build.ADDQ(operand.U8(8), s.c)
	build.DECQ(s.cols)
	build.JGT(ref("column"))
	build.JMP(operand.LabelRef("done"))
}

// ops are the instructions of one register width.
type ops struct {
	register               func() reg.VecVirtual
	move, broadcast        func(...operand.Op)
	mul, addProduct, scale func(...operand.Op)
}

var (
	vectorOps = ops{build.YMM, build.VMOVUPD, build.VBROADCASTSD, build.VMULPD, build.VFMADD231PD, build.VFMADD213PD}
	scalarOps = ops{build.XMM, build.VMOVSD, build.VMOVSD, build.VMULSD, build.VFMADD231SD, build.VFMADD213SD}
)

func (s stripState) vector(base reg.Register, v, vectors int) operand.Mem {
	if v > 0 && v == vectors-1 {
		return operand.Mem{Base: base, Index: s.last, Scale: 1}
	}
	return operand.Mem{Base: base, Disp: 32 * v}
}

func (s stripState) tile(name string, rows, vectors int, op ops) {
	sums := make([][]reg.VecVirtual, rows)
	for i := range sums {
		for range vectors {
			sum := op.register()
			build.VXORPD(sum, sum, sum)
			sums[i] = append(sums[i], sum)
		}
	}
	if vectors == 3 {
		s.eachRow(rows, func(_ int, c reg.Register) { build.PREFETCHT0(operand.Mem{Base: c, Disp: 88}) })
	}
	a, depth, b := load("a"), load("depth"), build.GP64()
	build.MOVQ(s.b, b)
	build.Label(name + "_depth")
	right := make([]reg.VecVirtual, vectors)
	for v := range right {
		right[v] = op.register()
		op.move(s.vector(b, v, vectors), right[v])
	}
	for i := range sums {
		left := op.register()
		op.broadcast(row(a, s.aRow, s.aRow3, i), left)
		for v, sum := range sums[i] {
			op.addProduct(left, right[v], sum)
		}
	}
	build.ADDQ(s.aCol, a)
	build.ADDQ(s.bRow, b)
	build.DECQ(depth)
	build.JNE(operand.LabelRef(name + "_depth"))
	s.store(name, sums, op)
}

// store writes a tile. A row is read whole before it is written, since its
// vectors may overlap.
func (s stripState) store(name string, sums [][]reg.VecVirtual, op ops) {
	alpha := op.register()
	op.broadcast(argument("alpha"), alpha)
	write := func(finish func(old operand.Mem, sum reg.VecVirtual)) {
		s.eachRow(len(sums), func(i int, c reg.Register) {
			for v, sum := range sums[i] {
				finish(s.vector(c, v, len(sums[i])), sum)
			}
			for v, sum := range sums[i] {
				op.move(sum, s.vector(c, v, len(sums[i])))
			}
		})
	}
	add := build.Load(build.Param("add"), build.GP8())
	build.TESTB(add, add)
	build.JEQ(operand.LabelRef(name + "_set"))
	write(func(old operand.Mem, sum reg.VecVirtual) { op.scale(old, alpha, sum) })
	build.JMP(operand.LabelRef(name + "_stored"))
	build.Label(name + "_set")
	write(func(_ operand.Mem, sum reg.VecVirtual) { op.mul(alpha, sum, sum) })
	build.Label(name + "_stored")
}

func (s stripState) eachRow(rows int, emit func(i int, c reg.Register)) {
	c := build.GP64()
	build.MOVQ(s.c, c)
	for i := range rows {
		if i > 0 {
			build.ADDQ(s.cRow, c)
		}
		emit(i, c)
	}
}

// transpose emits the kernel that turns 4 rows of cols >= 4 values into 4
// columns. The last block overlaps the one before.
func transpose() {
	build.TEXT("transposeAVX2", build.NOSPLIT, "func(dst *float64, dstRow int, src *float64, srcRow, cols int)")
	build.Pragma("noescape")
	dst, dstRow, src, srcRow, left := load("dst"), loadBytes("dstRow"), load("src"), loadBytes("srcRow"), load("cols")
	dstRow3, srcRow3 := triple(dstRow), triple(srcRow)

	build.Label("block")
	for half := range 2 {
		var pairs [2]reg.VecVirtual
		for i := range pairs {
			pairs[i] = build.YMM()
			build.VMOVUPD(row(src, srcRow, srcRow3, i).Offset(16*half), pairs[i].AsX())
			build.VINSERTF128(operand.U8(1), row(src, srcRow, srcRow3, i+2).Offset(16*half), pairs[i], pairs[i])
		}
		for i, unpack := range []func(...operand.Op){build.VUNPCKLPD, build.VUNPCKHPD} {
			column := build.YMM()
			unpack(pairs[1], pairs[0], column)
			build.VMOVUPD(column, row(dst, dstRow, dstRow3, 2*half+i))
		}
	}
	build.SUBQ(operand.U8(4), left)
	build.JEQ(operand.LabelRef("done"))
	step := build.GP64()
	build.MOVQ(operand.U32(4), step)
	build.CMPQ(left, step)
	build.CMOVQLT(left, step)
	build.ADDQ(operand.U8(4), left)
	build.SUBQ(step, left)
	build.LEAQ(operand.Mem{Base: src, Index: step, Scale: 8}, src)
	build.IMULQ(dstRow, step)
	build.ADDQ(step, dst)
	build.JMP(operand.LabelRef("block"))
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

// copyRows emits the kernel that copies three vectors of each row: those at the
// columns 0, second and third.
func copyRows() {
	build.TEXT("copyAVX2", build.NOSPLIT, "func(dst *float64, dstRow int, src *float64, srcRow, rows, second, third int)")
	build.Pragma("noescape")
	dst, dstRow, src, srcRow, rows := load("dst"), loadBytes("dstRow"), load("src"), loadBytes("srcRow"), load("rows")
	second, third := load("second"), load("third")
	build.Label("row")
	for _, column := range []reg.Register{nil, second, third} {
		from, to, v := operand.Mem{Base: src}, operand.Mem{Base: dst}, build.YMM()
		if column != nil {
			from, to = from.Idx(column, 8), to.Idx(column, 8)
		}
		build.VMOVUPD(from, v)
		build.VMOVUPD(v, to)
	}
	build.ADDQ(srcRow, src)
	build.ADDQ(dstRow, dst)
	build.DECQ(rows)
	build.JNE(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}
