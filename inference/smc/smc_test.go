package smc_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/inference/smc"
	"github.com/reprise/reprise/internal/allocations"
	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/rng"
)

func Example() {
	weights := smc.NewWeights(4)
	logMean, err := weights.Set([]float64{-1000, math.Inf(-1), -1000, math.Inf(-1)})
	if err != nil {
		panic(err)
	}
	ancestors := make([]int, 4)
	weights.Systematic(ancestors, rng.New(1))
	fmt.Printf("%.3f %.0f %v\n", logMean, weights.ESS(), ancestors)
	// Output: -1000.693 2 [0 0 2 2]
}

func TestWeightsAndResampling(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		logWeights := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(-5, 5), rapid.Float64Range(-900, 900), rapid.Just(math.Inf(-1))), 0, 40).Draw(t, "weights")
		logWeights = slices.Insert(logWeights, rapid.IntRange(0, len(logWeights)).Draw(t, "alive"), 0)
		w := smc.NewWeights(len(logWeights))
		logMean, err := w.Set(logWeights)
		if want := floats.LogSumExp(logWeights) - math.Log(float64(len(logWeights))); err != nil || math.Abs(logMean-want) > 1e-12 {
			t.Fatalf("log mean %v, %v; want %v", logMean, err, want)
		}
		random := rng.New(rapid.Uint64().Draw(t, "seed"))
		ancestors := make([]int, rapid.IntRange(0, 90).Draw(t, "draws"))
		w.Systematic(ancestors, random)
		copies := make([]float64, len(logWeights))
		for _, a := range ancestors {
			copies[a]++
		}
		for i, weight := range w.Normalised() {
			if want := weight * float64(len(ancestors)); math.Abs(copies[i]-want) >= 1 || !slices.IsSorted(ancestors) {
				t.Fatalf("particle %d should have about %v copies in %v", i, want, ancestors)
			}
		}
		w.Multinomial(ancestors, random)
		for _, a := range ancestors {
			if w.Normalised()[a] == 0 {
				t.Fatalf("particle %d has no weight", a)
			}
		}
	})
}

func TestResamplingIsUnbiased(t *testing.T) {
	want := []float64{0.02, 0.01, 0.03, 0.01, 0.5, 0.13, 0.3}
	logWeights := make([]float64, len(want))
	for i, p := range want {
		logWeights[i] = math.Log(p)
	}
	w := smc.NewWeights(len(want))
	if _, err := w.Set(logWeights); err != nil {
		t.Fatal(err)
	}
	for name, resample := range map[string]func([]int, *rng.Stream){"systematic": w.Systematic, "multinomial": w.Multinomial} {
		const rounds = 20000
		random, ancestors, copies := rng.New(3), make([]int, 5), make([]float64, len(want))
		for range rounds {
			resample(ancestors, random)
			for _, a := range ancestors {
				copies[a]++
			}
		}
		statistic := 0.0
		for i, p := range want {
			expected := p * rounds * float64(len(ancestors))
			statistic += (copies[i] - expected) * (copies[i] - expected) / expected
		}
		if p := (distuv.ChiSquared{K: float64(len(want) - 1)}).Survival(statistic); p < 1e-4 {
			t.Errorf("%s: counts %v have p = %g", name, copies, p)
		}
		if lines := allocations.Of(func() { resample(ancestors, random) }); len(lines) > 0 {
			t.Errorf("%s allocates at %v", name, lines)
		}
	}
}

func TestUnusableWeightsAreErrors(t *testing.T) {
	zero := math.Inf(-1)
	for _, c := range []struct {
		logWeights []float64
		want       error
	}{
		{[]float64{zero, zero}, smc.ErrCollapse},
		{[]float64{0, math.NaN()}, smc.ErrNotFinite},
		{[]float64{-zero, 0}, smc.ErrNotFinite},
	} {
		w := smc.NewWeights(2)
		if _, err := w.Set(c.logWeights); !errors.Is(err, c.want) || w.ESS() != 2 {
			t.Errorf("%v: error %v and ESS %v, want %v and 2", c.logWeights, err, w.ESS(), c.want)
		}
	}
}

func BenchmarkResampling(b *testing.B) {
	for _, n := range []int{100, 5000} {
		random, w := rng.New(1), smc.NewWeights(n)
		logWeights, ancestors := make([]float64, n), make([]int, n)
		random.Normals(logWeights)
		if _, err := w.Set(logWeights); err != nil {
			b.Fatal(err)
		}
		for name, resample := range map[string]func([]int, *rng.Stream){"systematic": w.Systematic, "multinomial": w.Multinomial} {
			b.Run(fmt.Sprint(name, n), func(b *testing.B) {
				for b.Loop() {
					resample(ancestors, random)
				}
			})
		}
	}
}
