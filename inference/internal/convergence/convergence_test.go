package convergence

import (
	"math"
	"math/rand/v2"
	"testing"
)

// autoregressions returns four chains of unit variance, each shifted by offset(chain, draw).
func autoregressions(rho float64, offset func(chain, draw int) float64) [][]float64 {
	r := rand.New(rand.NewPCG(1, 2))
	chains := make([][]float64, 4)
	for c := range chains {
		x := r.NormFloat64()
		for i := range 10000 {
			x = rho*x + math.Sqrt(1-rho*rho)*r.NormFloat64()
			chains[c] = append(chains[c], x+offset(c, i))
		}
	}
	return chains
}

func level(int, int) float64 { return 0 }

func TestEffectiveSizeOfAnAutoregression(t *testing.T) {
	for _, rho := range []float64{0, 0.5, 0.9} {
		rhat, ess := Diagnose(autoregressions(rho, level))
		if want := 40000 * (1 - rho) / (1 + rho); math.Abs(ess/want-1) > 0.15 || rhat > 1.01 {
			t.Errorf("ρ = %g: ESS %.0f and R̂ %.3f, want %.0f and 1", rho, ess, rhat, want)
		}
	}
}

func TestBadChainsAreUnsettled(t *testing.T) {
	for name, chains := range map[string][][]float64{
		"apart":    autoregressions(0, func(c, _ int) float64 { return float64(c) }),
		"drifting": autoregressions(0, func(_, i int) float64 { return float64(i) / 3000 }),
		"stuck":    {{1, 1, 1, 1}, {2, 2, 2, 2}},
	} {
		s := Summarise([][][]float64{chains, autoregressions(0, level)})
		if s.Unsettled != 1 || s.Converged() || s.MinESS > 100 {
			t.Errorf("%s: %+v", name, s)
		}
	}
}
