package experiments

import (
	"slices"

	"github.com/reprise/reprise/experiments/internal/dlsn"
	"github.com/reprise/reprise/pipeline/op"
)

// Ops returns the built-in ops.
func Ops() []*op.Op {
	return slices.Concat[[]*op.Op](
		// One line for each package of ops.
		dlsn.Ops(),
	)
}
