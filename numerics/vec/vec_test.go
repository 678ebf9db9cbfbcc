package vec

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
)

type kernel = func(dst, x, y []float64)

// Small integers make every operation but division exact, fused or not.
func TestArithmeticAtEveryLength(t *testing.T) {
	const a, b = 3, -7
	cases := map[string]struct {
		chosen, portable kernel
		want             func(d, x, y float64) float64
	}{
		"Fill":   {func(d, _, _ []float64) { Fill(d, a) }, func(d, _, _ []float64) { fillPortable(d, a) }, func(_, _, _ float64) float64 { return a }},
		"Scale":  {func(d, x, _ []float64) { Scale(d, a, x) }, func(d, x, _ []float64) { scalePortable(d, a, x) }, func(_, x, _ float64) float64 { return a * x }},
		"Shift":  {func(d, x, _ []float64) { Shift(d, a, x) }, func(d, x, _ []float64) { shiftPortable(d, a, x) }, func(_, x, _ float64) float64 { return a + x }},
		"Affine": {func(d, x, _ []float64) { Affine(d, a, x, b) }, func(d, x, _ []float64) { affinePortable(d, a, x, b) }, func(_, x, _ float64) float64 { return a*x + b }},
		"Axpy":   {func(d, x, _ []float64) { Axpy(d, a, x) }, func(d, x, _ []float64) { axpyPortable(d, a, x) }, func(d, x, _ float64) float64 { return d + a*x }},
		"Add":    {Add, addPortable, func(_, x, y float64) float64 { return x + y }},
		"Sub":    {Sub, subPortable, func(_, x, y float64) float64 { return x - y }},
		"Mul":    {Mul, mulPortable, func(_, x, y float64) float64 { return x * y }},
		"Div":    {Div, divPortable, func(_, x, y float64) float64 { return x / y }},
		"MulAdd": {MulAdd, mulAddPortable, func(d, x, y float64) float64 { return d + x*y }},
	}
	for name, c := range cases {
		for n := range 70 {
			for _, f := range []kernel{c.chosen, c.portable} {
				for _, inPlace := range []bool{false, true} {
					padded, x, y := ramp(n+5, 11), ramp(n, -20), ramp(n, 1)
					dst, want := padded[1:n+1], slices.Clone(padded)
					if inPlace {
						x = dst
					}
					for i := range n {
						want[i+1] = c.want(dst[i], x[i], y[i])
					}
					if f(dst, x, y); !slices.Equal(padded, want) {
						t.Fatalf("%s at length %d: got %v, want %v", name, n, padded, want)
					}
				}
			}
		}
	}
}

func ramp(n int, from float64) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = from + float64(i)
	}
	return x
}

func TestReductions(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 100).Draw(t, "n")
		integers := rapid.SliceOfN(rapid.Map(rapid.IntRange(-1000, 10), func(i int) float64 { return float64(i) }), n+3, n+3)
		x, y := integers.Draw(t, "x")[:n], integers.Draw(t, "y")[:n]
		if n > 0 && rapid.Bool().Draw(t, "poison") {
			x[rapid.IntRange(0, n-1).Draw(t, "at")] = math.NaN()
		}
		want := [3]float64{2: math.Inf(-1)}
		for i, v := range x {
			want = [3]float64{want[0] + v*y[i], want[1] + v, max(want[2], v)}
		}
		for _, got := range [][3]float64{{Dot(x, y), Sum(x), Max(x)}, {dotPortable(x, y), sumPortable(x), maximumPortable(x)}} {
			if !slices.EqualFunc(got[:], want[:], func(a, b float64) bool { return ulps(a, b) == 0 }) {
				t.Fatalf("dot, sum, max = %v, want %v", got, want)
			}
		}
	})
}

func TestUnequalLengthsPanic(t *testing.T) {
	defer func() {
		if recover() != mismatch {
			t.Error("no panic")
		}
	}()
	Add(make([]float64, 4), make([]float64, 4), make([]float64, 3))
}

func BenchmarkKernels(b *testing.B) {
	for _, n := range []int{4, 20, 50, 1000} {
		dst, slope, x := make([]float64, n), make([]float64, n), ramp(n, 1)
		Scale(x, 5/float64(n), x)
		for _, c := range []struct {
			name string
			run  func()
		}{
			{"Axpy", func() { Axpy(dst, 1e-9, x) }},
			{"Dot", func() { Dot(x, x) }},
			{"Exp", func() { Exp(dst, x) }},
			{"ExpPortable", func() { expPortable(dst, x) }},
			{"Log", func() { Log(dst, x) }},
			{"LogPortable", func() { logPortable(dst, x) }},
			{"Softplus", func() { Softplus(dst, slope, x) }},
			{"SoftplusPortable", func() { softplusPortable(dst, slope, x) }},
		} {
			b.Run(fmt.Sprint(c.name, "/", n), func(b *testing.B) {
				for b.Loop() {
					c.run()
				}
			})
		}
	}
}
