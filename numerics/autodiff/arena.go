package autodiff

// chunkSize is the number of elements in an ordinary chunk of an arena.
const chunkSize = 1 << 15

// An arena hands out slices from chunks that it never frees or moves.
type arena[T float64 | int] struct {
	chunks [][]T
	position
}

type position struct{ chunk, offset int }

// take returns n elements with arbitrary contents.
func (a *arena[T]) take(n int) []T {
	for {
		if a.chunk == len(a.chunks) {
			a.chunks = append(a.chunks, make([]T, max(chunkSize, 4*n)))
		}
		if chunk := a.chunks[a.chunk]; a.offset+n <= len(chunk) {
			taken := chunk[a.offset : a.offset+n : a.offset+n]
			a.offset += (n + 3) &^ 3 // the next slice starts on a vector boundary
			return taken
		}
		a.position = position{chunk: a.chunk + 1}
	}
}
