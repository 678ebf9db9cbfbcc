package hmc_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/reprise/reprise/inference/hmc"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/rng"
)

func ExampleFit() {
	model, truth := dlsn.Model{Dim: 2}, dlsn.Params{Alpha: 0.75, Sigma: 0.4, Phi: 0.9}
	data, err := dlsn.Scenario{Model: model, Params: truth}.Simulate(30, 25, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	start, err := model.Start(data.Network)
	if err != nil {
		log.Fatal(err)
	}
	fit, err := hmc.Fit(context.Background(), model, data.Network, start, hmc.DefaultOptions(), rng.New(2), nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("sigma within 0.1:", math.Abs(fit.Params.Sigma-truth.Sigma) < 0.1)
	fmt.Println("smoothed times:", len(fit.Smoothed.Estimates))
	// Output:
	// sigma within 0.1: true
	// smoothed times: 25
}

// Of three nodes, only the first two ever meet.
func ExampleFilter() {
	params := dlsn.Params{Alpha: 2, Sigma: 0.5, Phi: 0.98}
	filter, err := hmc.NewFilter(dlsn.Model{Dim: 2}, 3, params, hmc.DefaultOptions().Filter, rng.New(1), nil)
	if err != nil {
		log.Fatal(err)
	}
	for range 10 {
		if _, _, err := filter.Step(dlsn.Snapshot{1, 0, 0}); err != nil {
			log.Fatal(err)
		}
	}
	next := filter.Forecast()
	for k, pair := range dlsn.Pairs(3) {
		fmt.Println(pair, next.Probability[k] > 0.4)
	}
	// Output:
	// {0 1} true
	// {0 2} false
	// {1 2} false
}
