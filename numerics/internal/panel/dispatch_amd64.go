//go:build amd64 && !purego

package panel

import (
	features "golang.org/x/sys/cpu"

	"github.com/reprise/reprise/numerics/cpu"
)

// The AVX-512 kernels give the same bits as the AVX2 ones, so they need no class of
// processor of their own.
var (
	useAVX2   = cpu.AVX2()
	useAVX512 = useAVX2 && features.X86.HasAVX512F && features.X86.HasAVX512DQ && features.X86.HasBMI2
)
