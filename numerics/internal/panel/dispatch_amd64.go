//go:build amd64 && !purego

package panel

import "github.com/reprise/reprise/numerics/cpu"

var useAVX2 = cpu.AVX2()
