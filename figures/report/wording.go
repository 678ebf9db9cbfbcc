package report

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/figures/internal/markup"
)

// This file words what the page, the summary and the reproduction page share.

func significant(x float64, digits int) string { return markup.Number(x, digits) }

// measured gives the value, to the precision that its standard error warrants.
func (c Claim) measured() string {
	switch {
	case c.Value == nil:
		return "none"
	case c.SE == nil:
		return significant(*c.Value, 4)
	case *c.SE < 1e-6 || math.Abs(*c.Value) >= 1e9:
		return significant(*c.Value, 4) + " ± " + significant(*c.SE, 2)
	}
	decimals := markup.Decimals(*c.SE, 2)
	return markup.Fixed(*c.Value, decimals) + " ± " + markup.Fixed(*c.SE, decimals)
}

// why explains the verdict. A recorded note is about the recorded verdict, so it
// is not offered as the reason for another.
func (c Claim) why() string {
	switch {
	case c.Known.Contradicts(c.Verdict):
		return strings.TrimSpace(fmt.Sprintf("The recorded verdict is “%s”. %s", c.Known.Verdict, c.Reason))
	case c.Verdict == claim.Untested:
		return c.Reason
	case c.Full.Contradicts(c.Verdict):
		return strings.TrimSpace(fmt.Sprintf("%s At full scale the verdict is “%s”.", cmp.Or(c.Known.Note, c.Reason), c.Full.Verdict))
	case c.Known.Note == "" && c.Full.Note != "":
		return "So too at full scale: " + c.Full.Note
	}
	return cmp.Or(c.Known.Note, c.Reason)
}

type count struct {
	Verdict claim.Verdict
	N       int
	Word    string
}

func tally(experiments []Experiment) []count {
	counts := []count{{Verdict: claim.Holds}, {Verdict: claim.Fails}, {Verdict: claim.Inconclusive}, {Verdict: claim.Untested}}
	total := 0
	for i := range counts {
		c := &counts[i]
		for _, e := range experiments {
			for _, judged := range e.Claims {
				if judged.Verdict == c.Verdict {
					c.N++
					total++
				}
			}
		}
		if c.Word = string(c.Verdict); c.N != 1 {
			c.Word = strings.TrimSuffix(c.Word, "s")
		}
	}
	if total == 0 {
		return nil
	}
	return counts
}

// overallScale names the scale of a set of experiments, and says whether all are at full scale.
func overallScale(experiments []Experiment) (scale string, full bool) {
	var scales []string
	names := map[string][]string{}
	full = true
	for _, e := range experiments {
		if names[e.scale()] == nil {
			scales = append(scales, e.scale())
		}
		names[e.scale()] = append(names[e.scale()], e.Name)
		full = full && e.fullScale()
	}
	switch {
	case full:
		return "Full scale: every experiment ran as its file is written.", true
	case len(scales) == 1:
		return scales[0] + ": these results are not those of the full scale.", false
	}
	for i, scale := range scales {
		scales[i] += ": " + strings.Join(names[scale], ", ") + "."
	}
	return "Mixed scales. " + strings.Join(scales, " "), false
}

func duration(seconds float64) string {
	if seconds < 59.5 {
		return strconv.FormatFloat(seconds, 'f', 1, 64) + " s"
	}
	return strings.TrimSpace(strings.NewReplacer("h", " h ", "m", " min ", "s", " s").Replace((time.Duration(math.Round(seconds)) * time.Second).String()))
}

func (e Experiment) cost() string {
	if e.WallSeconds == 0 {
		return ""
	}
	if e.CPUSeconds == 0 { // it is not known
		return duration(e.WallSeconds) + " of task time"
	}
	return duration(e.WallSeconds) + " of task time, " + duration(e.CPUSeconds) + " of CPU time"
}

func (f Figure) dataLabel() string {
	if f.Data == StandIn {
		return "simulated stand-in, not the paper’s data"
	}
	if f.Data == "" {
		return ""
	}
	return f.Data + " data"
}

// link escapes a relative path so that no name can be read as a scheme or a query.
func link(file string) string {
	parts := strings.Split(file, "/")
	for i, part := range parts {
		parts[i] = strings.ReplaceAll(url.QueryEscape(part), "+", "%20")
	}
	return strings.Join(parts, "/")
}

var figureNumber = regexp.MustCompile(`Figures? (?:[A-Z]\.)?(\d+)`)

// firstFigure is the lowest number of a paper's figure that the experiment draws.
func (e Experiment) firstFigure() int {
	first := math.MaxInt
	for _, f := range e.Figures {
		if match := figureNumber.FindStringSubmatch(f.Source); match != nil {
			if n, err := strconv.Atoi(match[1]); err == nil {
				first = min(first, n)
			}
		}
	}
	return first
}

// compareExperiments puts each paper's experiments in the order of its figures.
func compareExperiments(a, b Experiment) int {
	return cmp.Or(cmp.Compare(a.paper(), b.paper()), cmp.Compare(a.firstFigure(), b.firstFigure()), cmp.Compare(a.Name, b.Name))
}

// byPaper splits experiments, which are in the report's order, by paper.
func byPaper(experiments []Experiment) [][]Experiment {
	var papers [][]Experiment
	for len(experiments) > 0 {
		n := slices.IndexFunc(experiments, func(e Experiment) bool { return e.paper() != experiments[0].paper() })
		if n < 0 {
			n = len(experiments)
		}
		papers, experiments = append(papers, experiments[:n]), experiments[n:]
	}
	return papers
}

var blankLine = regexp.MustCompile(`\n\s*\n`)

func paragraphs(text string) []string {
	if text = strings.TrimSpace(text); text == "" {
		return nil
	}
	return blankLine.Split(text, -1)
}
