package study

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/sync/errgroup"

	"github.com/reprise/reprise/figures"
	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/figures/report"
	"github.com/reprise/reprise/pipeline"
	"github.com/reprise/reprise/results/store"
	"github.com/reprise/reprise/results/table"
)

// standInStamp is printed across a figure whose data set is missing.
const standInStamp = "SIMULATED STAND-IN DATA"

// Run says how a run was asked for, and where its figures go.
type Run struct {
	Session   *pipeline.Session
	Out       string
	Profile   string
	Overrides []string // as a shell would take them
}

// Outcome is the report of one experiment.
type Outcome struct {
	report.Experiment
	Errors []error // of its figures and claims; failed tasks are not among them
}

// made is a figure or a claim, or why there is none.
type made struct {
	item   string
	figure *report.Figure
	claim  *report.Claim
	err    error
}

// Make draws the figures, judges the claims and writes the report. If an output
// proves damaged on the way, it is computed again.
func (r Run) Make(ctx context.Context, studies []*Study) ([]Outcome, error) {
	var all [][]made
	for attempt := 1; ; attempt++ {
		all = r.makeAll(ctx, studies)
		var failures []error
		for _, m := range slices.Concat(all...) {
			if errors.Is(m.err, store.ErrWrite) {
				return nil, m.err
			}
			failures = append(failures, m.err)
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		if attempt == 3 || !errors.Is(errors.Join(failures...), store.ErrDamaged) {
			break
		}
		if err := r.Session.Run(ctx); err != nil {
			return nil, err
		}
	}
	outcomes, reports := make([]Outcome, len(studies)), make([]report.Experiment, len(studies))
	for i, s := range studies {
		outcomes[i] = r.describe(s, all[i])
		reports[i] = outcomes[i].Experiment
	}
	if err := report.Write(r.Out, reports); err != nil {
		return nil, fmt.Errorf("cannot write the report: %w; name another folder with --out", err)
	}
	return outcomes, nil
}

func (r Run) makeAll(ctx context.Context, studies []*Study) [][]made {
	var group errgroup.Group
	group.SetLimit(r.Session.Jobs())
	start := func(m *made, at pipeline.Section, work func() error) {
		group.Go(func() error {
			defer func() {
				if cause := recover(); cause != nil {
					m.err = at.Errorf("making it panicked: %v", cause)
				}
			}()
			if m.err = ctx.Err(); m.err == nil {
				m.err = work()
			}
			return nil
		})
	}
	all := make([][]made, len(studies))
	for i, s := range studies {
		all[i] = make([]made, len(s.figures)+len(s.claims))
		for j, f := range s.figures {
			m := &all[i][j]
			m.item = "figure " + f.name
			start(m, f.at, func() (err error) { m.figure, err = r.draw(ctx, s, f); return err })
		}
		for j, c := range s.claims {
			m := &all[i][len(s.figures)+j]
			m.item = "claim " + c.name
			start(m, c.at, func() (err error) { m.claim, err = r.judge(ctx, c); return err })
		}
	}
	_ = group.Wait() // each error is in its place
	return all
}

// answers returns the results of an item's queries, and their hashes.
func (r Run) answers(ctx context.Context, it *item) (tables []*table.Table, hashes []store.Part, err error) {
	for i, q := range it.queries {
		rows, hash, err := r.Session.Answer(ctx, q)
		if err == nil {
			err = it.checkColumns(i, rows.Names())
		}
		if err != nil {
			return nil, nil, err
		}
		tables, hashes = append(tables, rows), append(hashes, store.Part{Name: "rows", Value: hash.String()})
	}
	return tables, hashes, nil
}

func (r Run) draw(ctx context.Context, s *Study, f *figure) (*report.Figure, error) {
	tables, recipe, err := r.answers(ctx, &f.item)
	if err != nil {
		return nil, err
	}
	entry := &report.Figure{Name: f.name, Source: f.spec.Source, Caption: f.spec.Caption, Data: f.data()}
	for _, q := range f.queries {
		entry.Credits, entry.Steps = appendNew(entry.Credits, q.Credits), appendNew(entry.Steps, q.Steps)
		entry.Timed = entry.Timed || q.Timed
	}
	stamp := ""
	if entry.Data == report.StandIn {
		stamp = standInStamp
	}
	spec, err := json.Marshal(&f.spec)
	if err != nil {
		return nil, f.place(err)
	}
	recipe = append(recipe, store.Part{Name: "figure", Value: string(spec)}, store.Part{Name: "stamp", Value: stamp})
	stored, err := r.Session.Derive(s.Experiment, "figure", reflect.TypeFor[figures.Spec]().PkgPath(), recipe, func() (files []pipeline.File, err error) {
		drawn, err := figures.Render(&f.spec, tables, stamp)
		if err != nil {
			return nil, f.place(err)
		}
		for _, file := range drawn {
			files = append(files, pipeline.File{Name: file.Suffix, Data: file.Data})
		}
		return files, nil
	})
	if err != nil {
		return nil, err
	}
	files := make([]figures.File, len(stored))
	for i, file := range stored {
		files[i] = figures.File{Suffix: file.Name, Data: file.Data}
	}
	if entry.Files, err = report.SaveFigure(r.Out, s.Name, f.name, files); err != nil {
		return nil, err
	}
	return entry, nil
}

func appendNew(list, more []string) []string {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}

func (r Run) judge(ctx context.Context, c *assertion) (*report.Claim, error) {
	var result claim.Result
	switch tables, _, err := r.answers(ctx, &c.item); {
	case errors.Is(err, pipeline.ErrSkipped):
		result = claim.Result{Verdict: claim.Untested, Reason: "It was " + err.Error() + "."}
	case err != nil:
		return nil, err
	default:
		if result, err = claim.Judge(&c.spec, tables[0], c.data() == report.StandIn); err != nil {
			return nil, c.place(err)
		}
	}
	return new(report.NewClaim(c.name, &c.spec, r.Profile, result)), nil
}

func (r Run) describe(s *Study, all []made) Outcome {
	command := []string{"reprise run", Quote(s.Argument)}
	if r.Profile != "" {
		command = append(command, "--profile", Quote(r.Profile))
	}
	o := Outcome{Experiment: report.Experiment{
		Name: s.Name, Title: s.Title, About: s.About, Profile: r.Profile, Overrides: r.Overrides,
		Command: strings.Join(append(command, r.Overrides...), " "), Departures: s.departures,
	}}
	o.addSteps(r.Session.Accounts(s.Experiment))
	for _, m := range all {
		switch {
		case m.figure != nil:
			o.Figures = append(o.Figures, *m.figure)
		case m.claim != nil:
			o.Claims = append(o.Claims, *m.claim)
		default:
			skipped := errors.Is(m.err, pipeline.ErrSkipped) || errors.Is(m.err, pipeline.ErrIncomplete)
			o.Problems = append(o.Problems, report.Problem{Item: m.item, Message: strings.TrimPrefix(m.err.Error(), "skipped: "), Skipped: skipped})
			if !skipped {
				o.Errors = append(o.Errors, m.err)
			}
		}
	}
	return o
}

func (o *Outcome) addSteps(accounts []pipeline.Account) {
	const mostValues, mostFailures = 12, 1000
	unknownCPU := false
	for _, a := range accounts {
		step := report.Step{Name: a.Name, Op: a.Op, Tasks: a.Tasks}
		for _, s := range a.Settings {
			if n := len(s.Values); n > mostValues {
				s.Values = []string{s.Values[0], s.Values[1], "…", fmt.Sprintf("%s (%d values)", s.Values[n-1], n)}
			}
			step.Settings = append(step.Settings, report.Setting{Name: s.Name, Value: strings.Join(s.Values, ", ")})
		}
		o.Steps = append(o.Steps, step)
		for _, note := range a.Notes {
			o.Notes = append(o.Notes, report.Note{Step: a.Name, Text: note.Text, Warning: note.Warning})
		}
		for _, f := range a.Failures[:min(len(a.Failures), mostFailures)] {
			o.Problems = append(o.Problems, report.Problem{Item: "task " + f.Label, Message: f.Err.Error()})
		}
		if a.Blocked > 0 {
			a.Skipped = fmt.Sprintf("%d of its tasks need one that failed", a.Blocked)
		}
		if a.Skipped != "" {
			o.Problems = append(o.Problems, report.Problem{Item: "step " + a.Name, Message: a.Skipped, Skipped: true})
		}
		if !a.Borrowed {
			o.WallSeconds, o.CPUSeconds, unknownCPU = o.WallSeconds+a.Wall, o.CPUSeconds+a.CPU, unknownCPU || a.CPU < 0
		}
	}
	if unknownCPU {
		o.CPUSeconds = 0
	}
}

// Quote returns a word as a shell must be given it.
func Quote(word string) string {
	plain := func(r rune) bool {
		return unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("-_./:=,+@", r)
	}
	if word != "" && !strings.ContainsFunc(word, func(r rune) bool { return !plain(r) }) {
		return word
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
