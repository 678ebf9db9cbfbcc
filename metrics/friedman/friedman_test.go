package friedman_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/reprise/reprise/metrics/friedman"
)

var scores = [][]float64{
	{1, 2, 3, 5}, {2, 2, 4, 3}, {1, 3, 2, 6}, {4, 3, 7, 8}, {2, 5, 4, 9},
	{3, 4, 4, 4}, {1, 1.5, 6, 2}, {5, 4, 8, 11}, {2, 6, 7, 7}, {0, 3, 1, 8},
}

func Example() {
	r, err := friedman.Test(scores)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("p = %.4f, mean ranks %.2f\n", r.P, r.MeanRanks)
	// Output: p = 0.0001, mean ranks [1.25 2.15 2.95 3.65]
}

// The values are from R's friedman.test, ptukey, and wilcox.test(exact = FALSE) with p.adjust.
func TestAgreesWithR(t *testing.T) {
	r, err := friedman.Test(scores)
	if err != nil {
		t.Fatal(err)
	}
	got := []float64{r.Statistic, r.P}
	for _, pair := range r.Pairs {
		got = append(got, pair.Nemenyi, pair.Wilcoxon)
	}
	want := []float64{
		20.4893617021, 1.34375929458e-04,
		0.402376018738, 0.218226120204, 0.017056143645, 0.033619161600, 0.000188988081, 0.033619161600,
		0.508353151614, 0.281011082570, 0.046267655779, 0.035877309636, 0.618912323808, 0.281011082570,
	}
	if !floats.EqualApprox(got, want, 1e-8) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestEqualScoresShowNoDifference(t *testing.T) {
	r, err := friedman.Test([][]float64{{1, 1}, {2, 2}})
	if err != nil || r.P != 1 || r.Pairs[0].Wilcoxon != 1 || !(r.Pairs[0].Nemenyi > 1-1e-9) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestRefusesIncompleteScores(t *testing.T) {
	for _, bad := range [][][]float64{nil, {{1, 2}}, {{1, 2}, {1}}, {{1, 2}, {1, math.NaN()}}} {
		if _, err := friedman.Test(bad); err == nil {
			t.Errorf("%v was accepted", bad)
		}
	}
}
