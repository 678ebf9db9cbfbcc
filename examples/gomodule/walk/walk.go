// Package walk simulates random walks.
package walk

import (
	"github.com/reprise/reprise/numerics/rng"
	"github.com/reprise/reprise/pipeline/op"
)

// Op is the op walk.simulate.
var Op = op.New(op.Spec[params, op.None, outputs]{Name: "walk.simulate", Help: "Simulates a Gaussian random walk.", Run: simulate})

type params struct {
	Steps int     `param:"steps" default:"100" min:"1" max:"1e7" help:"length of the walk"`
	Drift float64 `param:"drift" help:"mean of a step"`
}

type point struct {
	T int     `col:"t" help:"step"`
	X float64 `col:"x" help:"position after it"`
}

type outputs struct {
	Path []point `table:"path" help:"the walk"`
}

func simulate(ctx *op.Context, p params, _ op.None) (out outputs, err error) {
	random, x := rng.New(ctx.Seed), 0.0
	for t := 1; t <= p.Steps; t++ {
		x += p.Drift + random.Normal()
		out.Path = append(out.Path, point{t, x})
	}
	return out, nil
}
