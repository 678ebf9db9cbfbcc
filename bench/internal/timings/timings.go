// Package timings is what the peer benchmarks share: a CPU clock, and the table
// in which each reports.
package timings

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/results/table"
)

// Row is one program's time on one workload.
type Row struct {
	Workload string  `col:"workload"`
	Size     string  `col:"size"`
	Program  string  `col:"program"` // ours is "reprise"
	Version  string  `col:"version"`
	Seconds  float64 `col:"seconds"` // CPU time
	Check    float64 `col:"check"`   // a result by which the programs' work is compared
	// Mebibytes is the peak of resident memory, where it was measured.
	Mebibytes *float64 `col:"mebibytes"`
}

// Best returns the least CPU seconds that work takes in the given number of
// calls.
func Best(rounds int, work func()) float64 {
	best := math.Inf(1)
	for range rounds {
		start := cpu.Time()
		work()
		best = min(best, (cpu.Time() - start).Seconds())
	}
	return best
}

// Main runs a benchmark, prints its rows, and saves them as timings.csv in
// REPRISE_OUT if that is set. It exits with status 1 on an error.
func Main(measure func() ([]Row, error)) {
	if err := report(measure); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func report(measure func() ([]Row, error)) error {
	rows, err := measure()
	if err != nil {
		return err
	}
	t, err := table.FromRows(rows)
	if err != nil {
		return err
	}
	var text bytes.Buffer
	if err := t.WriteCSV(&text); err != nil {
		return err
	}
	fmt.Print(&text)
	if dir := os.Getenv("REPRISE_OUT"); dir != "" {
		return os.WriteFile(filepath.Join(dir, "timings.csv"), text.Bytes(), 0o666)
	}
	return nil
}
