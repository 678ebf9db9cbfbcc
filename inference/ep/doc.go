// Package ep smooths a linear Gaussian state of thousands of dimensions, observed
// node by node through a non-Gaussian likelihood. It follows Cseke, Zammit-Mangion,
// Sanguinetti and Heskes, "Sparse approximate inference for spatio-temporal point
// process models".
//
// Expectation propagation replaces each node's likelihood by a Gaussian site, and
// passes Gaussian messages forwards and backwards in time. Restricting the messages'
// precision matrices to a chordal graph keeps every computation sparse. A [Scheme]
// chooses that graph, and so trades accuracy for time.
//
// Call [Fit], then check [Result.Status]. Frames and nodes count from 0.
package ep
