package local

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// MachineMemory returns the bytes that this process may use: the machine's, or
// less in a container or a cluster's job.
func MachineMemory() int64 {
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return unknownMemory
	}
	total := int64(info.Totalram) * int64(info.Unit)
	groups, _ := os.ReadFile("/proc/self/cgroup") // without it, there is no limit to find
	files := []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}
	for line := range strings.Lines(string(groups)) {
		for dir, ok := strings.CutPrefix(strings.TrimSpace(line), "0::"); ok && len(dir) > 1; dir = path.Dir(dir) {
			files = append(files, "/sys/fs/cgroup"+dir+"/memory.max")
		}
	}
	for _, file := range files {
		text, _ := os.ReadFile(file) // likewise
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil && limit > 0 {
			total = min(total, limit)
		}
	}
	return total
}
