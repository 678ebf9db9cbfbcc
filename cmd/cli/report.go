package cli

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/reprise/reprise/figures/report"
)

func (a *app) newReportCommand() *cobra.Command {
	c := &cobra.Command{
		Use:   "report",
		Short: "Print the verdicts of an output folder as Markdown, or write all of it as a page",
		Example: `  reprise report >> "$GITHUB_STEP_SUMMARY"
  reprise report --page docs/reproduction.md`,
		Args: arguments(0, 0),
	}
	out := c.Flags().String("out", "out", "read the output folder `DIR`")
	page := c.Flags().String("page", "", "write verdicts, tables and small images to the Markdown `FILE` and a folder beside it")
	c.RunE = func(*cobra.Command, []string) error {
		experiments, err := report.Load(*out)
		switch {
		case err != nil:
			return fmt.Errorf("%w; use reprise run first, with the same --out", err)
		case *page != "":
			return failed(report.WriteReproduction(*out, *page))
		}
		_, err = io.WriteString(a.out, report.Summary(experiments))
		return failed(err)
	}
	return c
}
