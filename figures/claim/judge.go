package claim

import (
	"fmt"
	"math"
	"strings"

	"github.com/reprise/reprise/results/table"
)

// Result is a verdict and the measurement behind it.
type Result struct {
	Verdict Verdict  `json:"verdict"`
	Value   *float64 `json:"value"`            // nil if the query gave NULL
	SE      *float64 `json:"se,omitempty"`     // nil if it gave none
	Reason  string   `json:"reason,omitempty"` // why it neither holds nor fails
}

// Judge gives the verdict on a claim from the result of its query. With standIn
// the verdict is Untested, whatever the value.
func Judge(spec *Spec, result *table.Table, standIn bool) (Result, error) {
	if err := spec.Check(); err != nil {
		return Result{}, err
	}
	r, err := measurement(result)
	switch {
	case standIn:
		// A query written for the real data may find no row in the stand-in.
		r.Verdict, r.Reason = Untested, "The data are a simulated stand-in."
	case err != nil:
		return Result{}, err
	case r.Value == nil:
		r.Verdict, r.Reason = Inconclusive, "The query found no value."
	case r.SE == nil && result.Column("se") != nil:
		r.Verdict, r.Reason = Inconclusive, "There are too few replicates for a standard error."
	default:
		if r.Verdict = spec.verdict(r); r.Verdict == Inconclusive {
			r.Reason = "The value is within two standard errors of the bound."
		}
	}
	return r, nil
}

func (s *Spec) verdict(r Result) Verdict {
	inside := math.Inf(1) // the distance to the nearest bound, negative outside
	if s.Near != nil {
		inside = *s.Tolerance - math.Abs(*r.Value-*s.Near)
		// Decimal bounds are rounded: 1.1 must count as within 0.1 of 1.
		inside += 1e-15 * (math.Abs(*s.Near) + *s.Tolerance)
	}
	if s.Below != nil {
		inside = *s.Below - *r.Value
	}
	if s.Above != nil {
		inside = min(inside, *r.Value-*s.Above)
	}
	switch {
	case r.SE != nil && *r.SE > 0 && math.Abs(inside) <= 2**r.SE:
		return Inconclusive
	case inside > 0, inside == 0 && s.Near != nil:
		return Holds
	}
	return Fails
}

func measurement(result *table.Table) (Result, error) {
	if result.Len() != 1 {
		return Result{}, fmt.Errorf("the query gave %d rows, and a claim needs one", result.Len())
	}
	if result.Column("value") == nil {
		return Result{}, fmt.Errorf("the query has no column named value; it has %s", strings.Join(result.Names(), ", "))
	}
	value, err := number(result.Column("value"))
	if err != nil {
		return Result{}, err
	}
	se, err := number(result.Column("se"))
	if err != nil {
		return Result{}, err
	}
	if se != nil && *se < 0 {
		return Result{}, fmt.Errorf("se is %v, and a standard error cannot be negative", *se)
	}
	return Result{Value: value, SE: se}, nil
}

// number reads the first cell of a column, giving nil if either is missing.
func number(column *table.Column) (x *float64, err error) {
	if column != nil && !column.IsNull(0) {
		v, ok := column.At(0).Number()
		if !ok || math.IsNaN(v) || math.IsInf(v, 0) {
			return nil, fmt.Errorf("%s is %q, and must be a finite number", column.Name, column.At(0))
		}
		x = &v
	}
	return x, nil
}
