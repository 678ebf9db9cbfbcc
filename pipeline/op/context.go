package op

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/pipeline/dataset"
	"github.com/reprise/reprise/pipeline/internal/opdef"
)

// Context is what a running op has of the runner. A long op should stop, and
// return Err, once the context is cancelled. Its methods may be called from any
// goroutine.
//
// To call an op's function in a test, make one with only the exported fields:
// it then finds no data set and no checkpoint, and drops what it is told.
type Context struct {
	context.Context
	Seed uint64         // the source of all the task's randomness
	Pool *parallel.Pool // the threads that its loops may borrow
	host opdef.Host
}

// Progress reports how far the task has come. It is cheap enough for every
// iteration of an outer loop.
func (c *Context) Progress(done, total int) {
	if c.host != nil && total > 0 {
		c.host.Progress(float64(done) / float64(total))
	}
}

// Notef records a fact for the report, such as how many rows were dropped. It is
// kept with the result, and should not depend on the clock.
func (c *Context) Notef(format string, args ...any) { c.note(false, format, args) }

// Warnf is like Notef for what the user must not miss, such as a fit that did
// not converge. It is also printed by every run that uses the result.
func (c *Context) Warnf(format string, args ...any) { c.note(true, format, args) }

func (c *Context) note(warning bool, format string, args []any) {
	if c.host != nil {
		c.host.Note(fmt.Sprintf(format, args...), warning)
	}
}

// Phase adds to the time spent in a named part of the task. Times stay out of
// the outputs; SQL finds them in the table STEP_phases.
func (c *Context) Phase(name string, spent time.Duration) {
	if c.host != nil {
		c.host.Phase(name, spent)
	}
}

// Dataset returns the checked paths of the files of a data set that the op
// declared, in the order of its Files. If it is not found, the op must simulate
// a stand-in; everything downstream is then stamped as such.
func (c *Context) Dataset(d dataset.Dataset) (paths []string, found bool) {
	if c.host == nil {
		return nil, false
	}
	return c.host.Dataset(d.Name)
}

// SaveCheckpoint replaces the task's checkpoint, atomically, by what write
// writes. The checkpoint is removed when the task finishes.
func (c *Context) SaveCheckpoint(write func(io.Writer) error) error {
	if c.host == nil {
		return nil
	}
	return c.host.SaveCheckpoint(write)
}

// LoadCheckpoint calls read on the intact checkpoint that an interrupted run of
// this same task left, and reports whether there was one.
func (c *Context) LoadCheckpoint(read func(io.Reader) error) (bool, error) {
	if c.host == nil {
		return false, nil
	}
	return c.host.LoadCheckpoint(read)
}
