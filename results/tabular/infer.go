package tabular

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/results/table"
	"github.com/reprise/reprise/results/tabular/internal/cell"
)

// ReadTable reads a file that has a header, and perhaps no rows, and gives each
// column the narrowest kind that holds all its cells. Empty cells, NA and NaN are
// nulls. Text stays as written, and includes dates and codes such as 007.
func ReadTable(path string) (*table.Table, error) {
	data, err := readFile(path)
	if err != nil {
		return nil, err
	}
	f := &File{Path: path, options: Options{Header: "yes"}, verbatim: true}
	t, err := f.load(data)
	if err != nil {
		return nil, err
	}
	if t != nil {
		for j := range t.Columns {
			nullifyNaNs(&t.Columns[j])
		}
		return t, nil
	}
	t = &table.Table{Columns: make([]table.Column, len(f.Columns))}
	for j, c := range f.Columns {
		t.Columns[j] = c.infer()
	}
	return t, nil
}

func nullifyNaNs(c *table.Column) {
	for row, x := range c.Floats {
		if math.IsNaN(x) {
			setNull(c, row, len(c.Floats))
			c.Floats[row] = 0
		}
	}
}

func setNull(c *table.Column, row, rows int) {
	if c.Null == nil {
		c.Null = make([]bool, rows)
	}
	c.Null[row] = true
}

// isNull takes fewer spellings than cell.Missing: a program that writes "none" or
// "-" means that text.
func isNull(s string) bool { return cell.MissingLabel(s) || s == "-nan" }

func (c *Column) infer() table.Column {
	out := table.Column{Name: c.Name, Kind: table.Bool}
	var ok bool
	if out.Ints, ok = convert(c, &out, parseBool); ok {
		return out
	}
	out.Kind = table.Int
	if out.Ints, ok = convert(c, &out, parseInt); ok {
		return out
	}
	out.Kind = table.Float
	if out.Floats, ok = convert(c, &out, func(s string) (float64, bool) { return parseFloat(s, '.') }); ok {
		if c.isLongCode(out.Floats) {
			return c.asText()
		}
		return out
	}
	if out.Floats, ok = convert(c, &out, func(s string) (float64, bool) { return parseFloat(s, ',') }); ok {
		// Among commas, a quoted "1,234" or "1,2" may as well be thousands or a list.
		if !strings.HasSuffix(c.file.Format, "comma-separated") {
			return out
		}
	}
	return c.asText()
}

// convert parses every cell and sets the nulls of out, or reports false.
func convert[T any](c *Column, out *table.Column, parse func(string) (T, bool)) ([]T, bool) {
	var values []T
	out.Null = nil
	for row := range c.cells {
		s := c.Text(row)
		x, ok := parse(s)
		if !ok && !isNull(s) {
			return nil, false
		}
		if values == nil {
			values = make([]T, len(c.cells))
		}
		if ok {
			values[row] = x
		} else {
			setNull(out, row, len(c.cells))
		}
	}
	return values, true
}

func parseBool(s string) (int64, bool) {
	if strings.EqualFold(s, "true") {
		return 1, true
	}
	return 0, strings.EqualFold(s, "false")
}

// isCode reports whether digits would lose a leading zero as a number.
func isCode(s string) bool { return len(s) > 1 && s[0] == '0' && s[1]-'0' < 10 }

// isLongCode reports whether a column holds only whole numbers, some of which a
// float would change, such as seeds of 64 bits.
func (c *Column) isLongCode(values []float64) bool {
	changed := false
	for row, x := range values {
		if s := c.Text(row); !isNull(s) {
			if !isInteger(s) {
				return false
			}
			changed = changed || (math.Abs(x) > 1<<53 && strconv.FormatFloat(x, 'f', 0, 64) != s)
		}
	}
	return changed
}

func parseInt(s string) (int64, bool) {
	n, err := strconv.ParseInt(s, 10, 64)
	return n, err == nil && !isCode(s)
}

func parseFloat(s string, mark byte) (float64, bool) {
	if x, ok := cell.Plain(s, mark); ok {
		return x, !isCode(s)
	}
	switch strings.ToLower(s) {
	case "inf", "+inf", "infinity":
		return math.Inf(1), true
	case "-inf", "-infinity":
		return math.Inf(-1), true
	}
	return 0, false
}

// asText keeps the cells as written. R quotes all text, so that among quoted cells
// a bare NA is a null; elsewhere it may be Namibia.
func (c *Column) asText() table.Column {
	f := c.file
	out := table.Column{Name: c.Name, Kind: table.Text, Texts: make([]string, len(c.cells))}
	allQuoted := !slices.ContainsFunc(c.cells, func(s span) bool { return !f.isQuoted(s) && !isNull(view(f.text, s)) })
	for row, s := range c.cells {
		if text := view(f.text, s); text == "" || (text == "NA" && allQuoted && !f.isQuoted(s)) {
			setNull(&out, row, len(c.cells))
		} else {
			out.Texts[row] = text
		}
	}
	return out
}
