package script

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/reprise/reprise/results/store"
)

var streams = [2]string{"stdout", "stderr"}

// slot is a folder, two log files and a process group, which one program after
// another uses: making them anew would cost more than a short program does.
type slot struct {
	dir, out string
	clean    bool // out exists, and is empty
	logs     [2]*os.File
	group    *group
}

func (s *slot) prepare() (err error) {
	if !s.clean {
		if err := errors.Join(os.RemoveAll(s.out), os.Mkdir(s.out, 0o777)); err != nil {
			return err
		}
	}
	s.clean = false
	for i, name := range streams {
		if s.logs[i] == nil {
			if s.logs[i], err = os.Create(filepath.Join(s.dir, name)); err != nil {
				return err
			}
		}
	}
	return nil
}

var programs sync.Map // from a name to where PATH has it

func findProgram(spec *Spec) (string, error) {
	name := spec.Command[0]
	if filepath.Base(name) != name {
		if !filepath.IsAbs(name) {
			name = filepath.Join(spec.Dir, name)
		}
		return name, nil
	}
	if path, ok := programs.Load(name); ok {
		return path.(string), nil
	}
	path, err := exec.LookPath(name)
	if err == nil {
		programs.Store(name, path)
		return path, nil
	}
	if _, err := os.Stat(filepath.Join(spec.Dir, name)); err == nil {
		return "", fmt.Errorf("is not on the PATH; for the file beside the experiment, write ./%s", name)
	}
	if strings.Contains(name, " ") {
		return "", errors.New(`is not on the PATH; no shell reads the command, so list its words apart, as in ["python3", "sim.py"]`)
	}
	return "", errors.New("is not on the PATH; install it, or give its full path")
}

// run runs the program to its end. An error reads on from the program's name.
func (s *slot) run(ctx context.Context, spec *Spec, env []string) (time.Duration, error) {
	path, err := findProgram(spec)
	if err != nil {
		return 0, err
	}
	if s.group == nil {
		if s.group, err = newGroup(); err != nil {
			return 0, fmt.Errorf("could not be supervised: %w", err)
		}
	}
	if spec.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, spec.Timeout, fmt.Errorf("timed out: it ran past its timeout of %v, and was stopped", spec.Timeout))
		defer cancel()
	}
	cmd := exec.Command(path, spec.Command[1:]...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = spec.Dir, env, s.logs[0], s.logs[1]
	if err := s.group.start(cmd); err != nil {
		s.endGroup()
		return 0, fmt.Errorf("could not be started: %w", err)
	}
	stop := context.AfterFunc(ctx, s.group.kill)
	err = cmd.Wait()
	if stopped := !stop(); stopped || err != nil {
		s.endGroup() // so that what it left running cannot disturb the next program
		if stopped {
			return 0, context.Cause(ctx)
		}
	}
	switch state := cmd.ProcessState; {
	case err == nil:
		return state.UserTime() + state.SystemTime(), nil
	case state == nil:
		return 0, fmt.Errorf("failed: %w", err)
	case state.ExitCode() >= 0:
		return 0, fmt.Errorf("%w with exit status %d", ErrEnded, state.ExitCode())
	case strings.HasSuffix(state.String(), "killed"):
		return 0, fmt.Errorf("%w (%v), perhaps for want of memory", ErrEnded, state)
	default:
		return 0, fmt.Errorf("%w (%v)", ErrEnded, state)
	}
}

func (s *slot) endGroup() {
	if s.group != nil {
		s.group.close()
		s.group = nil
	}
}

// keepLogs moves the logs that have anything in them into the store, and returns
// what an error should say of them.
func (s *slot) keepLogs(st *store.Store, key store.Key) (message string, err error) {
	for i, name := range streams {
		size, _ := s.logs[i].Seek(0, io.SeekEnd) // a log that cannot be measured is not kept
		if size == 0 {
			continue
		}
		if name == "stderr" {
			message = "; the end of its standard error:\n" + tail(s.logs[i], size) + message
		}
		path := st.LogPath(key, name)
		err = errors.Join(err, s.logs[i].Close(), os.MkdirAll(filepath.Dir(path), 0o777), os.Rename(s.logs[i].Name(), path))
		s.logs[i], message = nil, message+"\nlog: "+path
	}
	return message, err
}

func tail(f *os.File, size int64) string {
	const bytes, lines = 4000, 20
	text := make([]byte, min(size, bytes))
	n, _ := f.ReadAt(text, size-int64(len(text))) // what was read is shown
	all := strings.Split(strings.TrimRight(strings.ToValidUTF8(string(text[:n]), "?"), "\r\n"), "\n")
	return "  | " + strings.Join(all[max(len(all)-lines, 0):], "\n  | ")
}

// close leaves to the store's collection what it cannot remove.
func (s *slot) close() {
	s.endGroup()
	for _, f := range s.logs {
		if f != nil {
			_ = f.Close()
		}
	}
	_ = os.RemoveAll(s.dir)
}
