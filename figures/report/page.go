package report

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/figures/internal/markup"
)

//go:embed page.html page.css
var pageFiles embed.FS

const (
	// pixelsPerPoint shows figures a little larger than in print, to suit the page's type.
	pixelsPerPoint = 1.7
	maxTableRows   = 200
	maxListed      = 12 // notes or problems shown before the rest are folded away
)

type page struct {
	Title, Scale string
	Full         bool
	Tally        []count
	Papers       [][]Experiment
	Unreadable   []error
}

func renderPage(folder fs.FS, experiments []Experiment, unreadable []error) ([]byte, error) {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"rich":       func(s string) template.HTML { return template.HTML(markup.HTML(s)) }, //nolint:gosec // markup escapes
		"plain":      markup.Plain,
		"paragraphs": paragraphs,
		"link":       link,
		"anchor":     anchor,
		"contents":   contents,
		"paper":      Experiment.paper,
		"title":      Experiment.title,
		"scale":      Experiment.scale,
		"fullScale":  Experiment.fullScale,
		"cost":       Experiment.cost,
		"stepsOf":    Experiment.stepsOf,
		"notes":      Experiment.distinctNotes,
		"measured":   Claim.measured,
		"why":        Claim.why,
		"label":      Figure.label,
		"dataLabel":  Figure.dataLabel,
		"format":     Figure.format,
		"figureFor":  Experiment.figureFor,
		"picture":    func(f Figure) *picture { return readPicture(folder, f) },
		"table":      func(f Figure) *htmlTable { return readTable(folder, f) },
		"maxListed":  func() int { return maxListed },
	}).ParseFS(pageFiles, "page.html", "page.css")
	if err != nil {
		return nil, err
	}
	p := page{Title: "Reprise report", Tally: tally(experiments), Papers: byPaper(experiments), Unreadable: unreadable}
	p.Scale, p.Full = overallScale(experiments)
	var b bytes.Buffer
	if err := t.Execute(&b, p); err != nil {
		return nil, fmt.Errorf("laying out the report: %w", err)
	}
	return b.Bytes(), nil
}

var notInAnchor = regexp.MustCompile(`[^\w/-]`)

// anchor names a place on the page in characters that a link need not escape.
func anchor(names ...string) string {
	escaped := notInAnchor.ReplaceAllStringFunc(strings.Join(names, "/"), func(c string) string { return fmt.Sprintf("~%x", c) })
	return strings.ReplaceAll(escaped, "/", ".")
}

type entry struct {
	Label, Anchor, kind string
	number              int
}

var paperLabel = regexp.MustCompile(`^\S+ ((Figure|Table) (?:[A-Z]\.)?(\d+)[a-z]?)$`)

// contents lists a paper's own figures and tables in its order, which may not be that of the experiments.
func contents(paper []Experiment) []entry {
	var entries []entry
	for _, e := range paper {
		for _, f := range e.Figures {
			if match := paperLabel.FindStringSubmatch(f.Source); match != nil {
				number, _ := strconv.Atoi(match[3]) // on overflow it is the largest, and sorts last
				entries = append(entries, entry{match[1], anchor(e.Name, f.Name), match[2], number})
			}
		}
	}
	slices.SortStableFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.kind, b.kind), cmp.Compare(a.number, b.number), cmp.Compare(a.Label, b.Label))
	})
	return slices.CompactFunc(entries, func(a, b entry) bool { return a.Label == b.Label })
}

func (e Experiment) stepsOf(f Figure) []Step {
	return slices.DeleteFunc(slices.Clone(e.Steps), func(s Step) bool { return len(f.Steps) > 0 && !slices.Contains(f.Steps, s.Name) })
}

var withoutPanel = regexp.MustCompile(`^.*?(?:Figure|Table) (?:[A-Z]\.)?\d+`)

// figureFor names the figure that a claim's source cites, if there is one: that
// with the same source, or else the first with the same number.
func (e Experiment) figureFor(c Claim) string {
	for _, key := range []func(string) string{strings.TrimSpace, withoutPanel.FindString} {
		for _, f := range e.Figures {
			if key(c.Source) != "" && key(f.Source) == key(c.Source) {
				return f.Name
			}
		}
	}
	return ""
}

type repeatedNote struct {
	Note
	Times int
}

// distinctNotes lists each note once, warnings first.
func (e Experiment) distinctNotes() []repeatedNote {
	times := map[Note]int{}
	for _, note := range e.Notes {
		times[note]++
	}
	var notes []repeatedNote
	for _, warning := range []bool{true, false} {
		for _, note := range e.Notes {
			if note.Warning == warning && times[note] > 0 {
				notes = append(notes, repeatedNote{note, times[note]})
				delete(times, note)
			}
		}
	}
	return notes
}

// format names one of the figure's files in a link: "PDF", or "CSV 2".
func (f Figure) format(file string) string {
	number, extension, _ := strings.Cut(strings.TrimPrefix(path.Base(file), f.Name), ".")
	name := strings.NewReplacer("MD", "Markdown", "TEX", "LaTeX").Replace(strings.ToUpper(extension))
	return name + strings.ReplaceAll(number, "-", " ")
}

type picture struct {
	File          string
	Width, Height int
}

var viewBox = regexp.MustCompile(`viewBox="0 0 ([\d.]+) ([\d.]+)"`)

// readPicture finds the size of a figure's SVG, or gives nil if it has none.
func readPicture(folder fs.FS, f Figure) *picture {
	data, err := fs.ReadFile(folder, f.file(".svg"))
	match := viewBox.FindSubmatch(data)
	if err != nil || match == nil {
		return nil
	}
	pixels := func(points []byte) int {
		x, _ := strconv.ParseFloat(string(points), 64) // zero leaves the size to the browser
		return int(x * pixelsPerPoint)
	}
	return &picture{f.file(".svg"), pixels(match[1]), pixels(match[2])}
}

type htmlTable struct {
	Head    []htmlCell
	Rows    [][]htmlCell
	Omitted int
}

type htmlCell struct {
	Content template.HTML
	Number  bool
}

// readTable reads back the Markdown of a table, or gives nil if there is none.
func readTable(folder fs.FS, f Figure) *htmlTable {
	data, err := fs.ReadFile(folder, f.file(".md"))
	if err != nil {
		return nil
	}
	var lines [][]string
	for line := range strings.Lines(string(data)) {
		if inner, ok := strings.CutPrefix(strings.TrimSpace(line), "|"); ok {
			lines = append(lines, strings.Split(strings.TrimSuffix(inner, "|"), "|"))
		}
	}
	if len(lines) < 2 {
		return nil
	}
	rule, body := lines[1], lines[2:]
	cells := func(line []string) []htmlCell {
		row := make([]htmlCell, min(len(line), len(rule)))
		for i := range row {
			content := template.HTML(markup.MarkdownToHTML(strings.TrimSpace(line[i]))) //nolint:gosec // markup escapes
			row[i] = htmlCell{content, strings.HasSuffix(strings.TrimSpace(rule[i]), ":")}
		}
		return row
	}
	t := &htmlTable{Head: cells(lines[0]), Omitted: max(0, len(body)-maxTableRows)}
	for _, line := range body[:len(body)-t.Omitted] {
		t.Rows = append(t.Rows, cells(line))
	}
	return t
}
