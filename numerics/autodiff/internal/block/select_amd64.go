//go:build amd64 && !purego

package block

import "github.com/reprise/reprise/numerics/cpu"

var accelerated = cpu.AVX2()
