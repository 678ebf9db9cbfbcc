package panel

// Gather sets entry (i, j) of the square dst to entry (index[i], index[j]) of src.
func Gather(dst, src View, index []int32) {
	n := len(index)
	for i := 0; i < n; i += 2 {
		second := min(i+1, n-1)
		to0, to1 := dst.Row(i, n), dst.Row(second, n)
		from0, from1 := src.Row(int(index[i]), src.Stride), src.Row(int(index[second]), src.Stride)
		for j, k := range index {
			to0[j], to1[j] = from0[k], from1[k]
		}
	}
}

// ScatterAdd adds entry (i, j) of src to entry (index[i]-shift, index[j]-shift) of dst,
// for i < rows and i ≤ j. The index ascends. Entries of dst below its diagonal
// become arbitrary.
func ScatterAdd(dst, src View, index []int32, shift, rows int) {
	n := len(index)
	for i := 0; i < rows; i++ {
		to, from := dst.Row(int(index[i])-shift, dst.Stride), src.Row(i, n)[i:]
		for j, k := range index[i:] {
			to[int(k)-shift] += from[j]
		}
	}
}
