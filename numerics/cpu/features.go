package cpu

import "golang.org/x/sys/cpu"

var (
	hasFMA  = cpu.X86.HasAVX && cpu.X86.HasFMA
	hasAVX2 = hasFMA && cpu.X86.HasAVX2
)
