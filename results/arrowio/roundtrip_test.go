package arrowio_test

import (
	"bytes"
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/results/arrowio"
	"github.com/reprise/reprise/results/table"
)

func Example() {
	data, _ := arrowio.Encode(&table.Table{Columns: []table.Column{{Name: "x", Kind: table.Float, Floats: []float64{0.5}}}})
	back, _ := arrowio.Decode(data)
	fmt.Println(string(data[:6]), back.Column("x").Floats)
	// Output: ARROW1 [0.5]
}

func drawTable(t *rapid.T) *table.Table {
	rows, drawn := rapid.IntRange(0, 20).Draw(t, "rows"), new(table.Table)
	for kind, cells := range []*rapid.Generator[table.Value]{
		rapid.Map(rapid.Bool(), table.BoolValue), rapid.Map(rapid.Int64(), table.IntValue),
		rapid.Map(rapid.Float64(), table.FloatValue), rapid.Map(rapid.String(), table.TextValue),
	} {
		c := table.Column{Name: fmt.Sprint("c", kind), Kind: table.Kind(kind)}
		for _, v := range rapid.SliceOfN(rapid.OneOf(cells, rapid.Just(table.Value{Null: true})), rows, rows).Draw(t, c.Name) {
			c.Append(v)
		}
		drawn.Columns = append(drawn.Columns, c)
	}
	return drawn
}

func TestRoundTrips(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		want := drawTable(t)
		arrow, err := arrowio.Encode(want)
		if err != nil {
			t.Fatal(err)
		}
		parquet, err := arrowio.EncodeParquet(want)
		if err != nil {
			t.Fatal(err)
		}
		for _, decode := range []func() (*table.Table, error){
			func() (*table.Table, error) { return arrowio.Decode(arrow) },
			func() (*table.Table, error) { return arrowio.DecodeParquetWithin(parquet, 1<<20) },
		} {
			got, err := decode()
			if err != nil {
				t.Fatal(err)
			}
			for j := range want.Columns {
				for i := range want.Len() {
					if a, b := got.Columns[j].At(i), want.Columns[j].At(i); a != b {
						t.Fatalf("got %#v, want %#v", a, b)
					}
				}
			}
			if again, err := arrowio.Encode(got); err != nil || !bytes.Equal(again, arrow) {
				t.Fatalf("an equal table gave other bytes (%v)", err)
			}
		}
		if _, err := arrowio.Decode(arrow[:len(arrow)/2]); err == nil {
			t.Fatal("half a file was read")
		}
	})
}
