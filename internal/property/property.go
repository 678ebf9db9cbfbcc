// Package property runs property tests from a fixed seed, so that the same code
// always gets the same verdict. To search further, give another in RAPID_SEED or
// -rapid.seed; 0 draws one at random.
package property

import (
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"
)

// The command line is parsed later, and so overrides this.
func init() {
	if _, given := os.LookupEnv("RAPID_SEED"); !given {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			panic(err)
		}
	}
}

// Check is rapid.Check with the fixed seed.
func Check(t *testing.T, holds func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, holds) //nolint:forbidigo // the one place that may
}
