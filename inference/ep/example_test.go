package ep_test

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/reprise/reprise/inference/ep"
	"github.com/reprise/reprise/numerics/sparse"
)

// Three districts in a row, with an outbreak in the last.
func Example() {
	counts := [][]float64{{1, 0, 1}, {0, 1, 3}, {1, 2, 6}, {0, 2, 11}}
	model := ep.Model{
		Transition:     sparse.FromRows([][]float64{{0.9, 0.1, 0}, {0.1, 0.8, 0.1}, {0, 0.1, 0.9}}),
		NoisePrecision: sparse.Identity(3).Scale(5),
		PriorPrecision: sparse.Identity(3),
		Likelihood:     ep.Poisson{Counts: counts, Weights: slices.Repeat([][]float64{{1, 1, 1}}, len(counts))},
	}
	fit, err := ep.Fit(context.Background(), model, ep.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	next, err := fit.Forecast(context.Background(), 1)
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(fit.Status)
	for district := range 3 {
		fmt.Printf("log intensity %5.2f, chance of a rate above 5 next time %.2f\n", fit.Mean[3][district], next.Exceedance(0, district, math.Log(5)))
	}
	// Output:
	// converged
	// log intensity -0.60, chance of a rate above 5 next time 0.00
	// log intensity  0.41, chance of a rate above 5 next time 0.03
	// log intensity  2.07, chance of a rate above 5 next time 0.71
}
