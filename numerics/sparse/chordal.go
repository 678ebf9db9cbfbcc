package sparse

import (
	"cmp"
	"math"
	"slices"
)

// Chordal is a chordal graph, held as its tree of maximal cliques. Its analysis has
// no fill, and defines the packed form of matrices on the graph.
type Chordal struct {
	*Analysis
}

// Clique is a maximal clique of a chordal graph.
type Clique struct {
	Residual  []int // the vertices that are in no earlier clique
	Separator []int // the others, which are all in the parent
	Parent    int   // index of an earlier clique, or -1 at the root of a component
}

// Complete returns the chordal graph that results from eliminating the vertices of
// the graph of m + mᵀ in the given order. A graph that is chordal already gains no
// edge under a perfect order of elimination, such as leaves first on a tree.
func Complete(m *Matrix, order []int) *Chordal {
	filled := FactorPattern(m, order).Permute(invertPermutation(order, m.rows))
	return &Chordal{analyze(graphOf(filled), order, withoutFill)}
}

// Cliques returns the clique tree, with every clique after its parent.
func (c *Chordal) Cliques() []Clique {
	last := len(c.fronts) - 1
	cliques := make([]Clique, len(c.fronts))
	for s, f := range c.fronts {
		clique := Clique{Residual: slices.Clone(c.order[f.first:][:f.width]), Parent: -1}
		for _, j := range f.rest {
			clique.Separator = append(clique.Separator, c.order[j])
		}
		if f.parent >= 0 {
			clique.Parent = last - f.parent
		}
		cliques[last-s] = clique
	}
	return cliques
}

// MaximumSpanningTree returns the spanning forest of the graph of m + mᵀ that has the
// largest total weight, where edge (i, j) weighs max(|m[i,j]|, |m[j,i]|). Among equal
// weights it prefers edges near the diagonal, so that a constant band gives a path.
func MaximumSpanningTree(m *Matrix) *Chordal {
	var edges []triplet
	graphOf(m).upperPattern().Do(func(i, j int, _ float64) {
		edges = append(edges, triplet{i, j, max(math.Abs(m.At(i, j)), math.Abs(m.At(j, i)))})
	})
	slices.SortStableFunc(edges, func(a, b triplet) int {
		return cmp.Or(cmp.Compare(b.v, a.v), cmp.Compare(a.j-a.i, b.j-b.i))
	})

	// Kruskal's method, on a union-find forest with path halving.
	leader := identityPermutation(m.rows)
	find := func(v int) int {
		for leader[v] != v {
			leader[v] = leader[leader[v]]
			v = leader[v]
		}
		return v
	}
	b := NewBuilder(m.rows, m.rows)
	for _, e := range edges {
		if i, j := find(e.i), find(e.j); i != j {
			leader[i] = j
			b.Add(e.i, e.j, 1)
		}
	}
	// A breadth-first search, reversed, takes every vertex before its parent.
	tree := b.Build()
	return Complete(tree, RCM.Order(tree))
}
