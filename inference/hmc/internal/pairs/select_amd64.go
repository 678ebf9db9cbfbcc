//go:build amd64 && !purego

package pairs

import "github.com/reprise/reprise/numerics/cpu"

func (v Variant) fastest() kernels {
	switch {
	case !cpu.AVX2():
		return v.portable()
	case v.Dot && v.Counts:
		return kernels{affinityDotAVX2, slopePoissonDotAVX2, scatterDotAVX2, measurePoissonAVX2, addMeanPoissonAVX2}
	case v.Dot:
		return kernels{affinityDotAVX2, slopeBernoulliDotAVX2, scatterDotAVX2, measureBernoulliAVX2, addMeanBernoulliAVX2}
	case v.Counts:
		return kernels{affinityDistanceAVX2, slopePoissonDistanceAVX2, scatterDistanceAVX2, measurePoissonAVX2, addMeanPoissonAVX2}
	}
	return kernels{affinityDistanceAVX2, slopeBernoulliDistanceAVX2, scatterDistanceAVX2, measureBernoulliAVX2, addMeanBernoulliAVX2}
}
