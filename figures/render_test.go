package figures_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/reprise/reprise/figures"
	"github.com/reprise/reprise/results/table"
)

// plotOf declares a figure of the columns x and y. Keys are separated by semicolons.
func plotOf(t testing.TB, keys string) *figures.Spec {
	t.Helper()
	return decode[figures.Spec](t, strings.ReplaceAll(`sql = "q"; x = "x"; y = "y"; `+keys, "; ", "\n"))
}

func requireKeyError(t *testing.T, err error, key, words string) {
	t.Helper()
	mistake, ok := errors.AsType[*figures.KeyError](err)
	if !ok || strings.Join(mistake.Key, ".") != key || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want one at %q that says %q", err, key, words)
	}
}

func TestBadDataNameTheKey(t *testing.T) {
	for _, c := range []struct {
		keys       string
		data       *table.Table
		key, words string
	}{
		{`kind = "line"`, tableOf("x y"), "sql", "gave no rows"},
		{`kind = "line"`, tableOf("x y", []any{1, nil}), "sql", "NULL"},
		{`kind = "point"; y_log = true`, tableOf("x y", []any{1, 0}), "sql", "not positive"},
		{`kind = "line"`, tableOf("x z", []any{1, 2}), "y", `no column "y" (valid: x, z)`},
		{`kind = "line"`, tableOf("x y", []any{1, "high"}), "y", `must hold numbers, and holds "high"`},
		{`kind = "line"`, tableOf("x y", []any{1, 1.5}, []any{2, "n/a"}), "y", `holds "n/a"`},
		{`kind = "point"; x_log = true`, tableOf("x y", []any{"a", 1}), "x", "must hold numbers"},
		{`kind = "heatmap"; value = "v"`, tableOf("x y v", []any{1, 1, "a"}), "value", "must hold numbers"},
		{`kind = "line"`, tableOf("x y", []any{1, 1}, []any{2, math.Inf(-1)}), "y", "-Inf in row 2"},
		{`kind = "point"; value = "v"`, tableOf("x y v", []any{1, 1, math.NaN()}), "value", "NaN in row 1"},
		{`kind = "bar"`, tableOf("x y", []any{"a", 1}, []any{"a", 2}), "sql", `several rows give the bar at "a"`},
		{`kind = "heatmap"; value = "y"`, tableOf("x y", []any{1, 1}, []any{1, 1}), "sql", "several rows have x = 1"},
		{`kind = "contour"; value = "y"`, tableOf("x y", []any{1, 1}, []any{2, 2}, []any{3, 3}, []any{4, 4}, []any{5, 5}), "sql", "do not form a grid"},
		{`kind = "mesh"; id = "x"; triangles = "q"`, tableOf("x y a b c", []any{1, 1, 1, 1, 7}), "triangles", `corner "7"`},
		{`kind = "mesh"; id = "y"; triangles = "q"`, tableOf("x y a b c", []any{1, 1, 1, 1, 1}, []any{2, 1, 1, 1, 1}), "id", "several rows"},
		{`kind = "point"; facet = "x"`, samplesWithX(200), "facet", "200 facets"},
		{`kind = "line"`, nil, "sql", "no result"},
	} {
		t.Run(c.words, func(t *testing.T) {
			_, err := figures.Render(plotOf(t, c.keys), []*table.Table{c.data}, "")
			requireKeyError(t, err, c.key, c.words)
		})
	}
}

func samplesWithX(n int) *table.Table {
	t := tableOf("x y")
	for i := range n {
		addRow(t, i, i*i)
	}
	return t
}

func TestRowsLeftOutAreCounted(t *testing.T) {
	data := tableOf("x y", []any{1, 1}, []any{2, nil}, []any{3, -1}, []any{4, 10})
	text := strings.Join(textsOf(t, render(t, plotOf(t, `kind = "line"; y_log = true`), "", data)[".svg"]), " ")
	if !strings.Contains(text, "off the scale: 2.") {
		t.Errorf("the figure says only: %s", text)
	}
}

