package statespace_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/autodiff"
)

func ExampleGaussian() {
	var tape autodiff.Tape
	sd := tape.Variable(1, 1, []float64{2})
	logDensities := statespace.NewGaussian(sd).LogDensity(tape.Constant(1, 2, []float64{0, 4})) // two particles
	tape.Backward(logDensities.Sum())
	fmt.Printf("%.3f %.1f\n", logDensities.Value(), sd.Grad())
	// Output: [-1.612 -3.612] [1.0]
}

func TestPriorsIncludeTheirJacobians(t *testing.T) {
	cases := []struct {
		prior   statespace.Prior
		support statespace.Support
		natural distuv.LogProber
	}{
		{statespace.Normal{Mean: 1, Variance: 4}, statespace.Real, distuv.Normal{Mu: 1, Sigma: 2}},
		{statespace.Normal{Mean: 1, Variance: 4}, statespace.Positive, distuv.LogNormal{Mu: 1, Sigma: 2}},
		{statespace.Gamma{Shape: 0.01, Rate: 0.3}, statespace.Positive, distuv.Gamma{Alpha: 0.01, Beta: 0.3}},
		{statespace.InverseGamma{Shape: 2, Scale: 0.3}, statespace.Positive, distuv.InverseGamma{Alpha: 2, Beta: 0.3}},
		{statespace.Uniform{}, statespace.Unit, distuv.Uniform{Min: 0, Max: 1}},
	}
	property.Check(t, func(t *rapid.T) {
		u := rapid.Float64Range(-5, 5).Draw(t, "u")
		for _, c := range cases {
			want := func(u float64) float64 {
				theta, slope := c.support.Constrain(u)
				return c.natural.LogProb(theta) + math.Log(slope)
			}
			value, slope := c.prior.LogDensity(u)
			if math.Abs(value-want(u)) > 1e-9 || math.Abs(slope-fd.Derivative(want, u, &fd.Settings{Formula: fd.Central})) > 1e-6 {
				t.Fatalf("%#v gives %v with slope %v, want %v", c.prior, value, slope, want(u))
			}
			if theta, _ := c.support.Constrain(u); math.Abs(c.support.Unconstrain(theta)-u) > 1e-9 || c.prior.Validate(c.support) != nil {
				t.Fatalf("%v does not invert, or %#v is refused", c.support, c.prior)
			}
		}
	})
}

func TestBadParametersAreRefused(t *testing.T) {
	for _, p := range []statespace.Parameter{
		{Initial: []float64{1, 2, 3}, Cols: 2},
		{Initial: []float64{math.NaN()}},
		{Initial: []float64{1}, Support: statespace.Unit},
		{Initial: []float64{1}, Prior: statespace.Normal{}},
		{Initial: []float64{1}, Prior: statespace.Gamma{Shape: 1, Rate: 1}},
		{Initial: []float64{1}, Prior: statespace.Uniform{}},
	} {
		if p.Validate() == nil {
			t.Errorf("%+v is accepted", p)
		}
	}
}
