// Package export writes the result of a query for a person or a program to read.
package export

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/reprise/reprise/cmd/internal/terminal"
	"github.com/reprise/reprise/results/arrowio"
	"github.com/reprise/reprise/results/table"
)

// Formats lists what Write can write.
var Formats = []string{"table", "csv", "json", "arrow", "parquet"}

// Write writes a table in one of the [Formats].
func Write(w io.Writer, t *table.Table, format string) error {
	encode := arrowio.Encode
	switch format {
	case "table":
		return aligned(w, t)
	case "csv":
		return t.WriteCSV(w)
	case "json":
		return objects(w, t)
	case "parquet":
		encode = arrowio.EncodeParquet
	}
	data, err := encode(t)
	if err == nil {
		_, err = w.Write(data)
	}
	return err
}

// aligned rounds numbers to six figures.
func aligned(w io.Writer, t *table.Table) error {
	buffer := bufio.NewWriter(w)
	out := tabwriter.NewWriter(buffer, 0, 0, 2, ' ', 0)
	oneLine := strings.NewReplacer("\t", " ", "\n", " ")
	cells := t.Names()
	for i := -1; i < t.Len(); i++ {
		for j := range cells {
			if i >= 0 {
				switch v := t.Columns[j].At(i); {
				case v.Null:
					cells[j] = "NULL"
				case v.Kind == table.Float:
					cells[j] = strconv.FormatFloat(v.Float, 'g', 6, 64)
				default:
					cells[j] = v.String()
				}
			}
			cells[j] = terminal.Plain(oneLine.Replace(cells[j]))
		}
		fmt.Fprintln(out, strings.Join(cells, "\t"))
	}
	if err := out.Flush(); err != nil {
		return err
	}
	return buffer.Flush()
}

// objects writes a list with an object for each row. JSON has no infinity, and so
// one is written as a number too large to hold, as SQLite does.
func objects(w io.Writer, t *table.Table) error {
	quote := func(text string) string {
		quoted, _ := json.Marshal(text) // text always has a JSON form
		return string(quoted)
	}
	out, names := bufio.NewWriter(w), t.Names()
	for j := range names {
		names[j] = quote(names[j]) + ": "
	}
	fmt.Fprint(out, "[")
	cells := make([]string, len(names))
	for i := range t.Len() {
		for j := range cells {
			v := t.Columns[j].At(i)
			text := v.String()
			switch {
			case v.Null:
				text = "null"
			case v.Kind == table.Text:
				text = quote(text)
			case math.IsInf(v.Float, 0):
				text = strings.NewReplacer("+Inf", "9e999", "Inf", "9e999").Replace(text)
			}
			cells[j] = names[j] + text
		}
		if i > 0 {
			fmt.Fprint(out, ",")
		}
		fmt.Fprint(out, "\n  {", strings.Join(cells, ", "), "}")
	}
	fmt.Fprintln(out, "\n]")
	return out.Flush()
}
