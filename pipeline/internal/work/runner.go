package work

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/numerics/parallel"
	"github.com/reprise/reprise/pipeline/internal/opdef"
	"github.com/reprise/reprise/pipeline/internal/script"
	"github.com/reprise/reprise/results/store"
	"github.com/reprise/reprise/results/table"
)

// Runner computes orders, any number at once.
type Runner struct {
	store   *store.Store
	ops     []*opdef.Op
	scripts script.Runner
	// started and ended count computations, to tell whether one had the process,
	// and so its CPU clock, to itself.
	started, ended atomic.Int64
}

// Setting is what an executor gives one computation.
type Setting struct {
	Pool     *parallel.Pool
	Progress func(fraction float64)
	// Reserve, if set, waits until the given bytes of memory are free.
	Reserve func(bytes int64) error
}

// NewRunner returns a runner that reads and writes a store. The caller closes it.
func NewRunner(s *store.Store, ops []*opdef.Op) *Runner {
	return &Runner{store: s, ops: ops, scripts: script.Runner{Store: s}}
}

// Close ends whatever scripts have left running.
func (r *Runner) Close() { r.scripts.Close() }

// Machine describes this machine and program, for records.
var Machine = sync.OnceValue(func() string {
	name, _ := os.Hostname() // the rest is still worth keeping
	return fmt.Sprintf("%s (%s, %s, %d CPUs, %s)", name, runtime.GOOS, cpu.Class(), runtime.NumCPU(), runtime.Version())
})

// Do computes an order and commits the result.
func (r *Runner) Do(ctx context.Context, o *Order, s Setting) (*store.Summary, error) {
	h := &host{store: r.store, order: o, progress: s.Progress, checkpoints: true}
	tables, err := r.compute(ctx, h, s)
	if err != nil {
		return nil, err
	}
	record := &h.record
	for i, name := range h.outputs {
		object, err := r.store.PutTable(name, tables[i])
		if err != nil {
			return nil, err
		}
		record.Outputs = append(record.Outputs, object)
	}
	record.Origin, record.Recipe, record.Code, record.Machine = o.Origin, o.Recipe, o.Code, Machine()
	if err := r.store.Commit(record); err != nil {
		return nil, err
	}
	if h.checkpointed {
		err = r.store.DropCheckpoint(o.Key)
	}
	summary := record.Summary // a copy, so that the rest of the record can be freed
	return &summary, err
}

// Bind fixes an op's parameters, turning a panic in its checks into an error.
func Bind(op *opdef.Op, values []opdef.Value) (call opdef.Call, err error) {
	defer catch(&err)
	if call, err = op.Bind(values); err == nil {
		call.Datasets()
		call.Memory()
	}
	return call, err
}

// catch turns a panic into an error that says where it was raised.
func catch(err *error) {
	cause := recover()
	if cause == nil {
		return
	}
	_, frames, _ := strings.Cut(string(debug.Stack()), "\npanic(")
	place := ""
	for line := range strings.Lines(frames) {
		if line[0] == '\t' && !strings.Contains(line, "runtime/") {
			place, _, _ = strings.Cut(" at "+strings.TrimSpace(line), " +0x")
			break
		}
	}
	*err = fmt.Errorf("the op panicked%s: %v", place, cause)
}

func (r *Runner) compute(ctx context.Context, h *host, s Setting) (tables []*table.Table, err error) {
	defer catch(&err)
	o := h.order
	inputs, err := r.read(o.Inputs)
	if err != nil {
		return nil, err
	}
	if s.Reserve == nil {
		s.Reserve = func(int64) error { return nil }
	}
	if o.Script != nil {
		tables, err = r.runScript(ctx, h, s, inputs)
	} else {
		tables, err = r.runOp(ctx, h, s, inputs)
	}
	if err != nil {
		return nil, err
	}
	for i, t := range tables {
		if err := t.Check(); err != nil {
			return nil, fmt.Errorf("output %s: %w", h.outputs[i], err)
		}
	}
	for _, f := range o.Files {
		if err := f.check(); err != nil {
			return nil, err
		}
	}
	return tables, nil
}

func (r *Runner) read(inputs []Input) (tables []*table.Table, err error) {
	tables = make([]*table.Table, len(inputs))
	for i, in := range inputs {
		switch {
		case in.Gather != nil:
			tables[i], err = in.Gather.Table(r.store.Table)
		case in.Object != nil:
			tables[i], err = r.store.Table(*in.Object)
		}
		if err != nil {
			return nil, fmt.Errorf("input %s: %w", in.Name, err)
		}
	}
	return tables, nil
}

func (r *Runner) runScript(ctx context.Context, h *host, s Setting, inputs []*table.Table) ([]*table.Table, error) {
	o := h.order
	call := script.Call{Spec: o.Script, Key: o.Key, Seed: o.Seed, Params: o.Params}
	for i, in := range o.Inputs {
		call.Inputs = append(call.Inputs, script.Input{Name: in.Name, Table: inputs[i]})
	}
	if err := s.Reserve(o.Needs.Memory); err != nil {
		return nil, err
	}
	start := time.Now()
	result, err := r.scripts.Run(ctx, call)
	h.outputs, h.record.Wall, h.record.CPU = o.Script.Outputs, time.Since(start).Seconds(), result.CPU.Seconds()
	for i, t := range result.Tables {
		for _, c := range t.Columns {
			if slices.Contains(c.Null, true) { // which SQL's aggregates would pass over in silence
				h.Note(fmt.Sprintf("Column %s of output %s has missing values (empty, NA or NaN).", c.Name, h.outputs[i]), false)
			}
		}
	}
	return result.Tables, err
}

func (r *Runner) runOp(ctx context.Context, h *host, s Setting, inputs []*table.Table) ([]*table.Table, error) {
	o := h.order
	i := slices.IndexFunc(r.ops, func(op *opdef.Op) bool { return op.Name == o.Origin.Op })
	if i < 0 {
		return nil, fmt.Errorf("this program has no op %s", o.Origin.Op)
	}
	for _, port := range r.ops[i].Outputs {
		h.outputs = append(h.outputs, port.Name)
	}
	call, err := r.ops[i].Bind(o.Values)
	if err == nil {
		err = call.Load(inputs)
	}
	if err == nil {
		err = s.Reserve(max(o.Needs.Memory, call.Memory()))
	}
	if err != nil {
		return nil, err
	}
	if o.Needs.Threads > 0 {
		s.Pool = s.Pool.Limit(o.Needs.Threads)
	}
	if o.Needs.Timed {
		runtime.GC() // so that it does not pay for the garbage of others
	}
	number := r.started.Add(1)
	alone := r.ended.Load() == number-1
	defer r.ended.Add(1)
	start, clock := time.Now(), cpu.Time()
	tables, err := call.Run(ctx, o.Seed, s.Pool, h)
	h.record.Wall, h.record.CPU = time.Since(start).Seconds(), (cpu.Time() - clock).Seconds()
	if !alone || r.started.Load() != number {
		h.record.CPU = -1
	}
	// An op that is told to stop may return what it has so far.
	return tables, errors.Join(err, ctx.Err())
}
