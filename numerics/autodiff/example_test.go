package autodiff_test

import (
	"fmt"

	"github.com/reprise/reprise/numerics/autodiff"
)

func Example() {
	var tape autodiff.Tape
	mean := tape.Variable(2, 1, []float64{0, 1})
	particles := tape.Constant(2, 3, []float64{1, 2, 3, 1, 1, 4})
	residual := particles.Sub(mean) // the column is repeated for each particle
	loss := residual.Mul(residual).Sum()
	tape.Backward(loss)
	fmt.Println(loss.Value(), mean.Grad())
	// Output: [23] [-12 -6]
}

// cubeRule is the adjoint of the fused primitive in the example.
func cubeRule(out *autodiff.Var) {
	x := out.Input(0)
	for i, g := range out.Grad() {
		x.Grad()[i] += g * 3 * x.Value()[i] * x.Value()[i]
	}
}

func ExampleTape_Apply() {
	var tape autodiff.Tape
	x := tape.Variable(1, 2, []float64{1, 2})
	cube := tape.Apply(autodiff.Rule(cubeRule), 1, 2, x)
	for i, v := range x.Value() {
		cube.Value()[i] = v * v * v
	}
	tape.Backward(cube.Sum())
	fmt.Println(cube.Value(), x.Grad())
	// Output: [1 8] [3 12]
}
