package pipeline

import (
	"context"
	"io"

	"github.com/reprise/reprise/pipeline/internal/slurm"
)

// Site is how jobs are submitted to a Slurm cluster; docs/slurm.md describes its keys.
type Site = slurm.Site

// ReadSite reads a site file.
func ReadSite(path string) (Site, error) { return slurm.ReadSite(path) }

// Work computes, as one element of its job array, a batch of tasks that a session
// with a [Site] has left in a store.
func (c Catalog) Work(ctx context.Context, storeDir, batch string, element int, log io.Writer) error {
	return slurm.Worker{Ops: c.Ops, Store: storeDir, Batch: batch, Element: element, Log: log}.Run(ctx)
}
