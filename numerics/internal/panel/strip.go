package panel

// The largest tile of a strip. Its columns are also the stride of a packed tile.
const (
	tileRows, tileCols = 4, 12
	wideRows, wideCols = 8, 24 // with AVX-512
)

func tileShape() (rows, cols int) {
	if useAVX512 {
		return wideRows, wideCols
	}
	return tileRows, tileCols
}

// tileWidth returns the width of the next tile when cols columns remain. Without
// masks it never leaves fewer than four, the width of a vector.
func tileWidth(cols int) int {
	switch {
	case useAVX512:
		return min(cols, wideCols)
	case cols <= tileCols:
		return cols
	case cols < tileCols+4:
		return tileCols - 4
	}
	return tileCols
}

// strip sets c to alpha·a·b, or adds that to c. The product is at most a tile high, and
// all its sizes are positive. Entry (i, k) of a is a[i*aRow+k*aCol]. After each
// tile, b moves on by the tile's width plus bSkip, which is zero unless b is
// packed. A column of b is read whole before that of c is written, so c may be b.
func strip(rows, cols, depth int, alpha float64, a []float64, aRow, aCol int, b View, bSkip int, c View, add bool) {
	if !useAVX2 {
		stripPortable(rows, cols, depth, alpha, a, aRow, aCol, b, bSkip, c, add)
		return
	}
	_, _, _ = a[(rows-1)*aRow+(depth-1)*aCol], b.Data[(depth-1)*b.Stride+cols-1], c.Data[(rows-1)*c.Stride+cols-1]
	if useAVX512 {
		stripAVX512(rows, cols, depth, alpha, &a[0], aRow, aCol, &b.Data[0], b.Stride, bSkip, &c.Data[0], c.Stride, add)
		return
	}
	stripAVX2(rows, cols, depth, alpha, &a[0], aRow, aCol, &b.Data[0], b.Stride, bSkip, &c.Data[0], c.Stride, add)
}

func stripPortable(rows, cols, depth int, alpha float64, a []float64, aRow, aCol int, b View, bSkip int, c View, add bool) {
	// Missing rows and columns repeat the last one, and are not stored.
	row1, row2, row3 := min(1, rows-1)*aRow, min(2, rows-1)*aRow, (rows-1)*aRow
	for first, skipped := 0, 0; first < cols; skipped += bSkip {
		end := first + tileWidth(cols-first)
		for j := first; j < end; j += 2 {
			second := min(1, end-1-j)
			var s00, s01, s10, s11, s20, s21, s30, s31 float64
			for k, p, q := 0, 0, j+skipped; k < depth; k, p, q = k+1, p+aCol, q+b.Stride {
				b0, b1 := b.Data[q], b.Data[q+second]
				s00, s01 = s00+a[p]*b0, s01+a[p]*b1
				s10, s11 = s10+a[p+row1]*b0, s11+a[p+row1]*b1
				s20, s21 = s20+a[p+row2]*b0, s21+a[p+row2]*b1
				s30, s31 = s30+a[p+row3]*b0, s31+a[p+row3]*b1
			}
			sums := [tileRows][2]float64{{s00, s01}, {s10, s11}, {s20, s21}, {s30, s31}}
			for i := range rows {
				out := c.Data[i*c.Stride+j:][:second+1]
				for l := range out {
					if add {
						out[l] += alpha * sums[i][l]
					} else {
						out[l] = alpha * sums[i][l]
					}
				}
			}
		}
		first = end
	}
}
