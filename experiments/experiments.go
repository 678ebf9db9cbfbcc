// Package experiments holds the built-in ops and the experiment files that
// reproduce the papers.
package experiments

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed papers
var papers embed.FS

// Names returns the names of the built-in experiments, such as "dlsn/scenarios",
// in alphabetical order.
func Names() []string {
	names, _ := fs.Glob(papers, "papers/*/*.toml") // the pattern is well formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(strings.TrimPrefix(name, "papers/"), ".toml")
	}
	return names
}

// Source returns the file of a built-in experiment, and whether there is one of
// that name.
func Source(name string) ([]byte, bool) {
	text, err := papers.ReadFile("papers/" + name + ".toml")
	return text, err == nil
}
