//go:build unix

package script

import (
	"io"
	"os/exec"
	"syscall"
)

// group is a process group led by a watchdog, which kills the group when its
// input closes. The system closes that input however this process ends, so not
// even SIGKILL leaves a program running.
type group struct {
	watchdog *exec.Cmd
	lifeline io.Closer
}

func newGroup() (*group, error) {
	watchdog := exec.Command("/bin/sh", "-c", `trap "" HUP INT TERM; read _; kill -9 0`)
	watchdog.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	lifeline, err := watchdog.StdinPipe()
	if err != nil {
		return nil, err
	}
	return &group{watchdog, lifeline}, watchdog.Start()
}

func (g *group) start(cmd *exec.Cmd) error {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true, Pgid: g.watchdog.Process.Pid}
	return cmd.Start()
}

func (g *group) kill() {
	_ = syscall.Kill(-g.watchdog.Process.Pid, syscall.SIGKILL) // the group may be gone already
}

func (g *group) close() {
	g.kill()
	_ = g.lifeline.Close()
	_ = g.watchdog.Wait() // it reports that it was killed
}
