//go:build !linux && !darwin && !windows

package local

// MachineMemory returns the bytes of the machine's memory, which this system does
// not tell.
func MachineMemory() int64 { return unknownMemory }