func TestStampIsOnEveryFormat(t *testing.T) {
	const stamp = "SIMULATED STAND-IN"
	spec, data := plotOf(t, `kind = "line"`), samplesWithX(5)
	plain, stamped := render(t, spec, "", data), render(t, spec, stamp, data)
	if !slices.Contains(textsOf(t, stamped[".svg"]), stamp) || bytes.Contains(plain[".svg"], []byte(stamp)) {
		t.Error("the stamp must be in the stamped SVG alone")
	}
	before, after := imageOf(t, plain[".png"]), imageOf(t, stamped[".png"])
	if gain := inked(after, after.Bounds()) - inked(before, before.Bounds()); gain < 0.01 {
		t.Errorf("the stamp covers %.4f of the PNG", gain)
	}
	if bytes.Equal(plain[".pdf"], stamped[".pdf"]) {
		t.Error("the PDF is not stamped")
	}
	files := render(t, decode[figures.Spec](t, "kind = 'table'\nsql = 'q'"), stamp, data)
	if !bytes.Contains(files[".md"], []byte(stamp)) || !bytes.Contains(files[".tex"], []byte(stamp)) {
		t.Error("the table is not stamped")
	}
	if text := textsOf(t, render(t, spec, stamp, tableOf("x y"))[".svg"]); !slices.Contains(text, "A query gave no rows.") {
		t.Errorf("a stand-in without rows says only %q", text)
	}
}

