// Package dense provides the dense products and Cholesky methods that gonum runs
// too slowly, on AVX2 or AVX-512 kernels where the processor has them. Those two
// give the same bits.
//
// Matrices are row-major views, laid out as gonum's blas64.General, to which they
// convert. A destination must not overlap an operand unless the function says so.
// Every function runs on the calling goroutine. A mismatch of shapes panics.
package dense

import (
	"fmt"

	"github.com/reprise/reprise/numerics/internal/panel"
)

// Matrix is a view of a row-major matrix: entry (i, j) is Data[i*Stride+j].
type Matrix struct {
	Rows, Cols int
	Data       []float64
	Stride     int
}

// New returns a rows×cols matrix of zeros.
func New(rows, cols int) Matrix {
	return Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols), Stride: cols}
}

// Row returns row i, which shares the matrix's memory.
func (m Matrix) Row(i int) []float64 { return m.Data[i*m.Stride:][:m.Cols:m.Cols] }

// Slice returns the rows×cols view whose first entry is entry (i, j).
func (m Matrix) Slice(i, j, rows, cols int) Matrix {
	if min(i, j, rows, cols) < 0 || i+rows > m.Rows || j+cols > m.Cols {
		panic(fmt.Sprintf("dense: a %d×%d block at (%d, %d) is outside a %d×%d matrix", rows, cols, i, j, m.Rows, m.Cols))
	}
	if rows == 0 || cols == 0 {
		return Matrix{Rows: rows, Cols: cols}
	}
	return Matrix{Rows: rows, Cols: cols, Data: m.Data[i*m.Stride+j:][:(rows-1)*m.Stride+cols], Stride: m.Stride}
}

// Transpose sets dst to the transpose of src.
func Transpose(dst, src Matrix) {
	dst.mustBe(src.Cols, src.Rows)
	panel.Transpose(dst.view(), src.view(), src.Rows, src.Cols)
}

func (m Matrix) view() panel.View { return panel.View{Data: m.Data, Stride: m.Stride} }

func (m Matrix) mustBe(rows, cols int) {
	if m.Rows != rows || m.Cols != cols {
		panic(fmt.Sprintf("dense: a matrix is %d×%d where %d×%d is needed", m.Rows, m.Cols, rows, cols))
	}
	if rows > 1 && m.Stride < cols {
		panic(fmt.Sprintf("dense: a stride of %d is too short for %d columns", m.Stride, cols))
	}
}
