package figures_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/reprise/reprise/figures"
)

func TestCheckNamesTheKey(t *testing.T) {
	for _, c := range [][3]string{
		{``, "kind", "kind is missing"},
		{`kind = "lines"`, "kind", `unknown kind "lines"`},
		{`kind = "heatmap"`, "value", "needs value"},
		{`kind = "box"; dash = "x"`, "dash", "does not take dash"},
		{`kind = "line"; ymax = "y"`, "ymin", "go together"},
		{`kind = "line"; paint = "#12345"`, "paint", "unknown colour"},
		{`kind = "line"; paint = "red"; color = "x"`, "paint", "keep one"},
		{`kind = "point"; style = "dashed"`, "style", "unknown marker"},
		{`kind = "line"; x_range = [2, 1]`, "x_range", "two rising numbers"},
		{`kind = "line"; y_range = [0, inf]`, "y_range", "not a finite number"},
		{`kind = "line"; y_log = true; hlines = [0]`, "hlines", "log axis"},
		{`kind = "line"; width = 500`, "width", "between 1.5 and 30"},
		{`kind = "line"; opacity = nan`, "opacity", "between 0 and 1"},
		{`kind = "bar"; x_log = true`, "x_log", "cannot have a log x axis"},
		{`kind = "line"; insets = [{ title = "a" }]`, "insets.0", "needs x_range"},
		{`kind = "line"; layer = [{}, { kind = "text" }]`, "layer.1.label", "needs label"},
		{`kind = "line"; layer = [{ kind = "qq", against = "cauchy" }]`, "layer.0.against", "unknown distribution"},
		{`kind = "line"; columns = [{ name = "x" }]`, "columns", "facet_columns"},
		{`panel = [{ kind = "line" }]`, "sql", "in each panel"},
	} {
		t.Run(c[0], func(t *testing.T) { requireKeyError(t, plotOf(t, c[0]).Check(), c[1], c[2]) })
	}
}

func TestCheckDiagrams(t *testing.T) {
	for _, c := range [][3]string{
		{``, "nodes", "go together"},
		{`nodes = [{ id = "a" }, { id = "a", x = 1 }]`, "nodes.1.id", "two nodes have the id"},
		{`nodes = [{ id = "a" }, { id = "b" }]`, "nodes.1", "two nodes are at"},
		{"nodes = [{ id = 'a' }]\nedges = [{ from = 'a', to = 'b' }]", "edges.0.to", `unknown node "b"`},
	} {
		requireKeyError(t, decode[figures.Spec](t, "kind = 'diagram'\n"+c[0]).Check(), c[1], c[2])
	}
}

func TestQueriesAreDistinctAndListTheirColumns(t *testing.T) {
	spec := plotOf(t, `kind = "line"; facet = "f"; layer = [{ y = "z" }, { sql = "other", kind = "hline" }]`)
	var got []string
	for _, query := range spec.Queries() {
		text := strings.Join(query.Key, ".") + " " + query.SQL + ":"
		for _, column := range query.Columns {
			text += " " + column.Name
		}
		got = append(got, text)
	}
	if want := []string{"sql q: x y f x z", "layer.1.sql other: y"}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
