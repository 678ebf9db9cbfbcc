package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// argument addresses a parameter where it lies, to spare a register.
func argument(name string) operand.Mem {
	address, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return address.Addr
}

// wideStrip emits the AVX-512 product kernel. A tile is up to 8 rows by 3 vectors, of
// which the last is masked. Each entry takes the very operations that it takes in
// the AVX2 kernel.
func wideStrip() {
	build.TEXT("stripAVX512", build.NOSPLIT, stripSignature)
	build.Pragma("noescape")
	s := loadStrip()
	mask := build.K()
	rows := load("rows")
	for r := 1; r < 8; r++ {
		build.CMPQ(rows, operand.U8(r))
		build.JEQ(operand.LabelRef(fmt.Sprint("rows", r)))
	}
	for r := 8; r >= 1; r-- {
		s.wideTiles(r, mask)
	}
	build.Label("done")
	build.VZEROUPPER()
	build.RET()
}

func (s stripState) wideTiles(rows int, mask reg.Register) {
	name := func(part string) string { return fmt.Sprint(part, rows) }
	build.Label(name("rows"))
	build.KXNORW(mask, mask, mask)
	build.CMPQ(s.cols, operand.U8(24))
	build.JGE(operand.LabelRef(name("three")))

	// The last vector has ((cols-1) mod 8) + 1 lanes.
	lanes, bits := build.GP64(), build.GP64()
	build.LEAQ(operand.Mem{Base: s.cols, Disp: -1}, lanes)
	build.ANDQ(operand.U8(7), lanes)
	build.MOVQ(operand.U32(2), bits)
	build.SHLXQ(lanes, bits, bits)
	build.DECQ(bits)
	build.KMOVW(bits.As32(), mask)
	build.CMPQ(s.cols, operand.U8(8))
	build.JLE(operand.LabelRef(name("one")))
	build.CMPQ(s.cols, operand.U8(16))
	build.JLE(operand.LabelRef(name("two")))

	for i, part := range []string{"three", "two", "one"} {
		build.Label(name(part))
		s.wideTile(name(part), rows, 3-i, mask)
		if part == "three" {
			build.ADDQ(operand.U32(192), s.c)
			build.LEAQ(operand.Mem{Base: s.b, Index: load("bSkip"), Scale: 8, Disp: 192}, s.b)
			build.SUBQ(operand.U8(24), s.cols)
			build.JGT(operand.LabelRef(name("rows")))
		}
		build.JMP(operand.LabelRef("done"))
	}
}

func (s stripState) wideTile(name string, rows, vectors int, mask reg.Register) {
	read := func(base reg.Register, v int) reg.VecVirtual {
		value, from := build.ZMM(), operand.Mem{Base: base, Disp: 64 * v}
		if v == vectors-1 {
			build.VMOVUPD_Z(from, mask, value)
		} else {
			build.VMOVUPD(from, value)
		}
		return value
	}
	sums := make([][]reg.VecVirtual, rows)
	for i := range sums {
		for range vectors {
			sum := build.ZMM()
			build.VXORPD(sum, sum, sum)
			sums[i] = append(sums[i], sum)
		}
	}
	if vectors == 3 && rows == 8 {
		s.eachRow(rows, func(_ int, c reg.Register) {
			for _, at := range []int{56, 120, 184} {
				build.PREFETCHT0(operand.Mem{Base: c, Disp: at})
			}
		})
	}
	a, depth, b := []reg.Register{load("a")}, load("depth"), build.GP64()
	if rows > 4 {
		a = append(a, build.GP64())
		build.LEAQ(operand.Mem{Base: a[0], Index: s.aRow, Scale: 4}, a[1])
	}
	build.MOVQ(s.b, b)
	build.Label(name + "_depth")
	right := make([]reg.VecVirtual, vectors)
	for v := range right {
		right[v] = read(b, v)
	}
	for i := range sums {
		left := build.ZMM()
		build.VBROADCASTSD(row(a[i/4], s.aRow, s.aRow3, i%4), left)
		for v, sum := range sums[i] {
			build.VFMADD231PD(left, right[v], sum)
		}
	}
	for _, base := range a {
		build.ADDQ(s.aCol, base)
	}
	build.ADDQ(s.bRow, b)
	build.DECQ(depth)
	build.JNE(operand.LabelRef(name + "_depth"))

	// All of c is read before any is written, since a load waits for a masked store near it.
	alpha := build.ZMM()
	build.VBROADCASTSD(argument("alpha"), alpha)
	build.CMPB(argument("add"), operand.U8(0))
	build.JEQ(operand.LabelRef(name + "_set"))
	s.eachRow(rows, func(i int, c reg.Register) {
		for v, sum := range sums[i] {
			build.VFMADD213PD(read(c, v), alpha, sum)
		}
	})
	build.JMP(operand.LabelRef(name + "_store"))
	build.Label(name + "_set")
	for _, sum := range slices.Concat(sums...) {
		build.VMULPD(alpha, sum, sum)
	}
	build.Label(name + "_store")
	s.eachRow(rows, func(i int, c reg.Register) {
		for v, sum := range sums[i][:vectors-1] {
			build.VMOVUPD(sum, operand.Mem{Base: c, Disp: 64 * v})
		}
		build.VMOVUPD(sums[i][vectors-1], mask, operand.Mem{Base: c, Disp: 64 * (vectors - 1)})
	})
}

