//go:build !amd64 || purego

package panel

const useAVX2 = false

func stripAVX2(_, _, _ int, _ float64, _ *float64, _, _ int, _ *float64, _, _ int, _ *float64, _ int, _ bool) {
	panic("panel: this build has no AVX2 kernels")
}

func transposeAVX2(_ *float64, _ int, _ *float64, _, _ int) {
	panic("panel: this build has no AVX2 kernels")
}

func copyAVX2(_ *float64, _ int, _ *float64, _, _, _, _ int) {
	panic("panel: this build has no AVX2 kernels")
}
