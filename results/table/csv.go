package table

import (
	"encoding/csv"
	"io"
)

// WriteCSV writes the table for another program to read: a header, every digit
// of each number, text as it is, and an empty cell for a null. A null in a table
// of one column is written NA, since most readers pass over an empty line.
func (t *Table) WriteCSV(w io.Writer) error {
	out := csv.NewWriter(w)
	record := t.Names()
	if err := out.Write(record); err != nil {
		return err
	}
	for i := range t.Len() {
		for j := range t.Columns {
			record[j] = t.Columns[j].At(i).String()
		}
		if len(record) == 1 && t.Columns[0].IsNull(i) {
			record[0] = "NA"
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}
