package gpnetwork_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/inference/gpnetwork"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/rng"
)

// Of three nodes, only the first two ever meet. The last snapshot is a forecast.
func Example() {
	network := dlsn.Network{Nodes: 3}
	for range 12 {
		network.Snapshots = append(network.Snapshots, dlsn.Snapshot{1, 0, 0})
	}
	network.Snapshots = append(network.Snapshots, dlsn.Snapshot{dlsn.Unobserved, dlsn.Unobserved, dlsn.Unobserved})

	options := gpnetwork.DefaultOptions()
	options.Dim = 2
	fit, err := gpnetwork.Fit(context.Background(), network, options, rng.New(1), nil)
	if err != nil {
		log.Fatal(err)
	}
	for k, pair := range dlsn.Pairs(3) {
		fmt.Println(pair, fit.Probabilities[12][k] > 0.5)
	}
	// Output:
	// {0 1} true
	// {0 2} false
	// {1 2} false
}
