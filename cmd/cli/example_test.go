package cli_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"github.com/reprise/reprise/cmd/cli"
	"github.com/reprise/reprise/pipeline/op"
)

// A program passes its extension to [cli.Main]. Execute takes the arguments too.
func ExampleExecute() {
	type params struct {
		Side int `param:"side" default:"1" help:"length of a side"`
	}
	type square struct {
		Area int `col:"area" help:"its area"`
	}
	type outputs struct {
		Square []square `table:"square" help:"one row"`
	}
	own := cli.Extension{Ops: []*op.Op{op.New(op.Spec[params, op.None, outputs]{
		Name: "shapes.square", Help: "Measures a square.",
		Run: func(_ *op.Context, p params, _ op.None) (outputs, error) {
			return outputs{[]square{{p.Side * p.Side}}}, nil
		},
	})}}

	dir, err := os.MkdirTemp("", "shapes")
	if err != nil {
		log.Fatal(err)
	}
	study, store := filepath.Join(dir, "study.toml"), filepath.Join(dir, "store")
	if err := os.WriteFile(study, []byte("[step.draw]\nop = 'shapes.square'\nsweep = { side = [2, 3] }\n"), 0o600); err != nil {
		log.Fatal(err)
	}
	ctx := context.Background()
	status := cli.Execute(ctx, []string{"run", study, "--store", store, "--out", filepath.Join(dir, "out")}, os.Stdout, io.Discard, own)
	status += cli.Execute(ctx, []string{"query", study, "select side, area from draw_square", "--store", store, "--format", "csv"}, os.Stdout, io.Discard, own)
	fmt.Println(status, os.RemoveAll(dir))
	// Output:
	// side,area
	// 2,4
	// 3,9
	// 0 <nil>
}
