// Package dataset finds, checks and fetches published data sets.
package dataset

// Dataset is a published set of files, pinned by their hashes.
type Dataset struct {
	Name    string // a short name for commands, such as "primary-school"
	Title   string
	Credit  string
	Licence string
	Files   []File
	// Help says how to get a file that has no address.
	Help string
	// Optional marks a set that has no stand-in: when it is missing, the steps
	// that read it are skipped, with everything that depends on them.
	Optional bool
}

// File is one file of a data set.
type File struct {
	Name   string
	URL    string // empty if users must get the file themselves
	SHA256 string
}
