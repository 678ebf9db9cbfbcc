// Walks is reprise with one more op.
package main

import (
	"embed"

	"example.com/walks/walk"
	"github.com/reprise/reprise/cmd/cli"
	"github.com/reprise/reprise/pipeline/op"
)

// source names the folders of our ops and of what they import from this module,
// so that a task reruns when its own code changes, and only then.
//
//go:embed walk
var source embed.FS

func main() {
	cli.Main(cli.Extension{Ops: []*op.Op{walk.Op}, Source: source})
}
