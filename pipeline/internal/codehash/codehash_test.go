package codehash_test

import (
	"maps"
	"slices"
	"testing"
	"testing/fstest"

	"github.com/reprise/reprise/pipeline/internal/codehash"
)

func TestWhatChangesAHash(t *testing.T) {
	base := map[string]string{
		"ops/ops.go":         "package ops\nimport (\n\"math\"\n\"m/ep\"\n)\nvar X = []float64{math.Pi, ep.Y}",
		"ep/ep.go":           "package ep\nimport _ \"embed\"\nconst Y = 1\n//go:embed table.txt\nvar s string",
		"ep/table.txt":       "1",
		"ep/kernel_amd64.s":  "TEXT ·f(SB)\n RET",
		"filter/filter.go":   "package filter",
		"ep/testdata/x.json": "1",
	}
	listing := func(file, text string) string {
		files, source := maps.Clone(base), fstest.MapFS{}
		files[file] = text
		for name, text := range files {
			source[name] = &fstest.MapFile{Data: []byte(text)}
		}
		code, err := codehash.New(codehash.Module{Path: "m", Source: source}).Of("m/ops")
		if err != nil {
			t.Fatal(err)
		}
		return code.Listing
	}
	before := listing("README.md", "")
	for _, edit := range []struct {
		file, text string
		changed    []string
	}{
		{"ops/ops.go", "// Package ops.\npackage ops\nimport (\"math\"; \"m/ep\")\nvar X = []float64{\n\tmath.Pi, // pi\n\tep.Y,\n}\n", nil},
		{"ep/ep_test.go", "package ep", nil},
		{"ep/testdata/x.json", "2", nil},
		{"filter/filter.go", "package filter\nconst Z = 2", nil},
		{"ep/kernel_amd64.s", "// f\nTEXT ·f(SB)\n\n RET // done", nil},
		{"ep/kernel_amd64.s", "TEXT ·f(SB)\n NOP\n RET", []string{"m/ep"}},
		{"ep/table.txt", "2", []string{"m/ep"}},
		{"ep/more.go", "package ep\nimport _ \"m/filter\"", []string{"m/ep", "m/filter"}},
		{"ops/ops.go", "package ops\nimport (\"math\"; \"m/ep\")\nvar X = []float64{math.E, ep.Y}", []string{"m/ops"}},
	} {
		if got := codehash.Changed(before, listing(edit.file, edit.text)); !slices.Equal(got, edit.changed) {
			t.Errorf("writing %q to %s changed %v, want %v", edit.text, edit.file, got, edit.changed)
		}
	}
}

func TestUnknownCodeIsTheExecutable(t *testing.T) {
	code, err := codehash.New().Of("elsewhere/ops")
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Contains(codehash.Changed("", code.Listing), "executable") {
		t.Errorf("the listing is %q", code.Listing)
	}
}
