package figures

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/reprise/reprise/figures/internal/markup"
	"github.com/reprise/reprise/results/table"
)

// levels are the distinct values of one or more columns, in the order shown.
type levels struct {
	values []table.Value
	index  map[table.Value]int
}

// canonical makes 2 and 2.0 one value, since SQL may give either.
func canonical(v table.Value) table.Value {
	switch {
	case v.Null || v.Kind == table.Float && math.IsNaN(v.Float):
		return table.Value{Null: true}
	case v.Kind == table.Float && v.Float == math.Trunc(v.Float) && math.Abs(v.Float) < 1<<53:
		return table.IntValue(int64(v.Float))
	}
	return v
}

func (l *levels) add(v table.Value) {
	v = canonical(v)
	if _, ok := l.index[v]; !ok {
		if l.index == nil {
			l.index = map[table.Value]int{}
		}
		l.index[v] = len(l.values)
		l.values = append(l.values, v)
	}
}

// addAll adds the cells of a column, which may be nil.
func (l *levels) addAll(column *table.Column) {
	for i := 0; column != nil && i < column.Len(); i++ {
		l.add(column.At(i))
	}
}

// sort puts first the values named in order, then numbers by size, then text as it came.
func (l *levels) sort(order []string) {
	rank := func(v table.Value) (int, float64) {
		if i := slices.Index(order, v.String()); i >= 0 {
			return 0, float64(i)
		}
		if x, ok := v.Number(); ok {
			return 1, x
		}
		if v.Null {
			return 3, 0
		}
		return 2, 0
	}
	slices.SortStableFunc(l.values, func(a, b table.Value) int {
		classA, placeA := rank(a)
		classB, placeB := rank(b)
		return cmp.Or(classA-classB, cmp.Compare(placeA, placeB))
	})
	for i, v := range l.values {
		l.index[v] = i
	}
}

// of gives the level of a cell, or -1 if it has none or the column is nil.
func (l *levels) of(column *table.Column, row int) int {
	if column != nil {
		if i, ok := l.index[canonical(column.At(row))]; ok {
			return i
		}
	}
	return -1
}

func (l *levels) labels() []string {
	labels := make([]string, len(l.values))
	for i, v := range l.values {
		labels[i] = labelOf(v)
	}
	return labels
}

func labelOf(v table.Value) string {
	switch v = canonical(v); {
	case v.Null:
		return "NA"
	case v.Kind == table.Int && v.Int < 0:
		return "−" + strconv.FormatInt(v.Int, 10)[1:]
	case v.Kind == table.Float:
		return markup.Number(v.Float, 6)
	}
	return v.String()
}
