// Package cpu tells the numeric packages which kernels to run, and reads the
// processor clock.
package cpu

import "runtime"

// AVX2 reports whether the AVX2 and FMA kernels are in use. It is false on
// other processors and in a build with the purego tag.
func AVX2() bool { return assembly && hasAVX2 }

// Class names the set of machines and builds that give the same floating-point
// bits as this one. It is part of every task's key. FMA counts even in a
// portable build, since math.Exp rounds differently without it.
func Class() string {
	switch {
	case AVX2():
		return runtime.GOARCH + "-avx2"
	case hasFMA:
		return runtime.GOARCH + "-fma"
	}
	return runtime.GOARCH
}
