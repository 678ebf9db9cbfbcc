package vsmc

import "github.com/reprise/reprise/numerics/rng"

// A span is the steps from, ..., to−1 of a sequence.
type span struct{ sequence, from, to int }

// batches deals out the data. Every span is equally likely to be in a batch,
// so a batch's log Ẑ times scale estimates that of all the data.
type batches struct {
	spans  []span
	size   int  // spans in a batch
	inTurn bool // stretches are taken in order, whole sequences at random
	cursor int
	steps  int // in all the data
}

func newBatches(lengths []int, o Options) batches {
	b := batches{size: len(lengths), inTurn: o.Stretch > 0}
	for sequence, length := range lengths {
		b.steps += length
		parts := 1
		if b.inTurn {
			parts = (length-1)/o.Stretch + 1
		}
		for i := range parts {
			b.spans = append(b.spans, span{sequence, i * length / parts, (i + 1) * length / parts})
		}
	}
	if b.inTurn {
		b.size = 1
	} else if o.Batch > 0 {
		b.size = min(o.Batch, b.size)
	}
	return b
}

func (b *batches) scale() float64 { return float64(len(b.spans)) / float64(b.size) }

func (b *batches) next(random *rng.Stream) []span {
	if b.inTurn {
		at := b.cursor
		b.cursor = (at + 1) % len(b.spans)
		return b.spans[at : at+1]
	}
	if b.size < len(b.spans) {
		for i := range b.size {
			j := i + random.IntN(len(b.spans)-i)
			b.spans[i], b.spans[j] = b.spans[j], b.spans[i]
		}
	}
	return b.spans[:b.size]
}
