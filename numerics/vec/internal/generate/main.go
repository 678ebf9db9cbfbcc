// Command generate writes the AVX2 and AVX-512 kernels of package vec.
package main

import (
	"fmt"
	"math"

	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	b.ConstraintExpr("amd64,!purego")
	masks = b.GLOBL("masks", b.RODATA|b.NOPTR)
	for i := range 8 {
		b.DATA(8*i, operand.I64(int64(i/4-1)))
	}
	arithmetic()
	reductions()
	elementary()
	wideElementary()
	b.Generate()
}

// masks is four words of ones and four of zeros: a window on it selects the
// first elements of a vector.
var masks operand.Mem

var constants = map[uint64]operand.Mem{}

// word returns the address of four copies of w.
func word(w uint64) operand.Mem {
	if _, ok := constants[w]; !ok {
		constants[w] = b.GLOBL(fmt.Sprintf("c%016x", w), b.RODATA|b.NOPTR)
		for i := range 4 {
			b.DATA(8*i, operand.U64(w))
		}
	}
	return constants[w]
}

func number(x float64) operand.Mem { return word(math.Float64bits(x)) }

// A group is one value in each of several independent vectors. Issuing each
// instruction for all of them in turn hides the latency of a polynomial.
type group []reg.VecVirtual

// A pass is one trip through a loop body: width whole vectors, or the masked tail.
type pass struct {
	width int
	index reg.Register
	mask  reg.VecVirtual // nil unless this is the tail
	wide  bool           // vectors of eight, not four
}

func (p pass) vector() reg.VecVirtual {
	if p.wide {
		return b.ZMM()
	}
	return b.YMM()
}

func (p pass) group() group {
	g := make(group, p.width)
	for i := range g {
		g[i] = p.vector()
	}
	return g
}

// do issues an instruction for each vector. An argument is a group or an operand that all share.
func (p pass) do(instruction any, args ...any) {
	for i := range p.width {
		ops := make([]operand.Op, len(args))
		for j, arg := range args {
			if g, ok := arg.(group); ok {
				ops[j] = g[i]
			} else {
				ops[j] = arg.(operand.Op)
			}
		}
		switch f := instruction.(type) {
		case func(...operand.Op):
			f(ops...)
		case func(_, _, _ operand.Op):
			f(ops[0], ops[1], ops[2])
		default:
			f.(func(_, _, _, _ operand.Op))(ops[0], ops[1], ops[2], ops[3])
		}
	}
}

// let is do with a new group as the destination.
func (p pass) let(instruction any, args ...any) group {
	g := p.group()
	p.do(instruction, append(args, g)...)
	return g
}

func (p pass) at(base reg.Register, i int) operand.Mem {
	if p.wide {
		i *= 2
	}
	return operand.Mem{Base: base, Index: p.index, Scale: 8, Disp: 32 * i}
}

func (p pass) load(base reg.Register) group {
	g := p.group()
	for i := range g {
		if p.mask != nil {
			b.VMASKMOVPD(p.at(base, i), p.mask, g[i])
		} else {
			b.VMOVUPD(p.at(base, i), g[i])
		}
	}
	return g
}

func (p pass) store(g group, base reg.Register) {
	for i := range g {
		if p.mask != nil {
			b.VMASKMOVPD(g[i], p.mask, p.at(base, i))
		} else {
			b.VMOVUPD(g[i], p.at(base, i))
		}
	}
}

// loop runs body over the length of the named slice: width vectors at a time,
// then one, then what is left under a mask.
func loop(slice string, width int, body func(pass)) {
	left, index := b.Load(b.Param(slice).Len(), b.GP64()), b.GP64()
	b.XORQ(index, index)
	for _, w := range []int{width, 1} {
		top, next := fmt.Sprint("by", 4*w), fmt.Sprint("below", 4*w)
		b.CMPQ(left, operand.Imm(uint64(4*w)))
		b.JLT(operand.LabelRef(next))
		b.Label(top)
		body(pass{width: w, index: index})
		b.ADDQ(operand.Imm(uint64(4*w)), index)
		b.SUBQ(operand.Imm(uint64(4*w)), left)
		b.CMPQ(left, operand.Imm(uint64(4*w)))
		b.JGE(operand.LabelRef(top))
		b.Label(next)
	}
	b.NEGQ(left)
	b.JZ(operand.LabelRef("done"))
	window, mask := b.GP64(), b.YMM()
	b.LEAQ(masks, window)
	b.VMOVUPD(operand.Mem{Base: window, Index: left, Scale: 8, Disp: 32}, mask)
	body(pass{width: 1, index: index, mask: mask})
	b.Label("done")
}

func function(name, signature string) {
	b.TEXT(name+"AVX2", b.NOSPLIT, "func"+signature)
	b.Pragma("noescape")
}

func finish() {
	b.VZEROUPPER()
	b.RET()
}

func pointer(slice string) reg.Register { return b.Load(b.Param(slice).Base(), b.GP64()) }

func broadcast(name string) reg.VecVirtual {
	scalar, err := b.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := b.YMM()
	b.VBROADCASTSD(scalar.Addr, v)
	return v
}
