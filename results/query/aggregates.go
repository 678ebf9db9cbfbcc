package query

import (
	"database/sql/driver"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"modernc.org/sqlite"
)

// A statistic maps the columns of its arguments to a number, or to NaN, which
// becomes null, where there are too few rows.
type statistic struct {
	name      string
	arguments int
	of        func(a, b []float64) float64
}

var statistics = []statistic{
	{"stddev", 1, func(x, _ []float64) float64 { return stat.StdDev(x, nil) }},
	{"stderr", 1, func(x, _ []float64) float64 { return stat.StdErr(stat.StdDev(x, nil), float64(len(x))) }},
	{"median", 1, func(x, _ []float64) float64 { return quantile(x, 0.5) }},
	{"quantile", 2, func(x, q []float64) float64 { return quantile(x, q[0]) }},
	{"slope", 2, func(y, x []float64) float64 {
		_, slope := stat.LinearRegression(x, y, nil, false)
		return slope
	}},
	{"slope_se", 2, slopeError},
}

// quantile interpolates between order statistics, as R and NumPy do by default.
func quantile(x []float64, q float64) float64 {
	x = slices.Sorted(slices.Values(x))
	below, share := math.Modf(q * float64(len(x)-1))
	if share == 0 {
		return x[int(below)]
	}
	return (1-share)*x[int(below)] + share*x[int(below)+1]
}

// slopeError is the standard error of the least-squares slope.
func slopeError(y, x []float64) float64 {
	n := float64(len(x))
	if n < 3 {
		return math.NaN()
	}
	intercept, slope := stat.LinearRegression(x, y, nil, false)
	var squares float64
	for i := range x {
		residual := y[i] - intercept - slope*x[i]
		squares += residual * residual
	}
	return math.Sqrt(squares / (n - 2) / (stat.Variance(x, nil) * (n - 1)))
}

func registerAggregates(d *sqlite.Driver) {
	for _, s := range statistics {
		d.MustRegisterFunction(s.name, &sqlite.FunctionImpl{
			NArgs: int32(s.arguments), Deterministic: true,
			MakeAggregate: func(sqlite.FunctionContext) (sqlite.AggregateFunction, error) {
				return &aggregate{statistic: s}, nil
			},
		})
	}
}

// aggregate collects the rows of a group or window that have no null.
type aggregate struct {
	statistic
	columns [2][]float64
}

func (a *aggregate) Step(_ *sqlite.FunctionContext, row []driver.Value) error {
	if slices.Contains(row, nil) {
		return nil
	}
	for j, value := range row {
		x, ok := value.(float64)
		if n, whole := value.(int64); whole {
			x = float64(n)
		} else if !ok {
			return fmt.Errorf("%s takes numbers, not %q", a.name, value)
		}
		if a.name == "quantile" && j == 1 && (x < 0 || x > 1) {
			return fmt.Errorf("quantile takes a probability from 0 to 1, not %v", x)
		}
		a.columns[j] = append(a.columns[j], x)
	}
	return nil
}

func (a *aggregate) WindowInverse(_ *sqlite.FunctionContext, row []driver.Value) error {
	if !slices.Contains(row, nil) {
		for j := range row {
			a.columns[j] = a.columns[j][1:]
		}
	}
	return nil
}

func (a *aggregate) WindowValue(*sqlite.FunctionContext) (driver.Value, error) {
	if len(a.columns[0]) > 0 {
		if x := a.of(a.columns[0], a.columns[1]); !math.IsNaN(x) {
			return x, nil
		}
	}
	return nil, nil
}

func (a *aggregate) Final(*sqlite.FunctionContext) {}
