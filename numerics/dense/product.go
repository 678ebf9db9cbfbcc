package dense

import (
	"github.com/reprise/reprise/numerics/internal/panel"
	"github.com/reprise/reprise/numerics/vec"
)

// Mul sets c to alpha·a·b + beta·c. If beta is zero, c is not read.
func Mul(c Matrix, alpha float64, a, b Matrix, beta float64) {
	a.mustBe(c.Rows, a.Cols)
	b.mustBe(a.Cols, c.Cols)
	product(0, a.Cols, c, alpha, a, b, beta)
}

// MulTN sets c to alpha·aᵀ·b + beta·c. If beta is zero, c is not read.
func MulTN(c Matrix, alpha float64, a, b Matrix, beta float64) {
	a.mustBe(a.Rows, c.Rows)
	b.mustBe(a.Rows, c.Cols)
	product(panel.TransposeA, a.Rows, c, alpha, a, b, beta)
}

func product(mode panel.Mode, depth int, c Matrix, alpha float64, a, b Matrix, beta float64) {
	c.mustBe(c.Rows, c.Cols)
	if beta != 0 {
		mode |= panel.Add
		for i := 0; i < c.Rows && beta != 1; i++ {
			vec.Scale(c.Row(i), beta, c.Row(i))
		}
	}
	panel.Product(mode, c.Rows, c.Cols, depth, alpha, a.view(), b.view(), c.view())
}
