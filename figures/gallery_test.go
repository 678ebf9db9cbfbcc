package figures_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"flag"
	"image"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"github.com/reprise/reprise/figures"
	"github.com/reprise/reprise/results/table"
)

var galleryFolder = flag.String("gallery", "", "write the figures of testdata/gallery.toml to this folder")

func tableOf(columns string, rows ...[]any) *table.Table {
	t := &table.Table{}
	for name := range strings.FieldsSeq(columns) {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	for _, row := range rows {
		addRow(t, row...)
	}
	return t
}

func addRow(t *table.Table, cells ...any) {
	for i, cell := range cells {
		v := table.Value{Null: true}
		switch cell := cell.(type) {
		case int:
			v = table.IntValue(int64(cell))
		case float64:
			v = table.FloatValue(cell)
		case string:
			v = table.TextValue(cell)
		}
		t.Columns[i].Append(v)
	}
}

func decode[T any](t testing.TB, text string) *T {
	t.Helper()
	var v T
	meta, err := toml.Decode(text, &v)
	if err != nil || len(meta.Undecoded()) > 0 {
		t.Fatalf("decoding: %v; unknown keys: %v", err, meta.Undecoded())
	}
	return &v
}

func gallery(t testing.TB) map[string]*figures.Spec {
	t.Helper()
	text, err := os.ReadFile("testdata/gallery.toml")
	if err != nil {
		t.Fatal(err)
	}
	return *decode[map[string]*figures.Spec](t, string(text))
}

func samplesFor(spec *figures.Spec) []*table.Table {
	var tables []*table.Table
	for _, query := range spec.Queries() {
		tables = append(tables, samples()[query.SQL])
	}
	return tables
}

// render gives the files of a figure by their suffixes.
func render(t testing.TB, spec *figures.Spec, stamp string, tables ...*table.Table) map[string][]byte {
	t.Helper()
	files, err := figures.Render(spec, tables, stamp)
	if err != nil {
		t.Fatal(err)
	}
	bySuffix := map[string][]byte{}
	for _, file := range files {
		bySuffix[file.Suffix] = file.Data
	}
	return bySuffix
}

// textsOf lists the pieces of text of an SVG, which must be well formed and hold only shapes and text.
func textsOf(t testing.TB, svg []byte) []string {
	t.Helper()
	var texts []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatalf("the SVG is not well formed: %v", err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !strings.Contains(" svg g path text image ", " "+token.Name.Local+" ") {
				t.Fatalf("the SVG has the element %s", token.Name.Local)
			}
		case xml.CharData:
			if text := strings.TrimSpace(string(token)); text != "" {
				texts = append(texts, text)
			}
		}
	}
}

func imageOf(t testing.TB, data []byte) image.Image {
	t.Helper()
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	return img
}

// inked is the share of a part of an image that is not white.
func inked(img image.Image, part image.Rectangle) float64 {
	n := 0
	for y := part.Min.Y; y < part.Max.Y; y++ {
		for x := part.Min.X; x < part.Max.X; x++ {
			if r, g, b, _ := img.At(x, y).RGBA(); r&g&b != 0xffff {
				n++
			}
		}
	}
	return float64(n) / float64(part.Dx()*part.Dy())
}

// TestGallery draws each figure twice, while others are being drawn.
func TestGallery(t *testing.T) {
	for name, spec := range gallery(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			files, again := render(t, spec, "", samplesFor(spec)...), render(t, spec, "", samplesFor(spec)...)
			for suffix, data := range files {
				if !bytes.Equal(data, again[suffix]) {
					t.Errorf("%s differs between two calls", suffix)
				}
				if *galleryFolder != "" {
					if err := os.WriteFile(filepath.Join(*galleryFolder, name+suffix), data, 0o666); err != nil {
						t.Error(err)
					}
				}
			}
			if spec.Kind == "table" {
				return
			}
			if len(textsOf(t, files[".svg"])) == 0 {
				t.Error("the SVG has no text")
			}
			img := imageOf(t, files[".png"])
			all := img.Bounds()
			if share := inked(img, all); share < 0.02 {
				t.Errorf("only %.3f of the PNG is drawn on", share)
			}
			const edge = 4 // pixels
			for _, shift := range []image.Point{{X: all.Dx() - edge}, {X: edge - all.Dx()}, {Y: all.Dy() - edge}, {Y: edge - all.Dy()}} {
				if side := all.Add(shift).Intersect(all); inked(img, side) > 0 {
					t.Errorf("the drawing runs off the page in %v", side)
				}
			}
		})
	}
}

func BenchmarkGallery(b *testing.B) {
	for name, spec := range gallery(b) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				render(b, spec, "", samplesFor(spec)...)
			}
		})
	}
}
