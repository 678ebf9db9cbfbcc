package local

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// MachineMemory returns the bytes of the machine's memory.
func MachineMemory() int64 {
	var kibibytes uint64
	ask := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if ok, _, _ := ask.Call(uintptr(unsafe.Pointer(&kibibytes))); ok == 0 {
		return unknownMemory
	}
	return int64(kibibytes) << 10
}
