package plan

import (
	"slices"
	"strconv"

	"github.com/reprise/reprise/pipeline/internal/suggest"
	"github.com/reprise/reprise/results/table"
)

// expand makes a step's tasks: one for each match of its inputs, cell and
// replicate that is not excluded.
func (l *loader) expand(s *Step) error {
	rules, err := s.exclusions()
	if err != nil {
		return err
	}
	var files []File
	if s.Script != nil {
		if files, err = l.scriptFiles(s); err != nil {
			return err
		}
	}
	drafts, replicates := s.draftCells(), max(s.decl.replicates, 1)
	matches, err := s.join((MaxTasks - len(l.plan.Tasks)) / (len(drafts) * replicates))
	if err != nil {
		return err
	}
	gathered := s.gatheredLineage()
	for _, m := range matches {
		upstream := m.lineage(gathered)
		for i := range drafts {
			d := &drafts[i]
			for replicate := 1; replicate <= replicates; replicate++ {
				coords := append(append(make([]table.Value, 0, len(s.Coords)), m.coords...), d.coords...)
				if s.decl.replicates > 0 {
					coords = append(coords, table.IntValue(int64(replicate)))
				}
				if slices.ContainsFunc(rules, func(r exclusion) bool { return r.matches(coords) }) {
					continue
				}
				if !d.checked {
					d.Files = files
					if err := l.check(s, d); err != nil {
						return err
					}
				}
				t := &Task{ID: len(l.plan.Tasks), Step: s, Cell: d.Cell, Coords: coords, Parents: m.parents, Replicate: replicate}
				t.derive(upstream)
				s.Tasks, l.plan.Tasks = append(s.Tasks, t), append(l.plan.Tasks, t)
			}
		}
	}
	if len(s.Tasks) == 0 {
		return s.decl.at.At("exclude").Errorf("exclude leaves step %s with no task", s.Name)
	}
	return nil
}

// match is one task of each input, all agreeing on the coordinates that they share.
type match struct {
	parents []*Task
	coords  []table.Value
}

// join returns the natural join of the step's "each" inputs, which may not have
// more rows than limit.
func (s *Step) join(limit int) ([]match, error) {
	matches, width := []match{{parents: make([]*Task, len(s.Inputs))}}, 0
	for i, in := range s.Inputs {
		if in.All {
			continue
		}
		var ours, theirs, added []int // positions of shared coordinates, and of new ones
		for j, name := range in.From.Coords {
			if k := slices.Index(s.Coords[:width], name); k >= 0 {
				ours, theirs = append(ours, k), append(theirs, j)
			} else {
				added = append(added, j)
			}
		}
		byShared := map[string][]*Task{}
		for _, t := range in.From.Tasks {
			key := joinKey(t.Coords, theirs)
			byShared[key] = append(byShared[key], t)
		}
		var next []match
		for _, m := range matches {
			partners := byShared[joinKey(m.coords, ours)]
			if len(next)+len(partners) > limit {
				return nil, s.tooMany()
			}
			for _, t := range partners {
				wider := match{slices.Clone(m.parents), slices.Grow(slices.Clip(m.coords), len(added))}
				for _, j := range added {
					wider.coords = append(wider.coords, t.Coords[j])
				}
				wider.parents[i] = t
				next = append(next, wider)
			}
		}
		if matches, width = next, width+len(added); len(matches) == 0 {
			return nil, s.decl.each[i].Errorf("no task of %s agrees with the other inputs of step %s on the coordinates that they share", in.From.Name, s.Name)
		}
	}
	if len(matches) > limit {
		return nil, s.tooMany()
	}
	return matches, nil
}

func joinKey(coords []table.Value, positions []int) string {
	var key []byte
	for _, i := range positions {
		key = strconv.AppendQuote(key, coords[i].String())
	}
	return string(key)
}

// exclusion matches the tasks that meet all its conditions.
type exclusion []condition

type condition struct {
	coord  int
	values []string // any of which will do
}

func (e exclusion) matches(coords []table.Value) bool {
	return !slices.ContainsFunc(e, func(c condition) bool { return !slices.Contains(c.values, coords[c.coord].String()) })
}

func (s *Step) exclusions() ([]exclusion, error) {
	rules, own := make([]exclusion, len(s.decl.exclude)), s.decl.own()
	for i, entries := range s.decl.exclude {
		for _, entry := range entries {
			c := condition{coord: slices.Index(s.Coords, entry.Key)}
			if c.coord < 0 {
				return nil, entry.Errorf("step %s has no coordinate %q to exclude by%s", s.Name, entry.Key, suggest.Hint(entry.Key, s.Coords))
			}
			items, isList := entry.Items()
			if !isList {
				items = append(items, entry.Node)
			}
			for _, item := range items {
				value, err := valueOf(entry.Key, item)
				if k := c.coord - s.inherited; err == nil && k >= 0 && k < len(own) {
					_, err = s.readSetting(own[k], item) // to catch a misspelt choice
				}
				if err != nil {
					return nil, err
				}
				c.values = append(c.values, value.Cell().String())
			}
			rules[i] = append(rules[i], c)
		}
	}
	return rules, nil
}
