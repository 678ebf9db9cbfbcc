package main

import (
	"testing"

	"github.com/reprise/reprise/inference/vsmc"
	"github.com/reprise/reprise/numerics/rng"
)

// BenchmarkStep runs our side alone, for profiling.
func BenchmarkStep(b *testing.B) {
	for _, w := range workloads {
		b.Run(w.name, func(b *testing.B) {
			model, _, err := w.build()
			if err != nil {
				b.Fatal(err)
			}
			trainer, err := vsmc.NewTrainer(model, vsmc.Options{Sampler: vsmc.Sampler{Particles: w.particles}, Rate: rate}, rng.New(1))
			for err == nil && b.Loop() {
				_, err = trainer.Step()
			}
			if err != nil {
				b.Fatal(err)
			}
		})
	}
}
