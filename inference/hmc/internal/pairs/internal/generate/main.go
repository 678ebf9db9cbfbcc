// Command generate writes the AVX2 kernels of package pairs. Their portable
// twins say what each one computes.
package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/hmc/internal/pairs/internal/series"
)

const vectorBytes = 4 * series.Lanes

func main() {
	b.ConstraintExpr("amd64,!purego")
	for _, distance := range []bool{true, false} {
		for _, plane := range []bool{true, false} {
			affinity(distance, plane)
			scatter(distance, plane)
		}
	}
	for _, binary := range []bool{true, false} {
		slope(binary, true)
		slope(binary, false)
		measure(binary)
		addMean(binary)
	}
	addPoissonProbability()
	b.Generate()
}

var constants = map[float32]operand.Mem{}

// splat returns the address of a vector whose lanes all hold x.
func splat(x float32) operand.Mem {
	address, ok := constants[x]
	if !ok {
		bits := math.Float32bits(x)
		address = b.GLOBL(fmt.Sprintf("f%08x", bits), b.RODATA|b.NOPTR)
		for lane := range series.Lanes {
			b.DATA(4*lane, operand.U32(bits))
		}
		constants[x] = address
	}
	return address
}

// signBit is a vector of −0.
func signBit() reg.VecVirtual {
	v := b.YMM()
	b.VPCMPEQD(v, v, v)
	b.VPSLLD(operand.U8(31), v, v)
	return v
}

// let issues an instruction whose destination is a new vector register.
func let(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
	v := b.YMM()
	instruction(append(operands, v)...)
	return v
}

func zero() reg.VecVirtual {
	v := b.YMM()
	b.VXORPS(v, v, v)
	return v
}

func base(slice string) reg.Register { return b.Load(b.Param(slice).Base(), b.GP64()) }

func integer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// kernel declares a function and wraps its body.
func kernel(name, parameters string, body func()) {
	b.TEXT(name+"AVX2", b.NOSPLIT, "func("+parameters+")")
	b.Pragma("noescape")
	body()
	b.VZEROUPPER()
	b.RET()
}

// count runs body with index at its present value and on by step, while it is
// below end. The body runs at least once.
func count(label string, index, end reg.Register, step uint8, body func()) {
	b.Label(label)
	body()
	b.ADDQ(operand.U8(step), index)
	b.CMPQ(index, end)
	b.JLT(operand.LabelRef(label))
}

func counter() reg.Register {
	r := b.GP64()
	b.XORQ(r, r)
	return r
}

// at addresses element index of a slice of float32.
func at(slice, index reg.Register) operand.Mem {
	return operand.Mem{Base: slice, Index: index, Scale: 4}
}

func choose(first bool, a, other string) string {
	if first {
		return a
	}
	return other
}
