package slurm

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/reprise/reprise/results/store"
)

// batch is a job array, as a coordinator knows it.
type batch struct {
	spool
	manifest
	job      string
	owner    *flock.Flock // held if we may cancel it
	adopted  bool
	keepLogs bool

	tasks   map[int]*task // those that we wait for, by position
	claims  map[int]claim
	ended   map[int]end // by element
	pending int         // elements; negative before the first poll
}

// end is how an element ended, and when we learnt of it.
type end struct {
	state string
	seen  time.Time
}

// place is where a key is in a batch.
type place struct {
	batch    *batch
	position int
}

func newBatch(s spool, m manifest) *batch {
	return &batch{spool: s, manifest: m, tasks: map[int]*task{}, claims: map[int]claim{}, ended: map[int]end{}, pending: -1}
}

// own takes the batch, unless a live coordinator has it. Without locks, the batch
// is ours only if we made it.
func (b *batch) own() {
	lock := flock.New(b.path(ownerFile), flock.SetPermissions(0o666))
	if free, err := lock.TryLock(); free || (err != nil && !b.adopted) {
		b.owner = lock
	}
}

func (b *batch) disown() {
	if b.owner != nil {
		_ = b.owner.Close() // the lock ends with the process in any case
		b.owner = nil
	}
}

// remove leaves to the store's collection what it cannot remove.
func (b *batch) remove() {
	b.disown()
	if _ = os.Remove(b.path(manifestFile)); !b.keepLogs {
		_ = os.RemoveAll(string(b.spool))
	}
}

func findJob(ctx context.Context, s spool) string {
	if found, _ := list(ctx, "--name="+s.jobName()); len(found) > 0 {
		return found[0].job
	}
	return ""
}

// findEarlier looks for the batches of other runs that are still going.
func (c *coordinator) findEarlier(ctx context.Context) {
	c.earlier = map[store.Key]place{}
	entries, _ := os.ReadDir(spoolFolder(c.Store)) // there is none at first
	var found []*batch
	for _, e := range entries {
		b := newBatch(spool(filepath.Join(spoolFolder(c.Store), e.Name())), manifest{})
		if b.adopted = true; !b.read(&b.manifest, manifestFile) || b.has(refusedFile) {
			continue
		}
		if !b.read(&b.job, jobFile) {
			b.job = findJob(ctx, b.spool) // its coordinator died as it was submitted
		}
		if b.job != "" {
			found = append(found, b)
		}
	}
	if len(found) > 0 {
		c.poll(ctx, found)
	}
	for _, b := range found {
		claimed, failed, closed := b.positions(claimsFolder), b.positions(failedFolder), b.has(closedFile)
		for i, key := range b.Keys {
			if len(b.ended) < b.Elements && !failed[i] && (claimed[i] || !closed) {
				c.earlier[key] = place{b, i}
			}
		}
	}
}

// adopt attaches a task to the earlier batch that has it, if one does.
func (c *coordinator) adopt(t *task) bool {
	p, ok := c.earlier[t.jobs[0].Key]
	if !ok {
		return false
	}
	delete(c.earlier, t.jobs[0].Key)
	if p.batch.tasks[p.position] = t; !slices.Contains(c.batches, p.batch) {
		p.batch.own()
		c.batches = append(c.batches, p.batch)
		c.once("Adopted job %s, which an earlier run submitted.", p.batch.job)
	}
	return true
}

// poll asks Slurm about some batches. If it cannot answer, nothing is concluded.
func (c *coordinator) poll(ctx context.Context, batches []*batch) {
	c.polled = time.Now()
	var ids []string
	for _, b := range batches {
		ids = append(ids, b.job)
	}
	listings, err := list(ctx, "--jobs="+strings.Join(ids, ","))
	if err != nil {
		if ctx.Err() == nil {
			c.once("The state of the jobs is unknown for now: %v", err)
		}
		return
	}
	for _, b := range batches {
		states := slices.Repeat([]string{forgotten}, b.Elements)
		for _, l := range listings {
			if l.job != b.job || l.name != b.jobName() || l.element >= b.Elements {
				continue
			}
			if states[l.element] = l.state; l.state == pending && (strings.HasPrefix(l.reason, "Partition") || strings.Contains(strings.ToLower(l.reason), "held")) {
				c.once("Job %s cannot start as things stand: %s.", b.job, l.reason)
			}
		}
		b.pending = 0
		for element, state := range states {
			if _, known := b.ended[element]; !slices.Contains(endStates, state) {
				delete(b.ended, element) // it may have been requeued
			} else if !known {
				b.ended[element] = end{state, time.Now()}
			}
			if state == pending {
				b.pending++
			}
		}
	}
}

// collect finishes the tasks for which the store has a result, or the spool an error.
func (c *coordinator) collect(b *batch) error {
	var refusal string
	if b.read(&refusal, refusedFile) && !b.adopted {
		return fmt.Errorf("a worker of job %s refused to run: %s", b.job, refusal)
	}
	failures := b.positions(failedFolder)
	for i := range b.positions(claimsFolder) {
		t := b.tasks[i]
		if t == nil {
			continue
		}
		if _, known := b.claims[i]; !known {
			if taken := new(claim); b.read(taken, claimsFolder, strconv.Itoa(i)) {
				b.claims[i] = *taken
				c.events.Progress(t.jobs[0], 0)
			}
		}
		if summary, done := c.Store.Committed(b.Keys[i]); done {
			delete(b.tasks, i)
			c.finish(t, summary, nil)
		} else if f := new(failure); failures[i] && b.read(f, failedFolder, strconv.Itoa(i)) {
			delete(b.tasks, i)
			c.finish(t, nil, *f)
		}
	}
	return nil
}

// retire reports whether we wait for nothing more from a batch, and if so tidies it.
func (c *coordinator) retire(b *batch) bool {
	if len(b.tasks) > 0 {
		return false
	}
	if b.owner == nil || (b.adopted && len(b.positions(claimsFolder)) < len(b.Keys) && len(b.ended) < b.Elements) {
		b.disown() // its other tasks are someone else's concern
		return true
	}
	if len(b.ended) < b.Elements {
		_ = cancel(b.spool, b.job, "--state=PENDING") // any that start find nothing to do
	}
	b.remove()
	return true
}
