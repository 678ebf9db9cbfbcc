package table

// Stack builds a table by appending others. Columns are matched by name; one that
// a part lacks is null there, and kinds widen as in [Column.Append].
type Stack struct {
	table Table
	rows  int
}

// Add appends the rows of part, each preceded by the constant cells lead under
// the given names.
func (s *Stack) Add(names []string, lead []Value, part *Table) {
	n := part.Len()
	for j, name := range names {
		c := s.column(name, lead[j].Kind)
		for range n {
			c.Append(lead[j])
		}
	}
	for j := range part.Columns {
		from := &part.Columns[j]
		c := s.column(from.Name, from.Kind)
		if c.Kind == from.Kind && c.Null == nil && from.Null == nil {
			c.Ints = append(c.Ints, from.Ints...)
			c.Floats = append(c.Floats, from.Floats...)
			c.Texts = append(c.Texts, from.Texts...)
			continue
		}
		for i := range n {
			c.Append(from.At(i))
		}
	}
	s.rows += n
	for j := range s.table.Columns {
		s.pad(&s.table.Columns[j])
	}
}

// Table returns what has been stacked.
func (s *Stack) Table() *Table { return &s.table }

func (s *Stack) column(name string, kind Kind) *Column {
	c := s.table.Column(name)
	if c == nil {
		s.table.Columns = append(s.table.Columns, Column{Name: name, Kind: kind})
		c = &s.table.Columns[len(s.table.Columns)-1]
		s.pad(c)
	}
	if s.rows == 0 {
		c.Kind = kind // the kinds of an empty part are only a guess
	}
	return c
}

func (s *Stack) pad(c *Column) {
	for c.Len() < s.rows {
		c.Append(Value{Null: true})
	}
}
