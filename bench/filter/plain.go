package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/reprise/reprise/models/dlsn"
)

type particle struct {
	positions [nodes][dim]float64
	logGuide  float64
}

// plainFilter is Algorithm 1 in float64, with the standard library's functions.
func plainFilter(snapshots []dlsn.Snapshot, particles int) (logLikelihood float64) {
	random := rand.New(rand.NewPCG(1, 2))
	cloud, next, weights := make([]particle, particles), make([]particle, particles), make([]float64, particles)
	for m := range cloud {
		cloud[m].move(random, 0, truth.Spread())
	}
	decay, deviation := truth.Transition(1.0 / substeps)
	for _, y := range snapshots {
		for s := 1; s <= substeps; s++ {
			power := float64(s) / substeps
			scale := math.Pow(truth.Phi, 1-power)
			for m := range cloud {
				p := &cloud[m]
				p.move(random, decay, deviation)
				logGuide := power * p.logLikelihood(y, scale)
				weights[m], p.logGuide = logGuide-p.logGuide, logGuide
				if s == substeps {
					p.logGuide = 0
				}
			}
			logLikelihood += resample(next, cloud, weights, random.Float64())
			cloud, next = next, cloud
		}
	}
	return logLikelihood
}

func (p *particle) move(random *rand.Rand, decay, deviation float64) {
	for i := range nodes {
		for k := range dim {
			p.positions[i][k] = decay*p.positions[i][k] + deviation*random.NormFloat64()
		}
	}
}

func (p *particle) logLikelihood(y dlsn.Snapshot, scale float64) (sum float64) {
	pair := 0
	for i := range nodes {
		for j := i + 1; j < nodes; j++ {
			square := 0.0
			for k := range dim {
				gap := p.positions[i][k] - p.positions[j][k]
				square += gap * gap
			}
			eta := truth.Alpha - scale*math.Sqrt(square)
			sum += float64(y[pair])*eta - math.Log1p(math.Exp(eta))
			pair++
		}
	}
	return sum
}

// resample is systematic. It takes log weights, and returns the log of the mean weight.
func resample(next, cloud []particle, weights []float64, offset float64) float64 {
	largest, total := slices.Max(weights), 0.0
	for m := range weights {
		total += math.Exp(weights[m] - largest)
		weights[m] = total
	}
	mean, parent := total/float64(len(cloud)), 0
	for m := range next {
		for parent < len(cloud)-1 && weights[parent] < (float64(m)+offset)*mean {
			parent++
		}
		next[m] = cloud[parent]
	}
	return largest + math.Log(mean)
}
