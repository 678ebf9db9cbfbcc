package query_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"testing"
	"time"

	"github.com/reprise/reprise/results/query"
	"github.com/reprise/reprise/results/table"
)

var sources = []query.Source{{Name: "t", Table: &table.Table{Columns: []table.Column{
	{Name: "x", Kind: table.Int, Ints: []int64{1, 2, 3, 4, 5}},
	{Name: "y", Kind: table.Float, Floats: []float64{2, 4, 5, 9, 0}, Null: []bool{false, false, false, false, true}},
	{Name: `a "b"`, Kind: table.Text, Texts: []string{"'); drop table t; --", "", "", "", ""}},
}}}}

func run(ctx context.Context, sql string) (*table.Table, error) {
	q, err := query.Parse(sql)
	if err != nil {
		return nil, err
	}
	return q.Run(ctx, sources)
}

func Example() {
	q, _ := query.Parse("select x % 2 as odd, median(y) as y from t group by 1")
	result, _ := q.Run(context.Background(), sources)
	fmt.Println(result.WriteCSV(os.Stdout))
	// Output:
	// odd,y
	// 0,6.5
	// 1,3.5
	// <nil>
}

func TestAggregatesMatchClosedForms(t *testing.T) {
	// About their means, the four whole rows have Sxx = 5, Sxy = 11 and Syy = 26.
	for expression, want := range map[string]float64{
		"stddev(y)": math.Sqrt(26.0 / 3), "stderr(y)": math.Sqrt(26.0 / 12), "median(y)": 4.5, "quantile(y, 0.25)": 3.5,
		"slope(y, x)": 2.2, "slope_se(y, x)": math.Sqrt((26 - 121.0/5) / 2 / 5), `length("a ""b""")`: 20,
		"(select stderr(y) is null from t where x = 1)": 1,
	} {
		result, err := run(t.Context(), "select "+expression+" from t limit 1; -- a comment")
		if err != nil {
			t.Fatal(err)
		}
		if got, _ := result.Columns[0].At(0).Number(); math.Abs(got-want) > 1e-12 {
			t.Errorf("%s is %v, want %v", expression, got, want)
		}
	}
}

func TestSQLCannotWrite(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, sql := range []string{
		"attach 'x.db' as x", "vacuum into 'x.db'", "select 1; attach 'x.db' as x", "pragma query_only = off", "drop table t",
		"with a as (select 1) delete from t", "with a as (select 1) insert into t select * from t", "with a as (select 1) update t set x = 0",
		"/* select */ create table u (x)", "select writefile('x', 'y')", "select load_extension('x')", "select 1\x00; vacuum into 'x.db'", " ",
	} {
		if _, err := run(t.Context(), sql); err == nil {
			t.Errorf("%q was run", sql)
		}
	}
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Errorf("it wrote %v", files)
	}
}

func TestUnknownNames(t *testing.T) {
	for sql, want := range map[string]string{"select * from u": "table u", "select t.z from t": "column z", `select "z" from t`: "column z"} {
		_, err := run(t.Context(), sql)
		if fault, ok := errors.AsType[*query.Error](err); !ok || fault.Unknown+" "+fault.Name != want {
			t.Errorf("%s gave %#v", sql, err)
		}
	}
}

func TestAnEndlessQueryCanBeInterrupted(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := run(ctx, "with recursive n(i) as (select 1 union all select i + 1 from n) select count(*) from n"); err == nil {
		t.Error("it gave a result")
	}
}

func FuzzParse(f *testing.F) {
	f.Add("select [a], `b`, 'c''d' /* e */ from \"t\"; -- f")
	f.Add("with a as (select '")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := query.Parse(text); err != nil {
			return
		}
		if _, err := query.Parse("delete from t; " + text); err == nil {
			t.Error("a second statement passed")
		}
	})
}
