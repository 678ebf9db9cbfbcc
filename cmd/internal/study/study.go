// Package study joins the pipeline to the figures: it checks an experiment's
// figures and claims, makes them from the results, and writes the report.
package study

import (
	"errors"
	"slices"
	"strings"

	"github.com/reprise/reprise/figures"
	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/figures/report"
	"github.com/reprise/reprise/pipeline"
)

// Study is an experiment with its figures and claims checked.
type Study struct {
	*pipeline.Experiment
	figures    []*figure
	claims     []*assertion
	departures []report.Departure
}

// item is what a figure and a claim have in common.
type item struct {
	name    string
	at      pipeline.Section
	needs   []figures.Query
	queries []*pipeline.Query // one for each of needs
}

type figure struct {
	item
	spec figures.Spec
}

type assertion struct {
	item
	spec claim.Spec
}

// Read checks the figures, claims and departures of every experiment of a plan.
// They are labelled by the data sets that the plan has located by now.
func Read(plan *pipeline.Plan) ([]*Study, error) {
	studies := make([]*Study, len(plan.Experiments))
	for i, e := range plan.Experiments {
		studies[i] = &Study{Experiment: e}
		if err := studies[i].read(); err != nil {
			return nil, err
		}
	}
	return studies, nil
}

func (s *Study) read() error {
	for _, name := range s.At("figure").Keys() {
		f := &figure{item: item{name: name, at: s.At("figure", name)}}
		if err := s.check(&f.item, &f.spec, f.spec.Queries); err != nil {
			return err
		}
		s.figures = append(s.figures, f)
	}
	profiles := append(s.At("profile").Keys(), claim.FullProfile)
	for _, name := range s.At("claim").Keys() {
		c := &assertion{item: item{name: name, at: s.At("claim", name)}}
		if err := s.check(&c.item, &c.spec, func() []figures.Query { return []figures.Query{c.spec.Query()} }); err != nil {
			return err
		}
		for _, profile := range c.at.At("known").Keys() {
			if !slices.Contains(profiles, profile) {
				return c.at.At("known", profile).Unknown("there is no profile "+profile, profile, profiles)
			}
		}
		s.claims = append(s.claims, c)
	}
	return s.At("departure").Decode(&s.departures)
}

func (s *Study) check(it *item, spec interface{ Check() error }, needs func() []figures.Query) error {
	if err := it.at.Decode(spec); err != nil {
		return err
	}
	if err := spec.Check(); err != nil {
		return it.place(err)
	}
	it.needs = needs()
	for i, need := range it.needs {
		q, err := s.Prepare(need.SQL, new(it.at.At(need.Key...)))
		if err == nil && q.Columns != nil {
			err = it.checkColumns(i, q.Columns)
		}
		if err != nil {
			return err
		}
		it.queries = append(it.queries, q)
	}
	return nil
}

func (it *item) checkColumns(query int, columns []string) error {
	for _, use := range it.needs[query].Columns {
		if !slices.Contains(columns, use.Name) {
			return it.at.At(use.Key...).Unknown("the query gives no column "+use.Name, use.Name, columns)
		}
	}
	return nil
}

// place gives an error of the figures package its file and line.
func (it *item) place(err error) error {
	mistake, ok := errors.AsType[*figures.KeyError](err)
	switch {
	case !ok:
		return it.at.Errorf("%v", err)
	case len(mistake.Valid) > 0:
		return it.at.At(mistake.Key...).Unknown(mistake.Message, mistake.Value, mistake.Valid)
	case len(mistake.Key) > 0 && !strings.Contains(mistake.Message, mistake.Key[len(mistake.Key)-1]):
		return it.at.At(mistake.Key...).Errorf("%v", mistake)
	}
	return it.at.At(mistake.Key...).Errorf("%s", mistake.Message)
}

// data is the least real sort of data behind any of the item's queries.
func (it *item) data() string {
	sorts, rank := []string{"", report.Real, report.Simulated, report.StandIn}, 0
	for _, q := range it.queries {
		rank = max(rank, slices.Index(sorts, q.Data))
	}
	return sorts[rank]
}

// Queries returns the SQL of the figure or claim with the given name or source,
// and the same as checked queries.
func (s *Study) Queries(name string) (texts []string, queries []*pipeline.Query, err error) {
	var items []*item
	var names []string
	for _, f := range s.figures {
		if items = append(items, &f.item); f.spec.Source == name {
			name = f.name
		}
	}
	for _, c := range s.claims {
		items = append(items, &c.item)
	}
	for _, it := range items {
		if names = append(names, it.name); it.name != name {
			continue
		}
		for _, need := range it.needs {
			texts = append(texts, need.SQL)
		}
		return texts, it.queries, nil
	}
	return nil, nil, s.At("figure").Unknown("there is no figure or claim "+name, name, names)
}
