//go:build !amd64 || purego

package panel

const useAVX2, useAVX512 = false, false

// The kernels are never called in this build.

func stripAVX2(_, _, _ int, _ float64, _ *float64, _, _ int, _ *float64, _, _ int, _ *float64, _ int, _ bool) {
}

func stripAVX512(_, _, _ int, _ float64, _ *float64, _, _ int, _ *float64, _, _ int, _ *float64, _ int, _ bool) {
}

func transposeAVX2(_ *float64, _ int, _ *float64, _, _ int) {}

func copyAVX2(_ *float64, _ int, _ *float64, _, _, _, _ int) {}

func gatherAVX512(_ *float64, _, _ int, _ *float64, _, _ int, _ *int32, _ int, _ *int32, _ int) {}

func scatterAddAVX512(_ *float64, _, _ int, _ *float64, _, _ int, _ *int32, _ int, _ *int32, _ int) {}
