package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const commandTimeout = 2 * time.Minute

// call runs one of Slurm's commands, without the variables by which a user's
// profile would filter what it lists or cancels.
func call(ctx context.Context, input, name string, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "SQUEUE_") || strings.HasPrefix(v, "SCANCEL_") || strings.HasPrefix(v, "SACCT_")
	})
	var complaint bytes.Buffer
	cmd.Stdin, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &complaint, time.Second
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w: %s", name, err, strings.TrimSpace(complaint.String()))
	}
	return string(out), nil
}

var (
	maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)
	submitted    = regexp.MustCompile(`(?m)^(\d+)(;.*)?$`)
	// passing matches the refusals of sbatch that time may cure.
	passing  = regexp.MustCompile(`(?i)timed out|unable to contact|temporarily|signal: killed|MaxSubmit|job submit limit`)
	overfull = regexp.MustCompile(`(?i)MaxSubmit|job submit limit`)
)

// arrayLimit returns the most elements that the site allows an array. Indices run
// from 0 to one less than MaxArraySize.
func arrayLimit(ctx context.Context) (int, error) {
	config, _ := call(ctx, "", "scontrol", "show", "config") // some sites hide it
	m := maxArraySize.FindStringSubmatch(config)
	if m == nil {
		return 1001, nil // Slurm's default
	}
	if m[1] == "0" {
		return 0, errors.New("this cluster has job arrays turned off (MaxArraySize is 0), and the Slurm executor needs them")
	}
	return strconv.Atoi(m[1])
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// submit submits an array of workers, and returns its id.
func submit(s spool, storeDir, binary string, elements int, args []string) (string, error) {
	script := fmt.Sprintf("#!/bin/sh\nexec %s worker --store %s --batch %s --element \"$SLURM_ARRAY_TASK_ID\"\n", quote(binary), quote(storeDir), quote(s.name()))
	args = append(args, "--parsable", "--nodes=1", "--ntasks=1", "--open-mode=append", "--job-name="+s.jobName(),
		fmt.Sprintf("--array=0-%d", elements-1), "--output="+strings.ReplaceAll(string(s), "%", "%%")+"/%a.log")
	// An interrupted sbatch could leave a job whose id we never learn.
	out, err := call(context.Background(), script, "sbatch", args...)
	if err != nil {
		return "", err
	}
	m := submitted.FindStringSubmatch(out)
	if m == nil {
		return "", fmt.Errorf("sbatch printed no job id, but %q", out)
	}
	return m[1], nil
}

// listing is one element of an array, as squeue shows it.
type listing struct {
	job, name, state, reason string
	element                  int
}

// list asks squeue for the elements that a filter selects, including those that
// have ended but are not yet forgotten.
func list(ctx context.Context, filter string) (all []listing, err error) {
	out, err := call(ctx, "", "squeue", "--noheader", "--all", "--array", "--states=all", "--format=%F|%K|%T|%j|%r", filter)
	if err != nil && strings.Contains(err.Error(), "Invalid job id") {
		return nil, nil // which is how it says that it has forgotten the one job asked for
	}
	for line := range strings.Lines(out) {
		if f := strings.SplitN(strings.TrimSpace(line), "|", 5); len(f) == 5 {
			for _, element := range indices(f[1]) {
				all = append(all, listing{f[0], f[3], f[2], f[4], element})
			}
		}
	}
	return all, err
}

// indices reads "3", or the "0-4,7%2" by which elements that never started may be shown.
func indices(text string) (all []int) {
	text, _, _ = strings.Cut(text, "%")
	for part := range strings.SplitSeq(text, ",") {
		var first, last int
		n, _ := fmt.Sscanf(part, "%d-%d", &first, &last) // n says how far it came
		for i := first; n > 0 && i <= max(first, last); i++ {
			all = append(all, i)
		}
	}
	return all
}

// The states of which we take notice. Any state not in endStates is a live one.
const (
	pending     = "PENDING"
	completed   = "COMPLETED"
	failed      = "FAILED"
	timeout     = "TIMEOUT"
	outOfMemory = "OUT_OF_MEMORY"
	forgotten   = "no longer listed"
)

// Slurm ends an element in these states from outside, through no fault of its task.
var interruptions = []string{"CANCELLED", "NODE_FAIL", "PREEMPTED", "BOOT_FAIL", "DEADLINE", "REVOKED"}

var endStates = append([]string{completed, failed, timeout, outOfMemory, forgotten}, interruptions...)

// causeOfEnd refines the state of an element that left a task undone, from its
// log and, where the site keeps accounts, from sacct.
func causeOfEnd(ctx context.Context, s spool, job string, element int, state string) string {
	log := strings.ToLower(s.tail(element))
	switch {
	case strings.Contains(log, "due to time limit"):
		return timeout
	case regexp.MustCompile(`oom[-_]kill|exceeded .*memory limit`).MatchString(log):
		return outOfMemory
	case state == forgotten:
		out, _ := call(ctx, "", "sacct", "--noheader", "--parsable2", "--allocations", "--format=State", fmt.Sprintf("--jobs=%s_%d", job, element))
		if words := strings.Fields(out); len(words) > 0 && slices.Contains(endStates, words[0]) {
			return words[0]
		}
	}
	return state
}

// cancel cancels an array, if it still has our name.
func cancel(s spool, job string, args ...string) error {
	_, err := call(context.Background(), "", "scancel", append(args, "--name="+s.jobName(), job)...)
	return err
}
