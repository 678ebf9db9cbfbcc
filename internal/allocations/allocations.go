// Package allocations finds the heap allocations of a function, for tests.
//
// testing.AllocsPerRun counts those of the whole process, and the runtime's
// scavenger and collector make a few whenever they like. It hides them by rounding
// an average down, which hides a function's own rare allocations too.
package allocations

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
)

// Of calls f twice, once to warm it up, and returns the lines of source that
// allocate during the second call. A sync.Pool is emptied between the two. No other
// test may run meanwhile.
func Of(f func()) []string {
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	f()
	runtime.MemProfileRate = 1
	before := profile()
	f()
	var lines []string
	for line, count := range profile() {
		if count > before[line] {
			lines = append(lines, fmt.Sprintf("%s (%d times)", line, count-before[line]))
		}
	}
	slices.Sort(lines)
	return lines
}

// profile counts the sampled allocations so far, by line of source.
func profile() map[string]int64 {
	runtime.GC() // the profile shows the heap as of the last collection
	var records []runtime.MemProfileRecord
	n, complete := runtime.MemProfile(nil, true)
	for !complete {
		records = make([]runtime.MemProfileRecord, n+64)
		n, complete = runtime.MemProfile(records, true)
	}
	counts := map[string]int64{}
	for _, record := range records[:n] {
		if line := origin(record.Stack()); line != "" {
			counts[line] += record.AllocObjects
		}
	}
	// Tiny objects share a block, of which only the first is sampled. This closes the open ones.
	runtime.GC()
	return counts
}

// origin returns the innermost line of a stack that is outside the runtime. It
// returns "" for the runtime's own work, and for that of profile.
func origin(stack []uintptr) (line string) {
	frames := runtime.CallersFrames(stack)
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		switch name := frame.Function; {
		case strings.HasSuffix(name, "/allocations.profile"):
			return ""
		case line == "" && name != "" && !strings.HasPrefix(name, "runtime.") && !strings.HasPrefix(name, "internal/"):
			line = fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
	return line
}
