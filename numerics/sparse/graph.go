package sparse

// graph is an undirected graph without loops.
type graph struct {
	start, index []int
}

// graphOf returns the graph of the pattern of m + mᵀ, with ascending neighbours.
func graphOf(m *Matrix) graph {
	checkSquare(m)
	both := Add(1, m, 1, m.Transpose())
	g := graph{make([]int, 1, m.rows+1), make([]int, 0, both.NNZ())}
	for i := range m.rows {
		cols, _ := both.Row(i)
		for _, j := range cols {
			if j != i {
				g.index = append(g.index, j)
			}
		}
		g.start = append(g.start, len(g.index))
	}
	return g
}

func (g graph) size() int              { return len(g.start) - 1 }
func (g graph) degree(v int) int       { return g.start[v+1] - g.start[v] }
func (g graph) neighbours(v int) []int { return g.index[g.start[v]:g.start[v+1]] }

// upperPattern returns the diagonal and the edges (i, j), i < j, with zero values.
func (g graph) upperPattern() *Matrix {
	n := g.size()
	m := &Matrix{rows: n, cols: n, start: make([]int, 1, n+1), index: make([]int, 0, n+len(g.index)/2)}
	for i := range n {
		m.index = append(m.index, i)
		for _, j := range g.neighbours(i) {
			if j > i {
				m.index = append(m.index, j)
			}
		}
		m.start = append(m.start, len(m.index))
	}
	m.values = make([]float64, len(m.index))
	return m
}
