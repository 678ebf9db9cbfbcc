package work

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/results/store"
	"github.com/reprise/reprise/results/table"
)

// Table reads the parts and stacks them.
func (g *Gather) Table(read func(store.Object) (*table.Table, error)) (*table.Table, error) {
	coords, parts := make([][]table.Value, len(g.Parts)), make([]*table.Table, len(g.Parts))
	decoded := map[store.ID]*table.Table{}
	for i, p := range g.Parts {
		if decoded[p.Object.ID] == nil {
			t, err := read(p.Object)
			if err != nil {
				return nil, err
			}
			decoded[p.Object.ID] = t
		}
		coords[i], parts[i] = p.Coords, decoded[p.Object.ID]
	}
	return Stack(g.Step, g.Coords, coords, parts), nil
}

// Stack joins the tables of a step's tasks, each after its coordinates. A
// coordinate that has the name of one of their columns is prefixed by the step's
// name. Where the step has no replicates, the column replicate is 1.
func Stack(step string, names []string, coords [][]table.Value, parts []*table.Table) *table.Table {
	const replicate = "replicate"
	taken := map[string]bool{}
	for _, part := range parts {
		for _, c := range part.Columns {
			taken[strings.ToLower(c.Name)] = true
		}
	}
	names = slices.Clone(names)
	var extra []table.Value
	if !slices.Contains(names, replicate) && !taken[replicate] {
		names, extra = append(names, replicate), []table.Value{table.IntValue(1)}
	}
	for i := range names {
		for taken[strings.ToLower(names[i])] || slices.Contains(names[:i], names[i]) {
			names[i] = step + "_" + names[i]
		}
	}
	var stack table.Stack
	for i, part := range parts {
		stack.Add(names, append(slices.Clip(coords[i]), extra...), part)
	}
	return stack.Table()
}
