package girf_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/reprise/reprise/inference/girf"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/numerics/rng"
)

// The paper's size: N = 30, M = 5000, S = 45. The comparison with plain versions
// in Go and C is bench/filter.
const benchNodes, pairTerms = 30, 435 * 5000 * 45

func BenchmarkStep(b *testing.B) {
	for _, model := range []dlsn.Model{plane, {Dim: 2, Edges: dlsn.Count}, {Dim: 2, Link: dlsn.DotProduct}, {Dim: 2, Link: dlsn.DotProduct, Edges: dlsn.Count}} {
		b.Run(fmt.Sprintf("%+v", model), func(b *testing.B) {
			y := simulate(model, s1, benchNodes, 1).Network.Snapshots[0]
			f, start := must(girf.New(model, benchNodes, s1, girf.Options{Estimation: girf.Offline}, rng.New(1))), cpu.Time()
			for b.Loop() {
				must(f.Step(b.Context(), y))
			}
			b.ReportMetric(float64(cpu.Time()-start)/float64(b.N)/pairTerms, "cpu-ns/pair")
		})
	}
}

// BenchmarkTwoThreads alternates steps on one thread and on two, and compares the
// fastest of each by the clock. It needs two idle cores.
func BenchmarkTwoThreads(b *testing.B) {
	y := simulate(plane, s1, benchNodes, 1).Network.Snapshots[0]
	var filters [2]*girf.Filter
	for k := range filters {
		filters[k] = must(girf.New(plane, benchNodes, s1, girf.Options{Pool: parallel.New(k + 1)}, rng.New(1)))
	}
	best := [2]float64{math.Inf(1), math.Inf(1)}
	for b.Loop() {
		for k, f := range filters {
			start := time.Now()
			must(f.Step(b.Context(), y))
			best[k] = min(best[k], time.Since(start).Seconds())
		}
	}
	if filters[0].LogLikelihood() != filters[1].LogLikelihood() {
		b.Fatal("the results differ")
	}
	b.ReportMetric(best[0]/best[1], "speed-up")
}
