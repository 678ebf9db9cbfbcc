// Package dlsn holds the ops of the dynamic latent space network model.
package dlsn

import (
	"github.com/reprise/reprise/experiments/internal/dlsn/gp"
	"github.com/reprise/reprise/experiments/internal/dlsn/simulate"
	"github.com/reprise/reprise/pipeline/op"
)

// Ops returns the ops that simulate, read, fit and score networks. Those that
// need no inference are declared in packages of their own, so that a change to a
// method does not run them again.
func Ops() []*op.Op {
	return []*op.Op{
		simulate.Op(),
		fitOp(),
		gp.Op(),
	}
}
