package tomlfile_test

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/reprise/reprise/pipeline/internal/tomlfile"
)

const sample = `# a comment with [brackets] and "quotes
title = "α = [1]"
sql = """
select 1
from nowhere"""
[a."b.c"]
list = [
  1,  # one
  { x = 'it''s' },
]
[[a.rows]]
n = 1
[[a.rows]]
n = 2
inner.deep = true
`

func lineOf(err error) int {
	e, _ := errors.AsType[*tomlfile.Error](err)
	return e.Line
}

func TestLinesInEveryEncoding(t *testing.T) {
	text := strings.Replace(sample, "'it''s'", `'}'`, 1)
	windows := strings.ReplaceAll(text, "\n", "\r\n")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(windows)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []string{text, windows, "\ufeff" + windows, wide} {
		root, err := tomlfile.Parse("f", []byte(saved))
		if err != nil {
			t.Fatal(err)
		}
		for path, want := range map[string]int{"title": 2, "a/b.c": 6, "a/b.c/list/1/x": 9, "a/rows/0/n": 12, "a/rows/1/inner/deep": 15, "a/rows/1/absent": 13} {
			if got := lineOf(root.At(strings.Split(path, "/")...).Errorf("")); got != want {
				t.Errorf("%s is on line %d, want %d", path, got, want)
			}
		}
		if got := lineOf(root.At("sql").ErrorWithin("nowhere", "")); got != 5 || root.At("title").Value != "α = [1]" {
			t.Errorf("the word is on line %d, and the title is %q", got, root.At("title").Value)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		sample:                                   "f:9:",
		"a = “b”":                                "straight quotes",
		`path = "C:\data\x.csv"`:                 "single quotes",
		"\na = " + strings.Repeat("[", 1e6):      "f:2: values are nested deeper than the limit",
		"[" + strings.Repeat("a.", 1e5) + "a]":   "nested deeper",
		strings.Repeat("#", tomlfile.MaxBytes+1): "larger than the limit",
	} {
		if _, err := tomlfile.Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, want %s", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sample))
	f.Add([]byte("a.b = {c = [[{}], '''x''''']}\n[[d]]\n[d.e]"))
	f.Fuzz(func(t *testing.T, text []byte) {
		root, err := tomlfile.Parse("f", text)
		if err != nil {
			return
		}
		keys, _ := root.Keys()
		for _, key := range keys {
			if line := lineOf(root.At(key).Errorf("")); line > len(text) {
				t.Fatalf("%q is on line %d", key, line)
			}
		}
	})
}
