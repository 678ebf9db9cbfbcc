package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"time"

	"github.com/reprise/reprise/cmd/internal/study"
	"github.com/reprise/reprise/cmd/internal/terminal"
	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/figures/report"
	"github.com/reprise/reprise/pipeline"
	"github.com/reprise/reprise/pipeline/dataset"
)

// outcome is what a run has to tell.
type outcome struct {
	pipeline.Counts
	experiments []study.Outcome
	missing     []dataset.Dataset
	out         string
}

// runJSON is what run --json prints.
type runJSON struct {
	pipeline.Counts
	Figures []figureJSON `json:"figures"`
	Claims  []claimJSON  `json:"claims"`
	// Pending is there on a dry run only.
	Pending []pipeline.Pending `json:"pending,omitzero"`
}

type figureJSON struct {
	Experiment string   `json:"experiment"`
	Name       string   `json:"name"`
	Source     string   `json:"source"`
	Data       string   `json:"data"`
	Files      []string `json:"files"`
}

type claimJSON struct {
	Experiment string `json:"experiment"`
	Name       string `json:"name"`
	Source     string `json:"source"`
	claim.Result
}

func newRunJSON(counts pipeline.Counts) runJSON {
	return runJSON{Counts: counts, Figures: []figureJSON{}, Claims: []claimJSON{}}
}

func writeJSON(w io.Writer, value any) error {
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(value)
}

func (o *outcome) writeJSON(w io.Writer) error {
	all := newRunJSON(o.Counts)
	for _, e := range o.experiments {
		for _, f := range e.Figures {
			entry := figureJSON{Experiment: e.Name, Name: f.Name, Source: f.Source, Data: cmp.Or(f.Data, report.Simulated)}
			for _, file := range f.Files {
				entry.Files = append(entry.Files, filepath.Join(o.out, filepath.FromSlash(file)))
			}
			all.Figures = append(all.Figures, entry)
		}
		for _, c := range e.Claims {
			all.Claims = append(all.Claims, claimJSON{e.Name, c.Name, c.Source, c.Result})
		}
	}
	return writeJSON(w, all)
}

func (o *outcome) print(t *terminal.Terminal, elapsed time.Duration, check bool) {
	const shownWarnings = 5 // of each experiment
	figures, verdicts := 0, map[claim.Verdict]int{}
	for _, e := range o.experiments {
		warnings := 0
		for _, note := range e.Notes {
			if !note.Warning {
				continue
			}
			if warnings++; warnings <= shownWarnings {
				t.Warnf("%s:%s: %s", e.Name, note.Step, note.Text)
			}
		}
		if warnings > shownWarnings {
			t.Warnf("%s: the report has %d more warnings", e.Name, warnings-shownWarnings)
		}
		for _, err := range e.Errors {
			t.Errorf("%v", err)
		}
		figures += len(e.Figures)
		for _, c := range e.Claims {
			verdicts[c.Verdict]++
			if say := t.Warnf; c.Known.Contradicts(c.Verdict) {
				if check {
					say = t.Errorf
				}
				say("%s: the claim %s is recorded as %s, and is now %s%s", e.Name, c.Name, c.Known.Verdict, c.Verdict, valueOf(c))
			}
		}
	}
	for _, d := range o.missing {
		effect := "its figures show a simulated stand-in, and its claims are untested"
		if d.Optional {
			effect = "the steps that need it were skipped"
		}
		t.Warnf("the data set %s is missing: %s. %s", d.Name, effect, d.Hint())
	}
	counts := fmt.Sprintf("tasks: %d, ran: %d, cached: %d, failed: %d", o.Tasks, o.Ran, o.Cached, o.Failed)
	if o.Blocked > 0 {
		counts += fmt.Sprintf(", blocked: %d", o.Blocked)
	}
	t.Printf("%s (%s)", counts, terminal.Span(elapsed))
	var tally []string
	for _, v := range []claim.Verdict{claim.Holds, claim.Fails, claim.Inconclusive, claim.Untested} {
		if verdicts[v] > 0 {
			tally = append(tally, fmt.Sprintf("%s: %d", v, verdicts[v]))
		}
	}
	if tally != nil {
		t.Printf("claims: %s", strings.Join(tally, ", "))
	}
	t.Printf("report: %s (%s)", filepath.Join(o.out, "index.html"), terminal.Count(figures, "figure"))
}

func valueOf(c report.Claim) string {
	if c.Value == nil {
		return ""
	}
	return fmt.Sprintf(" (the value is %.4g, and the bound %s)", *c.Value, c.Bound)
}

// failure says in one line what went wrong, if anything did.
func (o *outcome) failure(check bool) error {
	broken, changed := 0, 0
	for _, e := range o.experiments {
		broken += len(e.Errors)
		for _, c := range e.Claims {
			if check && c.Known.Contradicts(c.Verdict) {
				changed++
			}
		}
	}
	var parts []string
	if o.Failed > 0 {
		parts = append(parts, terminal.Count(o.Failed, "task")+" failed")
	}
	if broken > 0 {
		parts = append(parts, fmt.Sprint(broken, " of the figures and claims could not be made"))
	}
	if changed > 0 {
		parts = append(parts, terminal.Count(changed, "verdict")+" changed")
	}
	if parts == nil {
		return nil
	}
	return errors.New(strings.Join(parts, "; "))
}
