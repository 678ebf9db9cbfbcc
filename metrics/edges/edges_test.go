package edges_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/metrics/edges"
)

func TestAUCCountsConcordantPairs(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		present := rapid.SliceOfN(rapid.Bool(), 0, 60).Draw(t, "present")
		scores := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.1, 0.2, 0.5, 1}), len(present), len(present)).Draw(t, "scores")
		concordant, pairs := 0.0, 0.0
		for i := range present {
			for j := range present {
				if present[i] && !present[j] {
					pairs++
					if scores[i] > scores[j] {
						concordant++
					} else if scores[i] == scores[j] {
						concordant += 0.5
					}
				}
			}
		}
		curve, ok := edges.ROC(scores, present)
		if ok != (pairs > 0) {
			t.Fatalf("ok is %v with %v pairs", ok, pairs)
		}
		if ok && math.Abs(curve.AUC()-concordant/pairs) > 1e-12 {
			t.Fatalf("the area is %v, want %v", curve.AUC(), concordant/pairs)
		}
	})
}

func TestCurveHeights(t *testing.T) {
	curve, _ := edges.ROC([]float64{0.9, 0.5, 0.5, 0.1}, []bool{true, true, false, false})
	for fpr, want := range map[float64]float64{0: 0.5, 0.25: 0.75, 0.5: 1, 1: 1} {
		if got := curve.At(fpr); math.Abs(got-want) > 1e-12 {
			t.Errorf("the height at %v is %v, want %v", fpr, got, want)
		}
	}
}

func TestCountAAEMatchesItsSum(t *testing.T) {
	for _, rate := range []float64{1e-6, 0.3, 4, 35} {
		for _, y := range []int{0, 1, 3, 40} {
			want := 0.0
			for k := range 200 {
				want += math.Abs(float64(y-k)) * distuv.Poisson{Lambda: rate}.Prob(float64(k))
			}
			if got := edges.CountAAE(y, rate); math.Abs(got-want) > 1e-9 {
				t.Errorf("y = %d, rate %v: got %v, want %v", y, rate, got, want)
			}
		}
	}
}

func Example() {
	estimate, present := []float64{0.8, 0.4, 0.5, 0.1}, []bool{true, true, false, false}
	curve, _ := edges.ROC(estimate, present)
	fmt.Printf("AUC %.2f, log loss %.3f\n", curve.AUC(), edges.LogLoss(estimate, present))
	fmt.Printf("MSE %.2f, AAE %.1f\n", edges.MSE([]float64{0.8, 0.8, 0.5, 0.1}, estimate), edges.BinaryAAE(1, estimate[0]))
	// Output:
	// AUC 0.75, log loss 0.484
	// MSE 0.04, AAE 0.2
}
