package claim_test

import (
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/results/table"
)

func declare(t *testing.T, keys string) *claim.Spec {
	t.Helper()
	spec := &claim.Spec{Text: "It is so.", SQL: "select 1 as value"}
	if _, err := toml.Decode(strings.ReplaceAll(keys, "; ", "\n"), spec); err != nil {
		t.Fatal(err)
	}
	return spec
}

// measured is a row with a value and perhaps a standard error. NaN stands for NULL.
func measured(cells ...float64) *table.Table {
	t := &table.Table{}
	for i, x := range cells {
		column := table.Column{Name: []string{"value", "se"}[i]}
		column.Append(table.Value{Kind: table.Float, Float: x, Null: math.IsNaN(x)})
		t.Columns = append(t.Columns, column)
	}
	return t
}

func TestVerdicts(t *testing.T) {
	for _, c := range []struct {
		bound string
		cells []float64
		want  claim.Verdict
	}{
		{"below = 1", []float64{0.99}, claim.Holds},
		{"below = 1", []float64{1}, claim.Fails},
		{"below = 1", []float64{0.79, 0.1}, claim.Holds},
		{"below = 1", []float64{0.81, 0.1}, claim.Inconclusive},
		{"below = 1", []float64{1.19, 0.1}, claim.Inconclusive},
		{"below = 1", []float64{1.21, 0.1}, claim.Fails},
		{"above = 1", []float64{1.21, 0.1}, claim.Holds},
		{"above = 1", []float64{0.9, 0}, claim.Fails},
		{"above = 0; below = 1", []float64{0.5, 0.2}, claim.Holds},
		{"above = 0; below = 1", []float64{0.1, 0.2}, claim.Inconclusive},
		{"above = 0; below = 1", []float64{2}, claim.Fails},
		{"near = 1; tolerance = 0.1", []float64{1.1}, claim.Holds},
		{"near = 1; tolerance = 0.1", []float64{0.89}, claim.Fails},
		{"near = 1; tolerance = 0.1", []float64{1, 0.06}, claim.Inconclusive},
		{"near = 0; tolerance = 0", []float64{0}, claim.Holds},
		{"below = 1", []float64{math.NaN()}, claim.Inconclusive},
		{"below = 1", []float64{0, math.NaN()}, claim.Inconclusive},
	} {
		spec := declare(t, c.bound)
		if got, err := claim.Judge(spec, measured(c.cells...), false); err != nil || got.Verdict != c.want {
			t.Errorf("%v against %s: got %s, %v; want %s", c.cells, c.bound, got.Verdict, err, c.want)
		}
		if got, err := claim.Judge(spec, measured(c.cells...), true); err != nil || got.Verdict != claim.Untested {
			t.Errorf("%v on a stand-in: got %s, %v", c.cells, got.Verdict, err)
		}
	}
}

func TestAClaimAndItsOppositeNeverAgreeOnAFinding(t *testing.T) {
	opposite := map[claim.Verdict]claim.Verdict{claim.Holds: claim.Fails, claim.Fails: claim.Holds, claim.Inconclusive: claim.Inconclusive}
	property.Check(t, func(t *rapid.T) {
		bound := rapid.Float64Range(-5, 5).Draw(t, "bound")
		row := measured(rapid.Float64Range(-5, 5).Draw(t, "value"), rapid.Float64Range(1e-9, 2).Draw(t, "se"))
		below, errBelow := claim.Judge(&claim.Spec{Text: "a", SQL: "q", Below: &bound}, row, false)
		above, errAbove := claim.Judge(&claim.Spec{Text: "a", SQL: "q", Above: &bound}, row, false)
		if errBelow != nil || errAbove != nil || above.Verdict != opposite[below.Verdict] {
			t.Fatalf("below: %s, %v; above: %s, %v", below.Verdict, errBelow, above.Verdict, errAbove)
		}
	})
}

func TestBadResults(t *testing.T) {
	for want, result := range map[string]*table.Table{
		"gave 0 rows":           measured(),
		"gave 2 rows":           {Columns: []table.Column{{Name: "value", Kind: table.Int, Ints: []int64{1, 2}}}},
		"no column named value": {Columns: []table.Column{{Name: "mean", Kind: table.Int, Ints: []int64{1}}}},
		`value is "low"`:        {Columns: []table.Column{{Name: "value", Kind: table.Text, Texts: []string{"low"}}}},
		"finite number":         measured(math.Inf(-1)),
		"cannot be negative":    measured(0, -1),
	} {
		if _, err := claim.Judge(declare(t, "below = 1"), result, false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestBadDeclarations(t *testing.T) {
	for keys, want := range map[string]string{
		"":                                      "needs a bound",
		"below = 1; text = ' '":                 "text: ",
		"below = nan":                           "below: ",
		"near = 1":                              "needs a tolerance",
		"near = 1; tolerance = -1":              "cannot be negative",
		"near = 1; tolerance = 1; below = 2":    "cannot be combined",
		"above = 2; below = 1":                  "no value is both",
		"below = 1; known.quick.verdict = 'ok'": "known.quick.verdict: unknown verdict",
	} {
		if err := declare(t, keys).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", keys, err, want)
		}
	}
}

func TestKnownVerdicts(t *testing.T) {
	spec := declare(t, "below = 1; paper = 0.5; known.full.verdict = 'fails'")
	full := spec.KnownFor("")
	if !full.Contradicts(claim.Holds) || full.Contradicts(claim.Fails) || full.Contradicts(claim.Untested) || spec.KnownFor("quick").Contradicts(claim.Holds) {
		t.Errorf("only another tested verdict at full scale should contradict %+v", full)
	}
	if spec.Paper != "0.5" {
		t.Errorf("the paper's value is %q", spec.Paper)
	}
}

func ExampleJudge() {
	spec := claim.Spec{Text: "The filter beats a constant.", SQL: "select avg(mse) as value, stderr(mse) as se from errors", Below: new(0.024)}
	result := table.Table{Columns: []table.Column{
		{Name: "value", Kind: table.Float, Floats: []float64{0.023}},
		{Name: "se", Kind: table.Float, Floats: []float64{0.001}},
	}}
	judged, err := claim.Judge(&spec, &result, false)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s is %s. %s\n", spec.Bound(), judged.Verdict, judged.Reason)
	// Output: below 0.024 is inconclusive. The value is within two standard errors of the bound.
}
