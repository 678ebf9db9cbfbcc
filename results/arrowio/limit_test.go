package arrowio_test

import (
	"strings"
	"testing"

	"github.com/reprise/reprise/results/arrowio"
	"github.com/reprise/reprise/results/table"
)

func TestCellsAreLimited(t *testing.T) {
	hundred := &table.Table{Columns: []table.Column{
		{Name: "a", Kind: table.Int, Ints: make([]int64, 50)},
		{Name: "b", Kind: table.Float, Floats: make([]float64, 50)},
	}}
	for _, format := range []struct {
		encode func(*table.Table) ([]byte, error)
		decode func([]byte, int64) (*table.Table, error)
	}{{arrowio.Encode, arrowio.DecodeWithin}, {arrowio.EncodeParquet, arrowio.DecodeParquetWithin}} {
		data, err := format.encode(hundred)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := format.decode(data, 100); err != nil || got.Len() != 50 {
			t.Errorf("at the limit: %v", err)
		}
		if _, err := format.decode(data, 99); err == nil || !strings.Contains(err.Error(), "limit of 99 cells") {
			t.Errorf("beyond the limit: %v", err)
		}
	}
}
