package report

import (
	"fmt"
	"strings"

	"github.com/reprise/reprise/figures/internal/markup"
)

// Summary gives the verdicts and failures as Markdown, for a CI job summary.
func Summary(experiments []Experiment) string {
	var b strings.Builder
	b.WriteString("## Reprise verdicts\n\n")
	writeOverview(&b, experiments)
	writeClaims(&b, experiments)
	writeProblems(&b, experiments)
	return b.String()
}

func writeOverview(b *strings.Builder, experiments []Experiment) {
	scale, _ := overallScale(experiments)
	claims := "There are no claims."
	if counts := tally(experiments); counts != nil {
		words := make([]string, len(counts))
		for i, c := range counts {
			words[i] = fmt.Sprint(c.N, " ", c.Word)
		}
		claims = "Claims: " + strings.Join(words, ", ") + "."
	}
	fmt.Fprintf(b, "%s\n%s\n\n", markup.Markdown(scale), claims)
}

func writeRow(b *strings.Builder, cells ...string) {
	for _, cell := range cells {
		b.WriteString("| " + markup.Markdown(cell) + " ")
	}
	b.WriteString("|\n")
}

func writeHead(b *strings.Builder, names ...string) {
	writeRow(b, names...)
	b.WriteString(strings.Repeat("|---", len(names)) + "|\n")
}

func writeClaims(b *strings.Builder, experiments []Experiment) {
	if tally(experiments) == nil {
		return
	}
	writeHead(b, "Verdict", "Claim", "Paper", "Ours ± s.e.", "Bound", "Why")
	for _, e := range experiments {
		for _, c := range e.Claims {
			source := c.Source
			if source == "" {
				source = e.Name
			}
			fmt.Fprintf(b, "| **%s** ", markup.Markdown(string(c.Verdict)))
			writeRow(b, c.Text+" ("+source+")", c.Paper, c.measured(), c.Bound, c.why())
		}
	}
	b.WriteString("\n")
}

func writeProblems(b *strings.Builder, experiments []Experiment) {
	for _, e := range experiments {
		if len(e.Problems) == 0 {
			continue
		}
		fmt.Fprintf(b, "Failed or skipped in %s:\n\n", markup.Markdown(e.Name))
		for _, p := range e.Problems[:min(len(e.Problems), maxListed)] {
			fmt.Fprintf(b, "- %s\n", markup.Markdown(strings.TrimSuffix(p.Item+": "+p.Message, ": ")))
		}
		if more := len(e.Problems) - maxListed; more > 0 {
			fmt.Fprintf(b, "- and %d more\n", more)
		}
		b.WriteString("\n")
	}
}
