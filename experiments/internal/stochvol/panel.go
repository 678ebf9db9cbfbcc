package stochvol

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A cell is one return.
type cell struct {
	T      int      `col:"t" help:"time step, in whole numbers"`
	Series string   `col:"series" help:"name of the series"`
	Value  *float64 `col:"value" help:"the return; null or absent where missing"`
}

// A panel is the returns in the model's layout.
type panel struct {
	names  []string
	first  int         // the t of the first row
	values [][]float64 // by step and series, NaN where missing
}

// maxCells stops a t that does not count steps from exhausting memory.
const maxCells = 20_000_000

// seriesOf lists the names in order of first appearance.
func seriesOf(cells []cell) (names []string) {
	seen := map[string]bool{}
	for _, c := range cells {
		if !seen[c.Series] {
			seen[c.Series], names = true, append(names, c.Series)
		}
	}
	return names
}

// newPanel lays out the cells with the series in the order of names.
func newPanel(cells []cell, names []string) (*panel, error) {
	if len(cells) == 0 {
		return nil, errors.New("the table returns is empty")
	}
	p, last := &panel{names: names, first: cells[0].T}, cells[0].T
	for _, c := range cells {
		p.first, last = min(p.first, c.T), max(last, c.T)
	}
	if (float64(last)-float64(p.first))*float64(len(names)) > maxCells {
		return nil, fmt.Errorf("t runs from %d to %d, which makes more than %d cells; number the steps 1, 2, 3, ...", p.first, last, maxCells)
	}
	for range last - p.first + 1 {
		p.values = append(p.values, slices.Repeat([]float64{math.NaN()}, len(names)))
	}
	for _, c := range cells {
		i := slices.Index(names, c.Series)
		if i < 0 {
			return nil, fmt.Errorf("the returns have the series %q, to which the model was not fitted", c.Series)
		}
		if slot := &p.values[c.T-p.first][i]; !math.IsNaN(*slot) {
			return nil, fmt.Errorf("the series %q has two returns at t = %d", c.Series, c.T)
		} else if c.Value != nil {
			*slot = *c.Value
		}
	}
	return p, nil
}

// dropZeros marks the exact zeros as missing and counts them.
func (p *panel) dropZeros() (count int) {
	for _, row := range p.values {
		for i, y := range row {
			if y == 0 {
				row[i] = math.NaN()
				count++
			}
		}
	}
	return count
}

// observed reports whether step n has any return.
func (p *panel) observed(n int) bool {
	return slices.ContainsFunc(p.values[n], func(y float64) bool { return !math.IsNaN(y) })
}

// checkVariation requires each series to move within the first steps.
func (p *panel) checkVariation(steps int) error {
	const least = 3
	for i, name := range p.names {
		moves := 0
		for _, row := range p.values[:steps] {
			if math.Abs(row[i]) > 0 {
				moves++
			}
		}
		if moves < least {
			return fmt.Errorf("the series %q has %d returns other than zero to learn from, and needs at least %d; leave it out", name, moves, least)
		}
	}
	return nil
}

// constantVariance is the log density of step n when each series is normal
// with a fixed log variance.
func (p *panel) constantVariance(n int, logVariance []float64) (logDensity float64) {
	for i, y := range p.values[n] {
		if !math.IsNaN(y) {
			logDensity -= (math.Log(2*math.Pi) + logVariance[i] + y*y*math.Exp(-logVariance[i])) / 2
		}
	}
	return logDensity
}
