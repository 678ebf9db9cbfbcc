// Command generate writes the AVX2 kernels of package block.
package main

import (
	"fmt"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("amd64,!purego")
	rowKernels()
	productKernel()
	transposeKernel()
	indexKernels()
	b.Generate()
}

// kernel emits a function whose instructions body supplies.
func kernel(name, signature string, body func()) {
	b.TEXT(name, b.NOSPLIT, "func"+signature)
	b.Pragma("noescape")
	body()
	b.VZEROUPPER()
	b.RET()
}

func base(name string) reg.Register    { return b.Load(b.Param(name).Base(), b.GP64()) }
func length(name string) reg.Register  { return b.Load(b.Param(name).Len(), b.GP64()) }
func integer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// stride loads a count of floats as a count of bytes.
func stride(name string) reg.Register {
	r := integer(name)
	b.SHLQ(operand.U8(3), r)
	return r
}

func clone(r operand.Op) reg.Register {
	c := b.GP64()
	b.MOVQ(r, c)
	return c
}

func at(pointer reg.Register, floats int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: 8 * floats}
}

func advance(floats int, pointers ...reg.Register) {
	for _, p := range pointers {
		b.ADDQ(operand.U32(8*floats), p)
	}
}

var labels int

// consume runs body and takes size from left for as long as left is that large.
func consume(left reg.Register, size int, body func()) {
	labels++
	top, end := fmt.Sprint("loop", labels), fmt.Sprint("done", labels)
	b.CMPQ(left, operand.U32(size))
	b.JL(operand.LabelRef(end))
	b.Label(top)
	body()
	b.SUBQ(operand.U32(size), left)
	b.CMPQ(left, operand.U32(size))
	b.JGE(operand.LabelRef(top))
	b.Label(end)
}

// A piece is a run of 1, 2 or a multiple of 4 floats within a row.
type piece int

// pieces covers cols floats with the widest piece and then with narrower ones.
func pieces(cols operand.Op, widest int, body func(piece)) {
	left := clone(cols)
	for _, p := range []int{widest, 4, 2, 1} {
		consume(left, p, func() { body(piece(p)) })
	}
}

func (p piece) vectors() int { return max(1, int(p)/4) }

// load reads the v-th vector of the piece. Lanes beyond a short piece are zero.
func (p piece) load(from operand.Mem, v int) reg.VecVirtual {
	y := b.YMM()
	from = from.Offset(32 * v)
	switch p {
	case 1:
		b.VMOVSD(from, y.AsX())
	case 2:
		b.VMOVUPD(from, y.AsX())
	default:
		b.VMOVUPD(from, y)
	}
	return y
}

// narrow names as much of a register as the piece fills.
func (p piece) narrow(y reg.VecVirtual) reg.Register {
	if p < 4 {
		return y.AsX()
	}
	return y
}

func (p piece) store(y reg.VecVirtual, to operand.Mem, v int) {
	if p == 1 {
		b.VMOVSD(y.AsX(), to)
		return
	}
	b.VMOVUPD(p.narrow(y), to.Offset(32*v))
}

func broadcast(from operand.Mem) reg.VecVirtual {
	y := b.YMM()
	b.VBROADCASTSD(from, y)
	return y
}