// extentOf is the rectangle round the pixels of a pure colour.
func extentOf(img image.Image, red, green, blue uint32) image.Rectangle {
	var extent image.Rectangle
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if r, g, b, _ := img.At(x, y).RGBA(); r>>8 == red && g>>8 == green && b>>8 == blue {
				extent = extent.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return extent
}

func TestMarksLandWhereTheScalesPutThem(t *testing.T) {
	const dots = `kind = "point"; color = "c"; colors = ["#ff0000", "#00ff00", "#0000ff"]; hide_legend = true; `
	// Each case gives the step from the second dot to the third, in units of the step from the first to the second along x.
	for _, c := range []struct {
		keys     string
		x, y     [3]float64
		across   float64
		upwards  float64
		trueForm bool
	}{
		{keys: "", x: [3]float64{0, 1, 4}, y: [3]float64{0, 0, 1}, across: 3},
		{keys: "x_log = true", x: [3]float64{1, 10, 1000}, y: [3]float64{0, 0, 1}, across: 2},
		{keys: "equal_aspect = true", x: [3]float64{0, 2, 2}, y: [3]float64{0, 0, 1}, upwards: 0.5, trueForm: true},
		{keys: "geographic = true", x: [3]float64{0, 2, 2}, y: [3]float64{59, 59, 61}, upwards: 2, trueForm: true},
	} {
		data := tableOf("c x y")
		for i := range 3 {
			addRow(data, i, c.x[i], c.y[i])
		}
		img := imageOf(t, render(t, plotOf(t, dots+c.keys), "", data)[".png"])
		first, second, third := extentOf(img, 255, 0, 0).Min, extentOf(img, 0, 255, 0).Min, extentOf(img, 0, 0, 255).Min
		unit := float64(second.X - first.X)
		across, upwards := float64(third.X-second.X)/unit, float64(second.Y-third.Y)/unit
		if math.Abs(across-c.across) > 0.03 || upwards <= 0 || c.trueForm && math.Abs(upwards-c.upwards) > 0.03 {
			t.Errorf("%s: the step is (%.2f, %.2f), want (%v, %v)", c.keys, across, upwards, c.across, c.upwards)
		}
	}
}

func TestBarsStackInProportion(t *testing.T) {
	spec := plotOf(t, `kind = "bar"; stack = true; color = "c"; colors = ["#ff0000", "#00ff00"]; hide_legend = true`)
	img := imageOf(t, render(t, spec, "", tableOf("x c y", []any{"a", 1, 1}, []any{"a", 2, 3}))[".png"])
	lower, upper := extentOf(img, 255, 0, 0), extentOf(img, 0, 255, 0)
	if gap := lower.Min.Y - upper.Max.Y; gap < 0 || gap > 2 || math.Abs(float64(upper.Dy())/float64(lower.Dy())-3) > 0.05 {
		t.Errorf("a bar of 3 at %v should stand on a bar of 1 at %v", upper, lower)
	}
}

func TestPatternHasItsFirstRowAtTheTop(t *testing.T) {
	spec := plotOf(t, `kind = "pattern"; paint = "#ff0000"; x_range = [0.5, 4.5]; y_range = [0.5, 4.5]`)
	img := imageOf(t, render(t, spec, "", tableOf("x y", []any{4, 1}))[".png"])
	if entry, size := extentOf(img, 255, 0, 0), img.Bounds().Size(); entry.Min.X < size.X/2 || entry.Max.Y > size.Y/2 {
		t.Errorf("row 1, column 4 is at %v of %v", entry, size)
	}
}

func TestQuantilesOfAnExactSampleLieOnTheDiagonal(t *testing.T) {
	data := tableOf("y")
	for i := range 9 {
		addRow(data, -math.Log((float64(i)+0.5)/9))
	}
	spec := decode[figures.Spec](t, "kind = 'qq'\nsql = 'q'\ny = 'y'\nagainst = 'exponential'\npaint = '#ff0000'\nequal_aspect = true")
	if dots := extentOf(imageOf(t, render(t, spec, "", data)[".png"]), 255, 0, 0); dots.Dx() < 100 || math.Abs(float64(dots.Dx()-dots.Dy())) > 2 {
		t.Errorf("the points span %v, which is not square", dots)
	}
}

func TestACrowdOfPointsIsOneImage(t *testing.T) {
	files := render(t, plotOf(t, `kind = "point"; paint = "#ff0000"`), "", samplesWithX(30000))
	img := imageOf(t, files[".png"])
	if curve := extentOf(img, 255, 0, 0); len(files[".svg"]) > 100_000 || curve.Dx() < img.Bounds().Dx()/2 {
		t.Errorf("the SVG has %d bytes, and the points span %v of %v", len(files[".svg"]), curve, img.Bounds())
	}
}

func TestARaggedBandHasNoSeams(t *testing.T) {
	data := tableOf("x low high")
	for i := range 1500 {
		addRow(data, i, -10-i%2, 10+i%3)
	}
	spec := decode[figures.Spec](t, "kind = 'band'\nsql = 'q'\nx = 'x'\nymin = 'low'\nymax = 'high'\npaint = '#000000'\nhide_axes = true")
	img := imageOf(t, render(t, spec, "", data)[".png"])
	size := img.Bounds().Size()
	for x := size.X / 4; x < 3*size.X/4; x++ {
		if grey, _, _, _ := img.At(x, size.Y/2).RGBA(); grey>>8 < 201 || grey>>8 > 207 {
			t.Fatalf("column %d has the grey %d, want 204", x, grey>>8)
		}
	}
}

func TestPanelsShareALegendThatExplainsThemAll(t *testing.T) {
	data := tableOf("x y method", []any{1, 1, "EM"}, []any{2, 2, "VB"})
	const panel = "[[panel]]\nkind = 'point'\nsql = 'q'\nx = 'x'\ny = 'y'\ncolor = 'method'\n"
	for extra, want := range map[string]int{"": 1, "layer = [{ paint = 'red', name = 'Truth' }]": 1, "colors = ['red']": 2} {
		svg := render(t, decode[figures.Spec](t, panel+panel+extra), "", data)[".svg"]
		if got := bytes.Count(svg, []byte(">EM<")); got != want {
			t.Errorf("with %q there are %d legends, want %d", extra, got, want)
		}
	}
}

func TestFreeScalesInAGrid(t *testing.T) {
	data := tableOf("column row x y")
	for cell := range 4 {
		size := 3 + cell
		addRow(data, cell%2, cell/2, 0, 0)
		addRow(data, cell%2, cell/2, size, 1000*size)
	}
	// An axis that shares its neighbour's scale has no labels, and each that has labels has one zero.
	for free, want := range map[string]int{"": 4, "x": 4, "y": 4, "grid": 4, "both": 8} {
		spec := plotOf(t, `kind = "line"; facet = "column"; facet_row = "row"; free = "`+free+`"`)
		texts := textsOf(t, render(t, spec, "", data)[".svg"])
		count := func(label string) int {
			return len(slices.DeleteFunc(slices.Clone(texts), func(s string) bool { return s != label }))
		}
		sharedX, sharedY := count("6") == 2, count("6000") == 2
		if count("0") != want || sharedX != (free == "" || free == "y") || sharedY != (free == "" || free == "x") {
			t.Errorf("free = %q gives the labels %q", free, texts)
		}
	}
}

func TestStatedSizeIsKept(t *testing.T) {
	svg := render(t, plotOf(t, `kind = "line"; width = 3.5; height = 2`), "", samplesWithX(5))[".svg"]
	if !bytes.Contains(svg, []byte(`viewBox="0 0 252 144"`)) {
		t.Errorf("the SVG starts %.400s", svg)
	}
}

func TestPDFHasGreekAsTextAndNoDate(t *testing.T) {
	pdf := render(t, plotOf(t, `kind = "line"; x_label = '$\sigma$'; y_label = "λ ⋯ Ж"`), "", samplesWithX(5))[".pdf"]
	if bytes.Contains(pdf, []byte("Date")) {
		t.Error("the PDF has a date")
	}
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("reading the PDF back needs pdftotext")
	}
	file := filepath.Join(t.TempDir(), "figure.pdf")
	if err := os.WriteFile(file, pdf, 0o600); err != nil {
		t.Fatal(err)
	}
	text, err := exec.CommandContext(t.Context(), "pdftotext", "-enc", "UTF-8", file, "-").CombinedOutput()
	for _, letter := range "σλ⋯Ж" {
		if err != nil || !bytes.ContainsRune(text, letter) || bytes.Contains(text, []byte("Error")) {
			t.Fatalf("want %c; pdftotext gave %q, %v", letter, text, err)
		}
	}
}

