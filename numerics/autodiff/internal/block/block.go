// Package block holds the kernels of autodiff: operations on small dense
// matrices stored row by row, where the cost of a call matters as much as the
// arithmetic. Each kernel does a whole matrix in one call.
package block

import (
	"github.com/reprise/reprise/numerics/vec"
)

//go:generate go run ./internal/generate -out kernels_amd64.s -stubs kernels_amd64.go -pkg block

// Spread sets row i of dst, which has cols columns, to column[i].
func Spread(dst, column []float64, cols int) {
	dst = dst[:len(column)*cols]
	if accelerated {
		spread(dst, column, cols)
		return
	}
	spreadGo(dst, column, cols)
}

// AddRowSums adds the sum of row i of x to dst[i].
func AddRowSums(dst, x []float64, cols int) {
	x = x[:len(dst)*cols]
	if accelerated {
		addRowSums(dst, x, cols)
		return
	}
	addRowSumsGo(dst, x, cols)
}

// AddRowDots adds the inner product of row i of x and row i of y to dst[i].
func AddRowDots(dst, x, y []float64, cols int) {
	x, y = x[:len(dst)*cols], y[:len(dst)*cols]
	if accelerated {
		addRowDots(dst, x, y, cols)
		return
	}
	addRowDotsGo(dst, x, y, cols)
}

// AddScaledRows sets row i of dst to that of base plus scale[i] times that of x.
func AddScaledRows(dst, base, scale, x []float64, cols int) {
	n := len(scale) * cols
	dst, base, x = dst[:n], base[:n], x[:n]
	if accelerated {
		addScaledRows(dst, base, scale, x, cols)
		return
	}
	addScaledRowsGo(dst, base, scale, x, cols)
}

// ScaleColumns sets column k of dst to scale[k] times that of x.
func ScaleColumns(dst, x, scale []float64, rows int) {
	dst, x = dst[:rows*len(scale)], x[:rows*len(scale)]
	if accelerated {
		scaleColumns(dst, x, scale, rows)
		return
	}
	scaleColumnsGo(dst, x, scale, rows)
}

// AddProduct adds a·b to c, where a is rows×inner and b is inner×cols.
func AddProduct(c, a, b []float64, rows, inner, cols int) {
	addStrided(c, a, b, rows, inner, cols, inner, 1)
}

// AddTransposedProduct adds aᵀ·b to c, where a is inner×rows and b is inner×cols.
func AddTransposedProduct(c, a, b []float64, rows, inner, cols int) {
	addStrided(c, a, b, rows, inner, cols, 1, rows)
}

// addStrided finds element (i, j) of the left factor at a[i*down+j*across].
func addStrided(c, a, b []float64, rows, inner, cols, down, across int) {
	c, a, b = c[:rows*cols], a[:rows*inner], b[:inner*cols]
	switch {
	case inner == 0:
	case accelerated:
		addProduct(c, a, b, rows, inner, cols, down, across)
	default:
		addProductGo(c, a, b, rows, inner, cols, down, across)
	}
}

// AddOuter adds a·bᵀ to c, where a is rows×inner and b is cols×inner. The
// scratch is as long as b.
func AddOuter(c, a, b, scratch []float64, rows, inner, cols int) {
	switch {
	case inner == 1:
		AddProduct(c, a, b, rows, 1, cols)
	case inner > 4*min(rows, cols): // a few long inner products beat a transposition
		for i := range rows {
			for j := range cols {
				c[i*cols+j] += vec.Dot(a[i*inner:(i+1)*inner], b[j*inner:(j+1)*inner])
			}
		}
	default:
		Transpose(scratch, b, cols, inner)
		AddProduct(c, a, scratch, rows, inner, cols)
	}
}

// Transpose sets dst to the transpose of x, which is rows×cols.
func Transpose(dst, x []float64, rows, cols int) {
	dst, x = dst[:rows*cols], x[:rows*cols]
	if accelerated {
		transpose(dst, x, rows, cols)
		return
	}
	transposeGo(dst, x, rows, cols)
}

// Gather sets column k of dst to column columns[k] of x, which is rows×cols.
// The caller has checked the indices.
func Gather(dst, x []float64, columns []int, rows, cols int) {
	dst, x = dst[:rows*len(columns)], x[:rows*cols]
	if accelerated {
		gather(dst, x, columns, rows, cols)
		return
	}
	gatherGo(dst, x, columns, rows, cols)
}

// Scatter is the adjoint of Gather: it adds column k of x to column columns[k]
// of dst, which is rows×cols.
func Scatter(dst, x []float64, columns []int, rows, cols int) {
	dst, x = dst[:rows*cols], x[:rows*len(columns)]
	if accelerated {
		scatter(dst, x, columns, rows, cols)
		return
	}
	scatterGo(dst, x, columns, rows, cols)
}
