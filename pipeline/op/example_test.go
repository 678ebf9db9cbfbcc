package op_test

import (
	"context"
	"fmt"

	"github.com/reprise/reprise/pipeline/op"
)

type decayParams struct {
	Steps int     `param:"steps" default:"3" min:"1" help:"length of the series"`
	Phi   float64 `param:"phi" default:"0.5" above:"0" below:"1" help:"persistence"`
}

type point struct {
	T int     `col:"t" help:"time step"`
	X float64 `col:"x" help:"level"`
}

type decayOutputs struct {
	Series []point `table:"series" help:"the decay from 1"`
}

func decay(ctx *op.Context, p decayParams, _ op.None) (out decayOutputs, err error) {
	for t, x := 1, 1.0; t <= p.Steps && ctx.Err() == nil; t, x = t+1, x*p.Phi {
		out.Series = append(out.Series, point{t, x})
		ctx.Progress(t, p.Steps)
	}
	return out, ctx.Err()
}

func Example() {
	defined := op.New(op.Spec[decayParams, op.None, decayOutputs]{Name: "demo.decay", Help: "Decays.", Run: decay, Deterministic: true})
	fmt.Println(defined.Name)

	// A test calls the function itself.
	fmt.Println(decay(&op.Context{Context: context.Background()}, op.Defaults[decayParams](), op.None{}))
	// Output:
	// demo.decay
	// {[{1 1} {2 0.5} {3 0.25}]} <nil>
}
