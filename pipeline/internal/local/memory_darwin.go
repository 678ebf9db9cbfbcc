package local

import "golang.org/x/sys/unix"

// MachineMemory returns the bytes of the machine's memory.
func MachineMemory() int64 {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unknownMemory
	}
	return int64(total)
}
