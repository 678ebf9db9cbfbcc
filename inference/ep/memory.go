package ep

import "fmt"

// Memory estimates the bytes that [Fit] holds for a model, not counting the model itself.
// It does the symbolic analysis, but allocates no messages.
func Memory(model Model, options Options) (int64, error) {
	options, err := checkArguments(model, options)
	if err != nil {
		return 0, fmt.Errorf("ep: %w", err)
	}
	frames, nodes := model.Likelihood.Dims()
	n := int64(nodes)

	// The full graph is counted without being built, since it may be far too large.
	entries, shared, solver := n*(n+1)/2, 8*n*(n+1), 8*(2*n*n+n*(n+1)/2)
	if options.Scheme != Full {
		c := newChain(newDynamics(model), options.Scheme, 0, nil) // too short to search for an ordering
		layout := newTwoSliceLayout(c, nil)
		entries = int64(c.graph.upper.NNZ())
		packed := int64(len(layout.constant))
		shared, solver = 64*packed+32*entries+400*n, layout.analysis.Bytes()+8*packed
		if c.graph.chordal != nil {
			solver += c.graph.chordal.Bytes()
		}
	}
	message := n + entries
	parameters := int64(max(frames, 2)) * (2*message + 2*n)
	total := 8*parameters + 16*int64(frames)*n + shared + 2*(solver+16*message+80*n)
	if options.Anderson > 0 {
		total += parameters * andersonBytes(options.Anderson)
	}
	return total, nil
}
