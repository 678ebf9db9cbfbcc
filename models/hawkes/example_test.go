package hawkes_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/models/hawkes"
	"github.com/reprise/reprise/numerics/rng"
)

// Each event causes half an event on average, which doubles the baseline rate.
func Example() {
	m := &hawkes.Model{Baseline: []float64{1}, Rates: []float64{3}, Jump: []float64{0.5}}
	s, err := m.Simulate(context.Background(), 20000, 1e6, rng.New(1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f events per unit of time\n", float64(len(s.Times))/s.End)
	// Output: 2.0 events per unit of time
}
