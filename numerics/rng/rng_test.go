package rng

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext/prng"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
)

func TestStreamIsXoshiro(t *testing.T) {
	ours, theirs := New(7), prng.NewXoshiro256plusplus(7)
	for i := range 1000 {
		if got, want := ours.Uint64(), theirs.Uint64(); got != want {
			t.Fatalf("word %d is %x, gonum has %x", i, got, want)
		}
	}
}

func TestSplitDependsOnSeedAndLabelAlone(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		seed, label := rapid.Uint64().Draw(t, "seed"), rapid.Uint64().Draw(t, "label")
		used := New(seed)
		first := used.Uint64()
		child := used.Split(label).Uint64()
		if child != New(seed).Split(label).Uint64() {
			t.Error("drawing changed the child")
		}
		if slices.Contains([]uint64{first, used.Split(label + 1).Uint64(), New(seed + 1).Split(label).Uint64()}, child) {
			t.Error("the child repeats a relative")
		}
		if used.Split(label).Split(label+1).Uint64() == used.Split(label+1).Split(label).Uint64() {
			t.Error("the order of labels is lost")
		}
	})
}

func TestBatchesEqualSingleDraws(t *testing.T) {
	batch, single, draws := New(1), New(1), make([]float64, 5000)
	batch.Normals(draws[:4000])
	batch.Uniforms(draws[4000:])
	for i, got := range draws {
		draw := single.Normal
		if i >= 4000 {
			draw = single.Float64
		}
		if want := draw(); got != want {
			t.Fatalf("draw %d is %v, want %v", i, got, want)
		}
	}
}

func TestDistributions(t *testing.T) {
	const draws, bins = 2_000_000, 40
	s := New(2)
	even := func(int) float64 { return 1.0 / bins }
	// The outer normal bins begin at ±4.18, inside the ziggurat's tail.
	normal := func(bin int) float64 {
		lower, upper := distuv.UnitNormal.CDF(0.22*float64(bin-20)), distuv.UnitNormal.CDF(0.22*float64(bin-19))
		switch bin {
		case 0:
			return upper
		case bins - 1:
			return 1 - lower
		}
		return upper - lower
	}
	for _, c := range []struct {
		name   string
		bin    func() int
		chance func(int) float64
	}{
		{"Float64", func() int { return int(s.Float64() * bins) }, even},
		{"IntN", func() int { return s.IntN(bins) }, even},
		{"Normal", func() int { return min(max(int(s.Normal()/0.22+20), 0), bins-1) }, normal},
	} {
		seen, expected := make([]float64, bins), make([]float64, bins)
		for range draws {
			seen[c.bin()]++
		}
		for bin := range expected {
			expected[bin] = draws * c.chance(bin)
		}
		if p := (distuv.ChiSquared{K: bins - 1}).Survival(stat.ChiSquare(seen, expected)); p < 1e-4 {
			t.Errorf("%s fails the chi-squared test: p = %g", c.name, p)
		}
	}
}

func TestZigguratCloses(t *testing.T) {
	if top := width[layers-1] * (1 - height[layers-1]); math.Abs(top/layerArea-1) > 1e-8 {
		t.Errorf("the top layer has area %v, the others %v", top, layerArea)
	}
}

func TestUniformsAvoidTheEnds(t *testing.T) {
	if unit(0) <= 0 || unit(math.MaxUint64) >= 1 {
		t.Errorf("uniforms span [%v, %v]", unit(0), unit(math.MaxUint64))
	}
}

func ExampleStream_Split() {
	parent := New(1)
	before := parent.Split(3).Normal()
	parent.Normal()
	fmt.Println(before == parent.Split(3).Normal())
	// Output: true
}

func BenchmarkNormals(b *testing.B) {
	s, draws := New(1), make([]float64, 1000)
	for b.Loop() {
		s.Normals(draws)
	}
}
