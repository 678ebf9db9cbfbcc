// Command filter times the network filter, on one thread, against the same
// algorithm written plainly in C and in Go.
//
// Each program filters one simulated network with known parameters and the
// tempered guide. The check is its estimate of the log likelihood, which differs
// between programs by Monte Carlo error alone.
package main

import (
	"context"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/reprise/reprise/bench/internal/timings"
	"github.com/reprise/reprise/inference/girf"
	"github.com/reprise/reprise/models/dlsn"
	"github.com/reprise/reprise/numerics/cpu"
	"github.com/reprise/reprise/numerics/rng"
)

//go:embed peer/filter.c
var source string

const (
	nodes, dim, substeps, usualParticles = 30, 2, 45, 5000
	// tolerance is several Monte Carlo standard deviations of a difference of two log likelihoods.
	tolerance = 6
)

var truth = dlsn.Params{Alpha: 0.75, Sigma: 0.4, Phi: 0.9}

func main() { timings.Main(measure) }

func measure() (rows []timings.Row, err error) {
	folder, err := os.MkdirTemp("", "reprise-filter")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder) //nolint:errcheck // a temporary folder
	program := filepath.Join(folder, "filter")
	compiler, err := compile(program)
	if err != nil {
		return nil, err
	}
	data, err := dlsn.Scenario{Model: dlsn.Model{Dim: dim}, Params: truth}.Simulate(nodes, 1, rng.New(1))
	if err != nil {
		return nil, err
	}
	snapshots := data.Network.Snapshots
	for _, particles := range []int{usualParticles, 10 * usualParticles} {
		row := timings.Row{Workload: "network filter, one time step", Size: fmt.Sprintf("N = %d, S = %d, M = %d", nodes, substeps, particles)}
		ours, plainC, plainGo := row, row, row
		ours.Program, ours.Version = "reprise", cpu.Class()
		ours.Seconds = timings.Best(3, func() { ours.Check, err = filter(snapshots, particles) })
		if err != nil {
			return nil, err
		}
		plainC.Program, plainC.Version = "plain C", compiler+" -O2"
		if plainC.Seconds, plainC.Check, err = runC(program, snapshots, particles); err != nil {
			return nil, err
		}
		peers := []timings.Row{plainC}
		if particles == usualParticles { // At ten times this, it would take a minute.
			plainGo.Program, plainGo.Version = "plain Go", runtime.Version()
			plainGo.Seconds = timings.Best(1, func() { plainGo.Check = plainFilter(snapshots, particles) })
			peers = append(peers, plainGo)
		}
		for _, peer := range peers {
			if !(math.Abs(peer.Check-ours.Check) < tolerance) {
				return nil, fmt.Errorf("%s finds the log likelihood %v, and Reprise %v", peer.Program, peer.Check, ours.Check)
			}
		}
		rows = append(append(rows, ours), peers...)
	}
	return rows, nil
}

func filter(snapshots []dlsn.Snapshot, particles int) (logLikelihood float64, err error) {
	f, err := girf.New(dlsn.Model{Dim: dim}, nodes, truth, girf.Options{Particles: particles, Substeps: substeps}, rng.New(2))
	if err != nil {
		return 0, err
	}
	for _, y := range snapshots {
		if _, err := f.Step(context.Background(), y); err != nil {
			return 0, err
		}
	}
	return f.LogLikelihood(), nil
}

func compile(program string) (compiler string, err error) {
	version, err := exec.Command("gcc", "-dumpfullversion").Output()
	if err != nil {
		return "", fmt.Errorf("the C peer needs gcc: %w", err)
	}
	build := exec.Command("gcc", "-O2", fmt.Sprint("-DNODES=", nodes), fmt.Sprint("-DDIM=", dim), "-o", program, "-x", "c", "-", "-lm")
	build.Stdin, build.Stderr = strings.NewReader(source), os.Stderr
	return "gcc " + strings.TrimSpace(string(version)), build.Run()
}

func runC(program string, snapshots []dlsn.Snapshot, particles int) (seconds, logLikelihood float64, err error) {
	var input strings.Builder
	fmt.Fprintln(&input, particles, substeps, len(snapshots), truth.Alpha, truth.Sigma, truth.Phi)
	for _, snapshot := range snapshots {
		for _, y := range snapshot {
			fmt.Fprintln(&input, y)
		}
	}
	peer := exec.Command(program)
	peer.Stdin, peer.Stderr = strings.NewReader(input.String()), os.Stderr
	output, err := peer.Output()
	if err != nil {
		return 0, 0, fmt.Errorf("the C peer: %w", err)
	}
	_, err = fmt.Sscan(string(output), &seconds, &logLikelihood)
	return seconds, logLikelihood, err
}
