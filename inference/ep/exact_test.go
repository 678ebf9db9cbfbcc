package ep

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/sparse"
)

func closeTo(t *rapid.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*max(1, math.Abs(want))) {
		t.Fatalf("%s is %.12g, want %.12g", what, got, want)
	}
}

func TestEverySchemeGivesExactGaussianMeans(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		model, data := randomGaussian(t)
		o := Options{Scheme: Scheme(rapid.IntRange(0, int(Full)).Draw(t, "scheme")), Schedule: Schedule(rapid.IntRange(0, 2).Draw(t, "schedule")), Tolerance: 1e-11}
		r, err := Fit(t.Context(), model, o)
		if err != nil || r.Status != Converged {
			t.Fatal(r, err)
		}
		forecast, err := r.Forecast(t.Context(), 3)
		if err != nil {
			t.Fatal(err)
		}
		exact := solveJoint(t, model, data, 3)
		closeTo(t, "the gap in the means", largestGap(append(r.Mean, forecast.Mean...), exact.Mean), 0)
		if o.Scheme == Full {
			closeTo(t, "the gap in the variances", largestGap(append(r.Variance, forecast.Variance...), exact.Variance), 0)
		}
	})
}

func TestTwoSliceMarginalsAreExactUnderFull(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		model, data := randomGaussian(t)
		frames, n := data.Dims()
		r, err := Fit(t.Context(), model, Options{Scheme: Full, Tolerance: 1e-11})
		if err != nil {
			t.Fatal(err)
		}
		exact := solveJoint(t, model, data, 0)
		for k := range frames - 1 {
			mean, covariance, err := r.TwoSlice(k)
			if err != nil {
				t.Fatal(err)
			}
			covariance.Do(func(i, j int, v float64) {
				closeTo(t, "a mean", mean[i], exact.mean.AtVec(k*n+i))
				closeTo(t, "a covariance", v, exact.covariance.At(k*n+i, k*n+j))
			})
		}
		if _, _, err := r.TwoSlice(frames - 1); err == nil {
			t.Fatal("a pair beyond the data was accepted")
		}

		moments, err := r.Moments(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for block, at := range map[*sparse.Matrix][2]int{moments.Before: {0, 0}, moments.Cross: {n, 0}, moments.After: {n, n}} {
			block.Do(func(i, j int, got float64) {
				want := 0.0
				for k := range frames - 1 {
					row, col := k*n+at[0]+i, k*n+at[1]+j
					want += exact.covariance.At(row, col) + exact.mean.AtVec(row)*exact.mean.AtVec(col)
				}
				closeTo(t, "a moment", got, want)
			})
		}
	})
}

// Integration by parts gives two identities that any tilted density obeys, with
// E[exp(z)] and E[z·exp(z)] known from the density whose h is one greater. Dividing
// them removes the normalising constants.
func TestTiltedMomentsObeySteinsIdentities(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		q, eta := math.Exp(rapid.Float64Range(-7, 7).Draw(t, "log q")), math.Exp(rapid.Float64Range(-20, 10).Draw(t, "log eta"))
		h := q*rapid.Float64Range(-15, 15).Draw(t, "cavity mean") + rapid.SampledFrom([]float64{0, 0.3, 2, 1000}).Draw(t, "count")
		var rule quadrature
		mean, variance := rule.moments(newTilted(h, q, eta))
		next, _ := rule.moments(newTilted(h+1, q, eta))
		rate := h - q*mean // η·E[exp(z)]
		if got := q*variance + rate*(next-mean); !(math.Abs(got-1) < 1e-8) {
			t.Fatalf("mean %g and variance %g give %.12g, want 1", mean, variance, got)
		}
	})
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	model, truth := diffusion(1, 16, 60, 0.02, 0.5)
	for _, scheme := range []Scheme{ChordalAMD, Tree, Diag} {
		r := converge(t, model, Options{Scheme: scheme})
		var covered, exceeded, predicted, cells float64
		for k := range truth {
			for j, x := range truth[k] {
				if r.Quantile(k, j, 0.05) < x && x < r.Quantile(k, j, 0.95) {
					covered++
				}
				if x > 1 {
					exceeded++
				}
				predicted, cells = predicted+r.Exceedance(k, j, 1), cells+1
			}
		}
		if share := covered / cells; share < 0.88 || share > 0.92 {
			t.Errorf("%v: 90%% intervals cover %.1f%%", scheme, 100*share)
		}
		if math.Abs(predicted-exceeded) > 0.02*cells {
			t.Errorf("%v: %.0f of %.0f values exceed the level, against %.0f predicted", scheme, exceeded, cells, predicted)
		}
	}
}
