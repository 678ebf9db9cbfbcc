package figures

// File is one output of a figure. Its name is the figure's name and the suffix.
type File struct {
	Suffix string
	Data   []byte
}