func TestUsersTextStaysText(t *testing.T) {
	names := []string{`</text><script>alert(1)</script>`, `<text "font-family:DejaVu Sans;`, `]]> & &amp; 'a'`, `=1+2`, `@SUM(A1)`, `\input{x} 5% #_`, `a|b [c](d)`, "US$ 5"}
	data := tableOf("x y =name")
	for i, name := range names {
		addRow(data, -i, 0.5, name)
	}
	addRow(data, 1, 1.5, "bell\a\x00 \xff \U0001F600\nend")
	before := fmt.Sprint(data)
	files := render(t, plotOf(t, `kind = "point"; color = "=name"; hide_legend = true; label = "=name"`), "", data)
	texts := textsOf(t, files[".svg"])
	for _, name := range names {
		if !slices.Contains(texts, name) {
			t.Errorf("the SVG lacks %q among %q", name, texts)
		}
	}
	rows, err := csv.NewReader(bytes.NewReader(files[".csv"])).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if got, want := [][]string{rows[0], rows[4], rows[5]}, [][]string{{"x", "y", "'=name"}, {"-3", "0.5", "'=1+2"}, {"-4", "0.5", "'@SUM(A1)"}}; !reflect.DeepEqual(got, want) {
		t.Errorf("the CSV has %q, want %q", got, want)
	}
	files = render(t, decode[figures.Spec](t, "kind = 'table'\nsql = 'q'"), "", data)
	for suffix, wants := range map[string][]string{
		".md":  {`&lt;script&gt;`, `a&#124;b \[c\](d)`},
		".tex": {`\textbackslash{}input\{x\} 5\% \#\_`, `US\$ 5`, `\& \&amp;`},
	} {
		for _, want := range wants {
			if !bytes.Contains(files[suffix], []byte(want)) {
				t.Errorf("%s lacks %s:\n%s", suffix, want, files[suffix])
			}
		}
	}
	if fmt.Sprint(data) != before {
		t.Error("Render changed its table")
	}
}
