package tutorials

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/reprise/reprise/cmd/cli"
	"github.com/reprise/reprise/experiments/templates"
)

var (
	shellBlock = regexp.MustCompile("(?ms)^```sh\r?\n(.*?)^```")
	word       = regexp.MustCompile(`"([^"]*)"|'([^']*)'|#.*|(\S+)`)
)

// words splits a command as a shell would, knowing only quotes and comments.
func words(line string) (list []string) {
	for _, match := range word.FindAllStringSubmatch(line, -1) {
		if match[0][0] != '#' {
			list = append(list, match[1]+match[2]+match[3])
		}
	}
	return list
}

// attempt runs a command line, which may end in "> FILE". It runs experiments at the
// quick profile.
func attempt(t *testing.T, line string) (stdout, stderr string, status int) {
	t.Helper()
	args, target := words(line), ""
	if n := len(args); n < 2 || args[0] != "reprise" {
		t.Fatalf("%q is not a reprise command", line)
	} else if args[n-2] == ">" {
		args, target = args[:n-2], args[n-1]
	}
	if slices.Contains([]string{"run", "query"}, args[1]) && !slices.Contains(args, "--profile") {
		args = append(args, "--profile", "quick")
	}
	var out, errs strings.Builder
	status = cli.Execute(t.Context(), args[1:], &out, &errs)
	if target != "" {
		write(t, target, out.String())
	}
	return out.String(), errs.String(), status
}

func run(t *testing.T, line string) string {
	t.Helper()
	stdout, stderr, status := attempt(t, line)
	if status != 0 {
		t.Fatalf("%s\nexits with %d:\n%s", line, status, stderr)
	}
	return stdout
}

// promised are queries of the tables that users can rely on.
var promised = map[string][]string{
	"network": {"select name, estimate from fit_params", "select t, i, j, p from fit_edges"},
	"returns": {"select name, estimate from fit_params", "select t, series, mean, sd from fit_states"},
	"events":  {"select name, estimate from fit_params", "select model, log_likelihood, error_rate from score_summary"},
	"points":  {"select name, estimate from fit_params", "select t, node, x, y, area, mean, sd from fit_field"},
}

func TestEveryTemplateHasATutorialThatRuns(t *testing.T) {
	for _, template := range templates.All() {
		t.Run(template.Name, func(t *testing.T) {
			page, err := os.ReadFile(filepath.Join("..", "..", "..", "docs", "tutorials", template.Name+".md"))
			if err != nil {
				t.Fatal(err)
			}
			enterFolder(t)
			var commands []string
			for _, block := range shellBlock.FindAllStringSubmatch(string(page), -1) {
				commands = slices.AppendSeq(commands, strings.Lines(block[1]))
			}
			commands = slices.DeleteFunc(commands, func(line string) bool { return words(line) == nil })
			for _, sql := range promised[template.Name] {
				commands = append(commands, `reprise query study.toml "`+sql+`"`)
			}
			for _, line := range commands {
				if out := run(t, line); words(line)[1] == "query" && strings.Count(out, "\n") < 2 {
					t.Errorf("%s\ngives no rows:\n%s", line, out)
				}
			}
			if _, err := os.Stat(filepath.Join("out", "index.html")); err != nil {
				t.Errorf("the tutorial leaves no report: %v", err)
			}
		})
	}
}
