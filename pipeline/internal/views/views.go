// Package views presents the results of a run as the tables that SQL names.
package views

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/reprise/reprise/pipeline/internal/plan"
	"github.com/reprise/reprise/pipeline/internal/schedule"
	"github.com/reprise/reprise/pipeline/internal/work"
	"github.com/reprise/reprise/results/store"
	"github.com/reprise/reprise/results/table"
)

// Digest hashes the content of a table without reading any object. Every task of
// its step must be done.
func Digest(r *schedule.Run, t *plan.Table) string {
	if t.Output >= 0 {
		return schedule.Digest(r.Gather(t.Step, t.Output))
	}
	sum := sha256.New()
	for _, task := range t.Step.Tasks {
		s := r.Results[task.ID].Summary
		fmt.Fprintf(sum, "%q %v %v %v\n", task.Where(), s.Key, s.Wall, s.CPU)
	}
	return store.ID(sum.Sum(nil)).String()
}

// Read builds a table. It drops from the store the objects that prove damaged, so
// that they are computed again.
func Read(r *schedule.Run, t *plan.Table) (*table.Table, error) {
	s := t.Step
	if t.Output < 0 {
		return stack(s, s.Tasks, func(task *plan.Task) (*table.Table, error) {
			if t.Output == plan.TasksTable {
				return taskRow(task, r.Results[task.ID].Summary), nil
			}
			return phaseRows(r.Store, r.Results[task.ID].Summary)
		})
	}
	result, err := r.Gather(s, t.Output).Table(r.Store.Table)
	if errors.Is(err, store.ErrDamaged) {
		for _, task := range s.Tasks {
			r.Store.Intact(r.Results[task.ID].Summary)
		}
	}
	return result, err
}

// Empty returns a table's columns, and false if some are known only after a run.
func Empty(t *plan.Table) (*table.Table, bool) {
	s, known := t.Step, true
	result, _ := stack(s, s.Tasks[:1], func(task *plan.Task) (*table.Table, error) { // nothing here fails
		switch t.Output {
		case plan.TasksTable:
			return taskRow(task, new(store.Summary)), nil
		case plan.PhasesTable:
			return table.FromRows([]phase{})
		}
		part := new(table.Table)
		for _, f := range s.Op.Outputs[t.Output].Fields {
			part.Columns = append(part.Columns, table.Column{Name: f.Name, Kind: f.Kind})
		}
		known = part.Columns != nil
		return part, nil
	})
	return result, known
}

// stack puts a table for each task after its coordinates.
func stack(s *plan.Step, tasks []*plan.Task, part func(*plan.Task) (*table.Table, error)) (*table.Table, error) {
	coords, parts := make([][]table.Value, len(tasks)), make([]*table.Table, len(tasks))
	for i, task := range tasks {
		var err error
		if parts[i], err = part(task); err != nil {
			return nil, err
		}
		coords[i] = task.Coords
	}
	return work.Stack(s.Name, s.Coords, coords, parts), nil
}

// taskRow gives the parameters that are not coordinates, the seed and the times.
func taskRow(task *plan.Task, summary *store.Summary) *table.Table {
	row := new(table.Table)
	add := func(name string, v table.Value) {
		if row.Column(name) == nil {
			row.Columns = append(row.Columns, table.Column{Name: name, Kind: v.Kind})
			row.Column(name).Append(v)
		}
	}
	add("seed", table.IntValue(int64(task.Seed)))
	add("wall_seconds", table.FloatValue(summary.Wall))
	add("cpu_seconds", table.Value{Kind: table.Float, Float: summary.CPU, Null: summary.CPU < 0})
	for i, p := range task.Step.Op.Params {
		if !slices.ContainsFunc(task.Step.Coords, func(name string) bool { return strings.EqualFold(name, p.Name) }) {
			add(p.Name, task.Cell.Values[i].Cell())
		}
	}
	return row
}

type phase struct {
	Name    string  `col:"phase"`
	Seconds float64 `col:"seconds"`
}

func phaseRows(s *store.Store, summary *store.Summary) (*table.Table, error) {
	var rows []phase
	if summary.Annotated {
		record, ok := s.Record(summary.Key)
		if !ok {
			return nil, fmt.Errorf("the record of the task %v cannot be read; remove it from the folder tasks of the store, and run again", summary.Key)
		}
		for _, p := range record.Phases {
			rows = append(rows, phase(p))
		}
	}
	return table.FromRows(rows)
}
