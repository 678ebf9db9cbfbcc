package report

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"

	"github.com/reprise/reprise/figures/internal/markup"
	"github.com/reprise/reprise/figures/internal/thumbnail"
)

// imageBudget bounds the bytes of all the images of a reproduction page.
const imageBudget = 4_800_000

// WriteReproduction writes what an output folder holds as one Markdown page, fit
// to commit. For docs/reproduction.md the images go to docs/reproduction/, made
// small enough that all is under 5 MB; other PNG files there are removed.
func WriteReproduction(outDir, pagePath string) (err error) {
	name := filepath.Base(pagePath)
	imageFolder, ok := strings.CutSuffix(name, ".md")
	if !ok || !plainName(imageFolder) {
		return fmt.Errorf("%s: the page's name must end in .md", pagePath)
	}
	experiments, err := Load(outDir)
	if err != nil {
		return err
	}
	out := os.DirFS(outDir)
	images, err := smallImages(out, experiments, imageBudget)
	if err != nil {
		return err
	}
	text, err := reproductionText(out, experiments, imageFolder)
	if err != nil {
		return err
	}
	root, err := openFolder(filepath.Dir(pagePath))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, root.Close()) }()
	old, _ := fs.ReadDir(root.FS(), imageFolder) // there is none the first time
	for _, entry := range old {
		if path.Ext(entry.Name()) == ".png" && images[entry.Name()] == nil {
			err = errors.Join(err, root.Remove(path.Join(imageFolder, entry.Name())))
		}
	}
	for file, data := range images {
		err = errors.Join(err, writeFile(root, path.Join(imageFolder, file), data))
	}
	return errors.Join(err, writeFile(root, name, []byte(text)))
}

func imageName(file string) string { return strings.ReplaceAll(file, "/", ".") }

// smallImages shrinks all the figures alike until they fit the budget.
func smallImages(out fs.FS, experiments []Experiment, budget int) (map[string][]byte, error) {
	for scale := 0.6; scale > 0.1; scale *= 0.8 {
		images, total := map[string][]byte{}, 0
		for _, e := range experiments {
			for _, file := range e.files() {
				if path.Ext(file) != ".png" {
					continue
				}
				data, err := fs.ReadFile(out, file)
				if err == nil {
					data, err = thumbnail.Shrink(data, scale)
				}
				if err != nil {
					return nil, fmt.Errorf("%s: %w", file, err)
				}
				images[imageName(file)] = data
				total += len(data)
			}
		}
		if total <= budget {
			return images, nil
		}
	}
	return nil, fmt.Errorf("the figures do not fit in %d bytes at a legible size", budget)
}

func reproductionText(out fs.FS, experiments []Experiment, imageFolder string) (string, error) {
	var b strings.Builder
	b.WriteString("# Reproduction\n\nReprise generates this page from the output folder of a run.\n")
	writeOverview(&b, experiments)
	writeHead(&b, "Experiment", "Title", "Scale", "Cost")
	for _, e := range experiments {
		writeRow(&b, e.Name, e.Title, e.scale(), e.cost())
	}
	b.WriteString("\n")
	writeProblems(&b, experiments)
	for _, paper := range byPaper(experiments) {
		fmt.Fprintf(&b, "## %s\n\n", markup.Markdown(paper[0].paper()))
		writeClaims(&b, paper)
		for _, e := range paper {
			if err := writeExperiment(&b, out, e, imageFolder); err != nil {
				return "", err
			}
		}
	}
	return strings.TrimRight(b.String(), "\n") + "\n", nil
}

func writeExperiment(b *strings.Builder, out fs.FS, e Experiment, imageFolder string) error {
	fmt.Fprintf(b, "### %s\n\n", markup.Markdown(e.title()))
	for _, paragraph := range paragraphs(e.About) {
		b.WriteString(markup.Markdown(strings.TrimSpace(paragraph)) + "\n\n")
	}
	if e.Command != "" {
		fmt.Fprintf(b, "    %s\n\n", markup.Clean(e.Command))
	}
	for _, f := range e.Figures {
		fmt.Fprintf(b, "**%s**", markup.Markdown(f.label()))
		if label := f.dataLabel(); label != "" {
			fmt.Fprintf(b, " (%s)", markup.Markdown(label))
		}
		text := ". " + f.Caption
		for _, credit := range f.Credits {
			text += " Data: " + credit
		}
		b.WriteString(strings.TrimSpace(markup.Markdown(text)) + "\n\n")
		if file := f.file(".png"); file != "" {
			fmt.Fprintf(b, "![%s](%s)\n\n", markup.Markdown(f.label()), link(path.Join(imageFolder, imageName(file))))
		}
		if file := f.file(".md"); file != "" {
			table, err := fs.ReadFile(out, file)
			if err != nil {
				return err
			}
			fmt.Fprintf(b, "%s\n", table)
		}
	}
	if len(e.Departures) > 0 {
		b.WriteString("Where we depart from the paper:\n\n")
		for _, d := range e.Departures {
			fmt.Fprintf(b, "- %s\n", markup.Markdown(strings.TrimSpace(d.What)+" "+strings.TrimSpace(d.Why)))
		}
		b.WriteString("\n")
	}
	return nil
}
