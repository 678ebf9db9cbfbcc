package hawkesfit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/inference/hawkesfit"
	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/models/hawkes"
	"github.com/reprise/reprise/numerics/rng"
)

func must[T any](x T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return x
}

// Each event here holds off the next, which a linear process cannot express.
func Example() {
	ctx, random := context.Background(), rng.New(1)
	truth := &hawkes.Model{Baseline: []float64{2}, Rates: []float64{3}, Jump: []float64{-0.5}, Variance: []float64{0.001}, Softness: 0.2}
	data := []hawkes.Sequence{must(truth.Simulate(ctx, 5000, 1e6, random))}

	linear := must(hawkesfit.Linear(ctx, data, 1, truth.Rates))
	quadrature := must(hawkes.NewQuadrature(24, 1e-4))
	process := must(hawkesfit.NewProcess(hawkesfit.Start(linear, 0.1, 0.05), data, quadrature, false))
	options := vsmc.Options{Sampler: vsmc.Sampler{Particles: 8}, Stretch: 100, Rate: 0.01, AverageAfter: 500}
	posterior := must(vsmc.Fit(ctx, process, options, 1000, random))

	fmt.Printf("linear %.1f, stochastic %.1f\n", linear.Jump[0], must(hawkesfit.FromValues(posterior.Mean())).Jump[0])
	// Output: linear 0.0, stochastic -0.5
}
