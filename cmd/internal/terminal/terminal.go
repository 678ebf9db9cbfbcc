// Package terminal writes a command's messages and progress: bars on a terminal,
// and plain lines elsewhere.
package terminal

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/term"
)

// Terminal is where messages go. Its methods may be called from any goroutine.
type Terminal struct {
	interactive, colour bool

	mu  sync.Mutex
	out io.Writer // the bars, while they are shown
}

// New returns a terminal that writes to out. It uses colour only if out is a
// terminal and NO_COLOR is not set.
func New(out io.Writer) *Terminal {
	file, isFile := out.(*os.File)
	interactive := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &Terminal{out: out, interactive: interactive, colour: interactive && os.Getenv("NO_COLOR") == ""}
}

// Printf writes a line.
func (t *Terminal) Printf(format string, args ...any) { t.line("", "", format, args) }

// Warnf writes a warning.
func (t *Terminal) Warnf(format string, args ...any) { t.line("warning: ", "33", format, args) }

// Errorf writes an error.
func (t *Terminal) Errorf(format string, args ...any) { t.line("error: ", "31", format, args) }

func (t *Terminal) line(label, colour, format string, args []any) {
	if t.colour && label != "" {
		label = "\x1b[1;" + colour + "m" + label + "\x1b[0m"
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	fmt.Fprintln(t.out, label+Plain(fmt.Sprintf(format, args...)))
}

// Plain keeps text from users' files and scripts from steering the terminal.
func Plain(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, text)
}

// Span writes a length of time to two or three figures.
func Span(d time.Duration) string {
	switch {
	case d < 10*time.Second:
		return fmt.Sprintf("%.1f s", d.Seconds())
	case d < 100*time.Second:
		return fmt.Sprintf("%.0f s", d.Seconds())
	case d < 100*time.Minute:
		return fmt.Sprintf("%.1f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}

// Count writes a number of things, as in "1 task" and "2 tasks".
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprint(n, " ", thing)
}