// The layout of a panel.window, in bytes.
const (
	windowSmall     = 0
	windowLarge     = 4
	windowSmallMask = 8
	windowLargeMask = 10
	windowSize      = 12
)

// windowed emits a kernel that moves values between a small matrix and some rows and
// columns of a large one, four rows at a time. Rows past the end repeat the last, so
// move must read all its rows before it writes any. Offsets are counted from the
// given pointers, less smallShift and largeShift rows and columns.
func windowed(name string, upper bool, move func(small, large [4]operand.Mem, smallMask, largeMask reg.Register)) {
	build.TEXT(name, build.NOSPLIT, "func(small *float64, smallRow, smallShift int, large *float64, largeRow, largeShift int, "+
		"index *int32, rows int, windows *int32, count int)")
	build.Pragma("noescape")
	first, end, i := load("windows"), build.AllocLocal(8), build.GP64()
	size := load("count")
	build.IMUL3Q(operand.U8(windowSize), size, size)
	build.ADDQ(first, size)
	build.MOVQ(size, end)
	build.XORQ(i, i)

	build.Label("rows")
	var small, large [4]operand.Mem
	smallAt, largeAt := build.GP64(), build.GP64()
	for k := range 4 {
		r, target, last := build.GP64(), build.GP64(), load("rows")
		build.DECQ(last)
		build.LEAQ(operand.Mem{Base: i, Disp: k}, r)
		build.CMPQ(r, last)
		build.CMOVQGT(last, r)
		build.MOVLQSX(operand.Mem{Base: load("index"), Index: r, Scale: 4}, target)
		build.SUBQ(argument("largeShift"), target)
		rowAddress(r, "small")
		rowAddress(target, "large")
		small[k], large[k] = operand.Mem{Base: r, Index: smallAt, Scale: 8}, operand.Mem{Base: target, Index: largeAt, Scale: 8}
	}
	w := build.GP64()
	if upper { // skip a window once the next starts at or before the diagonal
		build.Label("skip")
		build.LEAQ(operand.Mem{Base: first, Disp: windowSize}, w)
		build.CMPQ(w, end)
		build.JEQ(operand.LabelRef("skipped"))
		build.MOVLQSX(operand.Mem{Base: w, Disp: windowSmall}, smallAt)
		build.SUBQ(argument("smallShift"), smallAt)
		build.CMPQ(smallAt, i)
		build.JGT(operand.LabelRef("skipped"))
		build.MOVQ(w, first)
		build.JMP(operand.LabelRef("skip"))
		build.Label("skipped")
	}
	build.MOVQ(first, w)
	build.Label("window")
	smallMask, largeMask := build.K(), build.K()
	build.MOVLQSX(operand.Mem{Base: w, Disp: windowSmall}, smallAt)
	build.MOVLQSX(operand.Mem{Base: w, Disp: windowLarge}, largeAt)
	build.KMOVW(operand.Mem{Base: w, Disp: windowSmallMask}, smallMask)
	build.KMOVW(operand.Mem{Base: w, Disp: windowLargeMask}, largeMask)
	move(small, large, smallMask, largeMask)
	build.ADDQ(operand.U8(windowSize), w)
	build.CMPQ(w, end)
	build.JNE(operand.LabelRef("window"))
	build.ADDQ(operand.U8(4), i)
	build.CMPQ(i, argument("rows"))
	build.JLT(operand.LabelRef("rows"))
	build.VZEROUPPER()
	build.RET()
}

// rowAddress turns a row's number into the address from which its windows count.
func rowAddress(r reg.Register, matrix string) {
	build.IMULQ(argument(matrix+"Row"), r)
	build.SUBQ(argument(matrix+"Shift"), r)
	build.SHLQ(operand.U8(3), r)
	build.ADDQ(argument(matrix), r)
}

func gather() {
	windowed("gatherAVX512", false, func(small, large [4]operand.Mem, smallMask, largeMask reg.Register) {
		var values [4]reg.VecVirtual
		for k := range values {
			values[k] = build.ZMM()
			build.VMOVUPD_Z(large[k], largeMask, values[k])
			build.VCOMPRESSPD_Z(values[k], largeMask, values[k])
		}
		for k, v := range values {
			build.VMOVUPD(v, smallMask, small[k])
		}
	})
}

func scatterAdd() {
	windowed("scatterAddAVX512", true, func(small, large [4]operand.Mem, smallMask, largeMask reg.Register) {
		var values [4]reg.VecVirtual
		for k := range values {
			values[k] = build.ZMM()
			build.VMOVUPD_Z(small[k], smallMask, values[k])
			build.VEXPANDPD_Z(values[k], largeMask, values[k])
			build.VADDPD_Z(large[k], values[k], largeMask, values[k])
		}
		for k, v := range values {
			build.VMOVUPD(v, largeMask, large[k])
		}
	})
}
