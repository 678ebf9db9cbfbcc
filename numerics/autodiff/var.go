package autodiff

// A Var is a matrix recorded on a tape. It is valid until the tape is reset or
// rewound past it.
type Var struct {
	// Tag is free for a Primitive to remember an integer, such as a time index.
	Tag int

	tape        *Tape
	rows, cols  int
	value, grad []float64
	saved       []float64
	rule        Primitive
	active      bool
	inputs      []*Var
	few         [4]*Var // the storage of inputs, unless there are more
	indices     []int   // the columns of a Gather
}

// Tape returns the tape that holds v.
func (v *Var) Tape() *Tape { return v.tape }

// Rows returns the number of rows.
func (v *Var) Rows() int { return v.rows }

// Cols returns the number of columns.
func (v *Var) Cols() int { return v.cols }

// Value returns the elements, row by row.
func (v *Var) Value() []float64 { return v.value }

// Row returns the elements of row i.
func (v *Var) Row(i int) []float64 { return v.value[i*v.cols : (i+1)*v.cols] }

// Active reports whether v depends on a Variable, and so needs a gradient.
func (v *Var) Active() bool { return v.active }

// Grad returns the gradient gathered so far, laid out like Value.
func (v *Var) Grad() []float64 {
	if v.grad == nil {
		v.grad = v.tape.zeros(len(v.value))
	}
	return v.grad
}

// Input returns the i-th input given to [Tape.Apply].
func (v *Var) Input(i int) *Var { return v.inputs[i] }

// Save attaches n floats of tape memory, with arbitrary contents, to v. A
// Primitive finds them again with Saved.
func (v *Var) Save(n int) []float64 {
	v.saved = v.tape.values.take(n)
	return v.saved
}

// Saved returns the floats of the last call of Save.
func (v *Var) Saved() []float64 { return v.saved }

func (v *Var) is(rows, cols int) bool { return v.rows == rows && v.cols == cols }
