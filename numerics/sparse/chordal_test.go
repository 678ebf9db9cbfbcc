package sparse_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"
	"gonum.org/v1/gonum/graph/topo"
	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/sparse"
)

// negated returns the graph of an upper triangle, with the weights -|m[i,j]|.
func negated(upper, m *sparse.Matrix) *simple.WeightedUndirectedGraph {
	g := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	n, _ := upper.Dims()
	for i := range n {
		g.AddNode(simple.Node(i))
	}
	upper.Do(func(i, j int, _ float64) {
		if i < j {
			g.SetWeightedEdge(g.NewWeightedEdge(simple.Node(i), simple.Node(j), -math.Abs(m.At(i, j))))
		}
	})
	return g
}

func TestProjectUndoesSelectedInverse(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		m := randomDefinite(t)
		c := sparse.Complete(m, rapid.SampledFrom(orderings).Draw(t, "ordering").Order(m))
		f, want := c.NewFactor(), c.Pack(m)
		if err := f.Factorize(want); err != nil {
			t.Fatal(err)
		}
		got, projector := make([]float64, len(want)), c.NewProjector()
		if projector.Project(got, got) == nil {
			t.Fatal("a covariance of zero was accepted")
		}
		f.SelectedInverse(got)
		if err := projector.Project(got, got); err != nil {
			t.Fatal(err)
		}
		for k := range want {
			near(t, "a precision", got[k], want[k])
		}
	})
}

func TestCliquesAreMaximalAndFormATree(t *testing.T) {
	m := grid(7)
	for _, ordering := range orderings {
		c := sparse.Complete(m, ordering.Order(m))
		var got, want [][]int
		var covered []int
		for _, clique := range c.Cliques() {
			for _, v := range clique.Separator {
				if !slices.Contains(got[clique.Parent], v) {
					t.Fatalf("%v: separator vertex %d is not in the parent", ordering, v)
				}
			}
			covered = append(covered, clique.Residual...)
			got = append(got, slices.Sorted(slices.Values(slices.Concat(clique.Residual, clique.Separator))))
		}
		for _, nodes := range topo.BronKerbosch(negated(c.Upper(), m)) {
			var clique []int
			for _, node := range nodes {
				clique = append(clique, int(node.ID()))
			}
			want = append(want, slices.Sorted(slices.Values(clique)))
		}
		slices.SortFunc(got, slices.Compare)
		slices.SortFunc(want, slices.Compare)
		if len(covered) != 49 || !slices.EqualFunc(got, want, slices.Equal) {
			t.Errorf("%v: the cliques are %v, want %v", ordering, got, want)
		}
	}
}

func TestMaximumSpanningTree(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		m := randomDefinite(t)
		forest, got := simple.NewWeightedUndirectedGraph(0, math.Inf(1)), 0.0
		want, edges := -path.Kruskal(forest, negated(m, m)), 0
		sparse.MaximumSpanningTree(m).Upper().Do(func(i, j int, _ float64) {
			if i < j {
				got, edges = got+math.Abs(m.At(i, j)), edges+1
			}
		})
		near(t, "the weight", got, want)
		near(t, "the number of edges", float64(edges), float64(forest.Edges().Len()))
	})
}

func TestTiedWeightsGiveAPath(t *testing.T) {
	band := sparse.FromRows([][]float64{{1, 1, 1, 0}, {1, 1, 1, 1}, {1, 1, 1, 1}, {0, 1, 1, 1}})
	sparse.MaximumSpanningTree(band).Upper().Do(func(i, j int, _ float64) {
		if j-i > 1 {
			t.Errorf("the tree has the edge (%d, %d)", i, j)
		}
	})
}
