package lgssm_test

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/reprise/reprise/models/lgssm"
	"github.com/reprise/reprise/models/statespace"
	"github.com/reprise/reprise/numerics/rng"
)

// The densities and their gradients are tested with the sampler, in inference/vsmc.

func Example() {
	system := lgssm.Standard(mat.NewDense(2, 2, []float64{0.9, 0, 0, 0.9}), mat.NewDense(1, 2, []float64{1, 1}))
	_, y, err := system.Simulate(100, rng.New(1))
	if err != nil {
		panic(err)
	}
	model, err := lgssm.New(system, lgssm.Persistence, system.Bootstrap(), y) // ready for vsmc.Fit
	if err != nil {
		panic(err)
	}
	fmt.Println(model.Parameters()[0].Name, model.Shape().Lengths)
	// Output: lambda [100]
}

func TestSimulationHasTheStationaryCovariance(t *testing.T) {
	system := lgssm.Standard(mat.NewDense(2, 2, []float64{0.5, 0, 0, 0.5}), mat.NewDense(2, 2, []float64{1, 0, 1, 1}))
	system.StateCov = mat.NewSymDense(2, []float64{0.75, 0.375, 0.375, 1.5})
	_, y, err := system.Simulate(50000, rng.New(1))
	if err != nil {
		t.Fatal(err)
	}
	var cov mat.SymDense
	stat.CovarianceMatrix(&cov, mat.NewDense(len(y), 2, slices.Concat(y...)), nil)
	if want := mat.NewSymDense(2, []float64{2, 1.5, 1.5, 5}); !mat.EqualApprox(&cov, want, 0.04) {
		t.Errorf("got %v", mat.Formatted(&cov))
	}
}

func TestModelKeepsItsSystem(t *testing.T) {
	system, y := lgssm.Standard(mat.NewDense(2, 2, []float64{1, 2, 3, 4}), mat.NewDense(1, 2, []float64{5, 6})), [][]float64{{1}}
	system.StateCov, system.InitialCov, system.InitialMean = lgssm.Isotropic(2, 7), lgssm.Isotropic(2, 8), []float64{9, 10}
	model, err := lgssm.New(system, lgssm.Transition, system.Bootstrap(), y)
	if err != nil || !reflect.DeepEqual(model.System(statespace.Initial(model)), system) {
		t.Errorf("the system changed, or %v", err)
	}
	if _, err := lgssm.New(system, lgssm.Persistence, system.Bootstrap(), y); err == nil {
		t.Error("a full A passes for λI")
	}
	if _, err := lgssm.New(system, 0, lgssm.Proposal{}, y); err == nil {
		t.Error("an empty proposal is accepted")
	}
	system.StateCov.SetSym(0, 1, 1)
	if _, err := lgssm.New(system, 0, system.Bootstrap(), y); err == nil {
		t.Error("a full Q is accepted")
	}
}
