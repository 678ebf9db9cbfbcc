package dlsn

import (
	"fmt"
	"iter"
)

// Pair is two nodes, counted from 0, with I < J.
type Pair struct{ I, J int }

// Pairs yields the pairs with their indices: (0,1), (0,2), …, (1,2), ….
func Pairs(nodes int) iter.Seq2[int, Pair] {
	return func(yield func(int, Pair) bool) {
		k := 0
		for i := range nodes {
			for j := i + 1; j < nodes; j++ {
				if !yield(k, Pair{i, j}) {
					return
				}
				k++
			}
		}
	}
}

// PairCount returns the number of pairs.
func PairCount(nodes int) int { return nodes * (nodes - 1) / 2 }

// PairIndex returns the index of two different nodes, given in either order.
func PairIndex(nodes, i, j int) int {
	i, j = min(i, j), max(i, j)
	return i*(2*nodes-i-1)/2 + j - i - 1
}

// Snapshot is the network at one time: for each pair 0 or 1, or a count, or
// [Unobserved].
type Snapshot []int32

// Unobserved marks a pair that adds nothing to the likelihood.
const Unobserved = -1

// Network is a series of undirected snapshots at equal intervals.
type Network struct {
	Nodes     int
	Snapshots []Snapshot
}

// Density returns the share of the observed pairs that have an edge, or 0 if
// none is observed, and their number.
func (n Network) Density() (density float64, observed int) {
	edges := 0
	for _, snapshot := range n.Snapshots {
		for _, y := range snapshot {
			if y != Unobserved {
				observed++
			}
			if y > 0 {
				edges++
			}
		}
	}
	return float64(edges) / float64(max(observed, 1)), observed
}

// Check reports a network that the given kind of edges cannot have produced.
func (n Network) Check(edges Edges) error {
	if n.Nodes < 2 {
		return fmt.Errorf("a network needs at least 2 nodes, not %d", n.Nodes)
	}
	for t, snapshot := range n.Snapshots {
		if err := snapshot.Check(n.Nodes, edges); err != nil {
			return fmt.Errorf("time %d: %w", t+1, err)
		}
	}
	return nil
}

// Check reports a snapshot of the wrong length, or with an impossible edge.
func (s Snapshot) Check(nodes int, edges Edges) error {
	if len(s) != PairCount(nodes) {
		return fmt.Errorf("the snapshot has %d pairs, but %d nodes make %d", len(s), nodes, PairCount(nodes))
	}
	for k, pair := range Pairs(nodes) {
		switch {
		case s[k] < Unobserved:
			return fmt.Errorf("the edge of nodes %d and %d is %d; it cannot be negative", pair.I, pair.J, s[k])
		case s[k] > 1 && edges == Binary:
			return fmt.Errorf("the edge of nodes %d and %d is %d; use count edges, or reduce it to 1", pair.I, pair.J, s[k])
		}
	}
	return nil
}
