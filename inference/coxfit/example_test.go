package coxfit_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/inference/coxfit"
	"github.com/reprise/reprise/models/lgcp"
	"github.com/reprise/reprise/numerics/mesh"
)

func ExampleEstimate() {
	// Three cells in a row, and an outbreak that moves along them.
	space, err := lgcp.OnGrid(mesh.Point{}, mesh.Point{X: 3, Y: 1}, 3, 1)
	if err != nil {
		log.Fatal(err)
	}
	counts := [][]float64{{20, 2, 0}, {31, 6, 1}, {18, 15, 2}, {7, 28, 5}, {3, 19, 16}, {1, 8, 33}}
	fit, err := coxfit.Estimate(context.Background(), coxfit.Data{Space: space, Counts: counts}, coxfit.Options{})
	if err != nil {
		log.Fatal(err)
	}
	next := fit.Forecast.Mean[0]
	fmt.Println("converged:", fit.Converged, "- next frame higher on the right:", next[2] > next[0])
	// Output: converged: true - next frame higher on the right: true
}
