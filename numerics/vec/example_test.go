package vec_test

import (
	"fmt"

	"github.com/reprise/reprise/numerics/vec"
)

// Turn log weights into probabilities without overflow.
func Example() {
	w := []float64{1000, 1001, 1002}
	vec.Shift(w, -vec.Max(w), w)
	vec.Exp(w, w)
	vec.Scale(w, 1/vec.Sum(w), w)
	fmt.Printf("%.3f\n", w)
	// Output: [0.090 0.245 0.665]
}
