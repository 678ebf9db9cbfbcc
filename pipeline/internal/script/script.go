// Package script is the op exec: it runs a user's program on tables, and reads
// back the tables that it writes.
package script

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/reprise/reprise/results/arrowio"
	"github.com/reprise/reprise/results/store"
	"github.com/reprise/reprise/results/table"
	"github.com/reprise/reprise/results/tabular"
)

// OpName is the name by which a step asks for this op.
const OpName = "exec"

// Spec is what a step says of its program.
type Spec struct {
	Command []string
	Dir     string
	Outputs []string
	Format  string // of the inputs: "csv" or "arrow"
	Timeout time.Duration
	Retries int
}

// Param is a parameter as the program sees it.
type Param struct{ Name, Value string }

// Input is a table for the program to read.
type Input struct {
	Name  string
	Table *table.Table
}

// Call is one task's run of a program.
type Call struct {
	*Spec
	Key    store.Key // under which the logs are kept
	Seed   uint64
	Params []Param
	Inputs []Input
}

// Result is what a program made, and the CPU time of its last attempt.
type Result struct {
	Tables []*table.Table
	CPU    time.Duration
}

// ErrEnded marks a program that exited with an error, or that a signal ended.
var ErrEnded = errors.New("failed")

// Runner runs programs, any number at once. None of them, and none of their
// children, outlives Close or the runner's process.
type Runner struct {
	Store *store.Store

	mu   sync.Mutex
	idle []*slot
}

// environment is ours, without what an enclosing run has set.
var environment = sync.OnceValue(func() []string {
	return slices.Clip(slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "REPRISE_PARAM_") || strings.HasPrefix(v, "REPRISE_IN_")
	}))
})

// Run runs the program until an attempt succeeds or its retries are spent.
func (r *Runner) Run(ctx context.Context, c Call) (result Result, err error) {
	s, err := r.take()
	if err != nil {
		return result, err
	}
	defer r.give(s)
	env := append(environment(), "REPRISE_SEED="+strconv.FormatUint(c.Seed, 10), "REPRISE_OUT="+s.out)
	for _, p := range c.Params {
		env = append(env, "REPRISE_PARAM_"+strings.ToUpper(p.Name)+"="+p.Value)
	}
	for _, in := range c.Inputs {
		path := filepath.Join(s.dir, in.Name+"."+c.Format)
		defer func() { _ = os.Remove(path) }() // it goes with the slot's folder in any case
		if err := writeInput(path, in.Table, c.Format); err != nil {
			return result, r.Store.WriteError(err)
		}
		env = append(env, "REPRISE_IN_"+strings.ToUpper(in.Name)+"="+path)
	}
	for attempt := 1; ; attempt++ {
		result, err = r.attempt(ctx, s, c, env)
		if err == nil || ctx.Err() != nil || errors.Is(err, store.ErrWrite) {
			return result, err
		}
		if attempt > c.Retries {
			if attempt > 1 {
				err = fmt.Errorf("after %d attempts: %w", attempt, err)
			}
			return result, err
		}
	}
}

func writeInput(path string, t *table.Table, format string) (err error) {
	var data []byte
	if format == "arrow" {
		data, err = arrowio.Encode(t)
	} else {
		var text bytes.Buffer
		err = t.WriteCSV(&text)
		data = text.Bytes()
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}

func (r *Runner) attempt(ctx context.Context, s *slot, c Call, env []string) (result Result, err error) {
	if err := s.prepare(); err != nil {
		return result, r.Store.WriteError(err)
	}
	if result.CPU, err = s.run(ctx, c.Spec, env); err == nil {
		result.Tables, err = s.readOutputs(c.Outputs)
	}
	logs, keepErr := s.keepLogs(r.Store, c.Key)
	if err != nil {
		return result, fmt.Errorf("%s %w%s", c.Command[0], err, logs)
	}
	return result, r.Store.WriteError(keepErr)
}

// readOutputs reads the tables that the program wrote, and empties their folder.
func (s *slot) readOutputs(names []string) ([]*table.Table, error) {
	dir := s.out
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("removed the folder REPRISE_OUT: %w", err)
	}
	var written []string
	for _, e := range entries {
		written = append(written, e.Name())
	}
	defer func() {
		s.clean = true
		for _, name := range written {
			s.clean = os.RemoveAll(filepath.Join(dir, name)) == nil && s.clean
		}
	}()
	tables := make([]*table.Table, len(names))
	for i, name := range names {
		files := slices.DeleteFunc([]string{name + ".csv", name + ".arrow", name + ".parquet", name + ".tsv", name + ".csv.gz", name + ".xlsx"},
			func(file string) bool { return !slices.Contains(written, file) })
		switch {
		case len(files) > 1:
			return nil, fmt.Errorf("wrote the output %s twice, as %s; write one file", name, strings.Join(files, " and "))
		case len(files) == 0 && len(written) == 0:
			return nil, fmt.Errorf("did not write its output %s; it must write %[1]s.csv or %[1]s.arrow in the folder that REPRISE_OUT names", name)
		case len(files) == 0:
			return nil, fmt.Errorf("did not write its output %s as %[1]s.csv or %[1]s.arrow; REPRISE_OUT holds only %s", name, strings.Join(written, ", "))
		}
		if tables[i], err = tabular.ReadTable(filepath.Join(dir, files[0])); err != nil {
			return nil, fmt.Errorf("wrote an output that cannot be read: %s", strings.ReplaceAll(err.Error(), dir+string(filepath.Separator), ""))
		}
	}
	return tables, nil
}

func (r *Runner) take() (*slot, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if n := len(r.idle) - 1; n >= 0 {
		s := r.idle[n]
		r.idle = r.idle[:n]
		return s, nil
	}
	dir, err := r.Store.TempDir()
	return &slot{dir: dir, out: filepath.Join(dir, "out")}, err
}

func (r *Runner) give(s *slot) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = append(r.idle, s)
}

// Close ends whatever the programs left running. No Run may be under way.
func (r *Runner) Close() {
	for _, s := range r.idle {
		s.close()
	}
	r.idle = nil
}
