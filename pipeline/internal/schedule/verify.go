package schedule

import (
	"context"
	"fmt"
	"slices"

	"github.com/reprise/reprise/pipeline/internal/plan"
	"github.com/reprise/reprise/pipeline/internal/work"
	"github.com/reprise/reprise/results/store"
)

// Verify computes the given tasks, which are done, again. It returns what is wrong
// with each that does not give its stored bytes, by ID.
func (r *Run) Verify(ctx context.Context, executor work.Executor, tasks []*plan.Task) (map[int]error, error) {
	faults := map[int]error{}
	if len(tasks) == 0 {
		return faults, nil
	}
	r.Progress.reset()
	jobs, chosen := make([]*work.Job, len(tasks)), make([]bool, len(r.Results))
	for i, t := range tasks {
		jobs[i], chosen[t.ID] = r.job(t), true
		jobs[i].Verify = r.Results[t.ID].Summary
	}
	for _, t := range r.Plan.Tasks {
		if !chosen[t.ID] {
			r.Progress.end(t, Result{}, false)
		}
	}
	return faults, r.drive(ctx, executor, jobs, func(o work.Outcome) ([]*work.Job, error) {
		if o.Err != nil {
			faults[o.Job.ID] = o.Err
		}
		r.Progress.end(r.Plan.Tasks[o.Job.ID], Result{State: Ran, Summary: o.Job.Verify}, true)
		return nil, nil
	})
}

// SameReplicates reports a step all of whose replicates gave the same bytes, as
// they do when a script sets a seed of its own. One pair could be chance.
func (r *Run) SameReplicates(s *plan.Step) error {
	if s.Op.Deterministic || s.Needs.Timed {
		return nil
	}
	pairs := 0
	for i := 1; i < len(s.Tasks); i++ {
		a, b := s.Tasks[i-1], s.Tasks[i]
		x, y := r.Results[a.ID].Summary, r.Results[b.ID].Summary
		if a.Cell != b.Cell || a.Replicate == b.Replicate || !slices.Equal(a.Parents, b.Parents) || x == nil || y == nil {
			continue
		}
		if !slices.EqualFunc(x.Outputs, y.Outputs, func(p, q store.Object) bool { return p.ID == q.ID }) {
			return nil
		}
		pairs++
	}
	if pairs == 0 {
		return nil
	}
	seed := "its seed"
	if s.Script != nil {
		seed += "; seed its generator from REPRISE_SEED"
	}
	return fmt.Errorf("its replicates have different seeds and identical outputs, so it ignores %s", seed)
}
