// Package sparse provides sparse matrices and the direct methods that Gaussian
// models on graphs need: fill-reducing orderings, a supernodal Cholesky
// factorisation, selected inversion, and chordal graphs.
//
// Assemble a [Matrix] with a [Builder]. A symmetric matrix stores both of its
// triangles. Analyse a pattern once, then factorise any number of matrices that
// share it.
//
// As in gonum, an index out of range or a mismatch of shapes is a programming
// error and panics. A matrix that is not positive definite is an ordinary error.
package sparse
