//go:build amd64 && !purego

package pairs

import "github.com/reprise/reprise/numerics/cpu"

func (v Variant) fastest(dim int) kernels {
	if !cpu.AVX2() {
		return v.portable()
	}
	k := kernels{affinityDistanceAVX2, slopeBernoulliDistanceAVX2, scatterDistanceAVX2, 1, measureBernoulliAVX2, addMeanBernoulliAVX2, addMeanBernoulliAVX2}
	if v.Dot {
		k.affinity, k.slope, k.scatter = affinityDotAVX2, slopeBernoulliDotAVX2, scatterDotAVX2
	}
	if dim == 2 {
		k.affinity, k.scatter, k.axes = affinityDistancePlaneAVX2, scatterDistancePlaneAVX2, 2
		if v.Dot {
			k.affinity, k.scatter = affinityDotPlaneAVX2, scatterDotPlaneAVX2
		}
	}
	if v.Counts {
		k.slope, k.measure, k.addMean, k.addProbability = slopePoissonDistanceAVX2, measurePoissonAVX2, addMeanPoissonAVX2, addProbabilityPoissonAVX2
	}
	if v.Dot && v.Counts {
		k.slope = slopePoissonDotAVX2
	}
	return k
}
