package experiments

import (
	"slices"

	"github.com/reprise/reprise/experiments/internal/contacts"
	"github.com/reprise/reprise/experiments/internal/dlsn"
	"github.com/reprise/reprise/experiments/internal/dlsn/compare"
	"github.com/reprise/reprise/experiments/internal/dlsn/gp"
	"github.com/reprise/reprise/experiments/internal/dlsn/school"
	"github.com/reprise/reprise/experiments/internal/dlsn/score"
	"github.com/reprise/reprise/experiments/internal/dlsn/simulate"
	"github.com/reprise/reprise/experiments/internal/eventfile"
	"github.com/reprise/reprise/experiments/internal/exchange"
	"github.com/reprise/reprise/experiments/internal/hawkes"
	"github.com/reprise/reprise/experiments/internal/lgcp"
	"github.com/reprise/reprise/experiments/internal/lgcp/afghan"
	"github.com/reprise/reprise/experiments/internal/lgcp/fieldscore"
	"github.com/reprise/reprise/experiments/internal/lgcp/meshing"
	"github.com/reprise/reprise/experiments/internal/lgssm"
	"github.com/reprise/reprise/experiments/internal/orderbook"
	"github.com/reprise/reprise/experiments/internal/points"
	"github.com/reprise/reprise/experiments/internal/returns"
	"github.com/reprise/reprise/experiments/internal/stochvol"
	"github.com/reprise/reprise/pipeline/op"
)

// Ops returns the built-in ops.
func Ops() []*op.Op {
	return slices.Concat[[]*op.Op](
		// One line for each package of ops.
		returns.Ops(),
		lgcp.Ops(), meshing.Ops(), fieldscore.Ops(), afghan.Ops(), points.Ops(),
		lgssm.Ops(),
		exchange.Ops(),
		stochvol.Ops(),
		[]*op.Op{simulate.Op(), gp.Op()},
		school.Ops(),
		dlsn.Ops(),
		score.Ops(),
		eventfile.Ops(), orderbook.Ops(), hawkes.Ops(),
		contacts.Ops(),
		[]*op.Op{compare.Op(), compare.AverageOp()},
	)
}
