package lgcp_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/models/lgcp"
	"github.com/reprise/reprise/numerics/mesh"
	"github.com/reprise/reprise/numerics/rng"
)

func Example() {
	space, err := lgcp.OnGrid(mesh.Point{}, mesh.Point{X: 10, Y: 10}, 20, 20)
	if err != nil {
		log.Fatal(err)
	}
	process, err := lgcp.Diffusion{Coefficient: 0.02, NoiseVariance: 0.1, PriorVariance: 1}.Process(space)
	if err != nil {
		log.Fatal(err)
	}
	stream := rng.New(1)
	fields, err := process.Simulate(context.Background(), stream, 0, 12)
	if err != nil {
		log.Fatal(err)
	}
	events, err := space.Events(stream, fields[11])
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d frames, events in the last: %v, stable up to %.4f\n", len(fields), len(events) > 0, space.StableDiffusion())
	// Output: 12 frames, events in the last: true, stable up to 0.0629
}
