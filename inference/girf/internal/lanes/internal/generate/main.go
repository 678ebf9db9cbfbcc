// Command generate writes the AVX2 kernels of package lanes.
package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/reprise/reprise/inference/girf/internal/lanes/internal/series"
)

const (
	vectorBytes = 32
	signBit     = 1 << 31
)

func main() {
	b.ConstraintExpr("amd64,!purego")
	for _, dot := range []bool{false, true} {
		for _, count := range []bool{false, true} {
			likelihood(variant{dot: dot, count: count, plane: true})
			likelihood(variant{dot: dot, count: count})
			expectation(variant{dot: dot, count: count})
		}
	}
	move()
	pick()
	b.Generate()
}

type vector = reg.VecVirtual

var pool = map[uint32]operand.Mem{}

// bits returns the address of eight copies of a word.
func bits(word uint32) operand.Mem {
	address, ok := pool[word]
	if !ok {
		address = b.GLOBL(fmt.Sprintf("lanes%08x", word), b.RODATA|b.NOPTR)
		for half := range 4 {
			b.DATA(8*half, operand.U64(uint64(word)<<32|uint64(word)))
		}
		pool[word] = address
	}
	return address
}

func float(x float32) operand.Mem { return bits(math.Float32bits(x)) }

// apply issues an instruction whose result goes to a new register. As in Go's
// assembler, the operands of a subtraction or a division are in reverse.
func apply(instruction func(...operand.Op), operands ...operand.Op) vector {
	result := b.YMM()
	instruction(append(operands, result)...)
	return result
}

func load(from operand.Op) vector { return apply(b.VMOVUPS, from) }

func zero() vector {
	v := b.YMM()
	b.VXORPS(v, v, v)
	return v
}

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func address(slice string) reg.Register { return b.Load(b.Param(slice).Base(), b.GP64()) }

func pointer(name string) reg.Register { return b.Load(b.Param(name), b.GP64()) }

// end returns the address after the last element of a slice.
func end(slice string, base reg.Register, elementBytes int) reg.Register {
	limit := b.Load(b.Param(slice).Len(), b.GP64())
	b.IMUL3Q(operand.U32(elementBytes), limit, limit)
	b.ADDQ(base, limit)
	return limit
}

// spread returns a float32 parameter in every lane.
func spread(name string) vector { return apply(b.VBROADCASTSS, b.Load(b.Param(name), b.XMM())) }

// repeat runs body, which must advance cursor, at least once and until it reaches limit.
func repeat(label string, cursor reg.Register, limit operand.Op, body func()) {
	b.Label(label)
	body()
	b.CMPQ(cursor, limit)
	b.JCS(operand.LabelRef(label))
}

func kernel(name, parameters string, body func()) {
	b.TEXT(name, b.NOSPLIT, "func("+parameters+")")
	b.Pragma("noescape")
	body()
	b.VZEROUPPER()
	b.RET()
}

func coefficients(values []float32) (operands []operand.Op) {
	for _, value := range values {
		operands = append(operands, float(value))
	}
	return operands
}

func horner(x vector, coefficients []operand.Op) vector {
	sum := load(coefficients[len(coefficients)-1])
	for k := len(coefficients) - 2; k >= 0; k-- {
		b.VFMADD213PS(coefficients[k], x, sum)
	}
	return sum
}

// exponential holds the constants of 2^x, in memory or in registers.
type exponential struct {
	rounder, floor operand.Op
	series         []operand.Op
}

func newExponential() exponential {
	return exponential{float(series.Rounder), float(series.Floor), coefficients(series.Exp2[:])}
}

// factors returns two vectors whose product is 2^x.
func (e exponential) factors(x vector) (fraction, power vector) {
	x = apply(b.VMAXPS, e.floor, x)
	rounded := apply(b.VADDPS, e.rounder, x)
	rest := apply(b.VSUBPS, apply(b.VSUBPS, e.rounder, rounded), x)
	return horner(rest, e.series), apply(b.VPSLLD, operand.Imm(23), rounded)
}

func (e exponential) of(x vector) vector {
	fraction, power := e.factors(x)
	return apply(b.VMULPS, fraction, power)
}

// log2 returns the logarithm of x·2^shift.
func log2(x vector, shift int32) vector {
	exponent := apply(b.VPSRAD, operand.Imm(23), apply(b.VPSUBD, bits(series.RootHalf), x))
	z := apply(b.VPSUBD, apply(b.VPSLLD, operand.Imm(23), exponent), x)
	b.VSUBPS(float(1), z, z)
	if shift != 0 {
		b.VPADDD(bits(uint32(shift)), exponent, exponent)
	}
	result := apply(b.VCVTDQ2PS, exponent)
	b.VFMADD231PS(horner(z, coefficients(series.Log2[:])), z, result)
	return result
}
