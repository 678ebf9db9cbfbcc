package autodiff

// chunkSize is the number of floats in an ordinary chunk of an arena.
const chunkSize = 1 << 15

// An arena hands out slices from chunks that it never frees or moves.
type arena struct {
	chunks [][]float64
	position
}

type position struct{ chunk, offset int }

// take returns n floats with arbitrary contents.
func (a *arena) take(n int) []float64 {
	for {
		if a.chunk == len(a.chunks) {
			a.chunks = append(a.chunks, make([]float64, max(chunkSize, 4*n)))
		}
		if chunk := a.chunks[a.chunk]; a.offset+n <= len(chunk) {
			taken := chunk[a.offset : a.offset+n : a.offset+n]
			a.offset += (n + 3) &^ 3 // the next slice starts on a vector boundary
			return taken
		}
		a.position = position{chunk: a.chunk + 1}
	}
}
