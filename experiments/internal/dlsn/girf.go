package dlsn

import (
	"errors"

	"github.com/reprise/reprise/pipeline/op"
)

type girfParams struct {
	Particles  int `param:"particles" default:"5000" min:"1" max:"100000000" help:"girf, bootstrap: number of particles, M"`
	Iterations int `param:"iterations" default:"20" min:"1" help:"girf, bootstrap: passes of offline estimation"`
}

type stepRow struct {
	T int `col:"t" help:"time step, from 1"`
}

func (p fitParams) filterMemory(nodes int) int64 {
	return 20 * int64(p.Particles) * int64(max(nodes, 2)*p.Dim)
}

func solveByFilter(*op.Context, fitParams, problem) (solution, error) {
	return solution{}, errors.New("the particle filters are not in this build")
}
