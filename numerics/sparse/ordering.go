package sparse

import (
	"cmp"
	"fmt"
	"slices"
)

// Ordering is a method of choosing the order of elimination.
type Ordering int

// The orderings. Each depends on the pattern alone and is deterministic.
const (
	Natural          Ordering = iota // the rows as they are numbered
	AMD                              // approximate minimum degree
	RCM                              // reverse Cuthill-McKee, which narrows the band
	NestedDissection                 // multilevel vertex separators, with minimum degree between them
)

var orderingNames = []string{"none", "amd", "rcm", "nd"}

// String returns none, amd, rcm or nd.
func (o Ordering) String() string {
	if o < 0 || int(o) >= len(orderingNames) {
		return fmt.Sprintf("Ordering(%d)", int(o))
	}
	return orderingNames[o]
}

// Order returns the rows of the square matrix m in the order of their elimination.
// It reads the pattern of m + mᵀ.
func (o Ordering) Order(m *Matrix) []int {
	g := graphOf(m)
	switch o {
	case Natural:
		return identityPermutation(g.size())
	case AMD:
		return minimumDegree(g, make([]int, g.size()))
	case RCM:
		return reverseCuthillMcKee(g)
	case NestedDissection:
		return minimumDegree(g, dissect(g))
	}
	panic("sparse: unknown " + o.String())
}

// reverseCuthillMcKee numbers each component breadth first from a vertex at its
// rim, taking neighbours by rising degree, and reverses the result.
func reverseCuthillMcKee(g graph) []int {
	order := make([]int, 0, g.size())
	level := make([]int, g.size()) // from 1; 0 where not reached
	byDegree := func(a, b int) int { return cmp.Compare(g.degree(a), g.degree(b)) }
	search := func(root int) []int {
		queue := append(order[len(order):], root)
		level[root] = 1
		for head := 0; head < len(queue); head++ {
			v, from := queue[head], len(queue)
			for _, u := range g.neighbours(v) {
				if level[u] == 0 {
					level[u] = level[v] + 1
					queue = append(queue, u)
				}
			}
			slices.SortStableFunc(queue[from:], byDegree)
		}
		return queue
	}
	for root := range g.size() {
		if level[root] != 0 {
			continue
		}
		// George and Liu: restart from the last level for as long as that adds levels.
		found := search(root)
		for depth := 0; level[found[len(found)-1]] > depth; {
			depth = level[found[len(found)-1]]
			rim := slices.IndexFunc(found, func(v int) bool { return level[v] == depth })
			next := slices.MinFunc(found[rim:], byDegree)
			for _, v := range found {
				level[v] = 0
			}
			found = search(next)
		}
		order = order[:len(order)+len(found)]
	}
	slices.Reverse(order)
	return order
}
