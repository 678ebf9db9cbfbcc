package mesh_test

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/floats"

	"github.com/reprise/reprise/numerics/mesh"
)

func Example() {
	shore := []mesh.Point{{X: 0, Y: 0}, {X: 4, Y: 0}, {X: 4, Y: 3}, {X: 0, Y: 3}}
	lake := []mesh.Point{{X: 1, Y: 1}, {X: 2, Y: 1}, {X: 2, Y: 2}, {X: 1, Y: 2}}
	domain, err := mesh.NewDomain(shore, lake)
	if err != nil {
		log.Fatal(err)
	}
	m, err := mesh.Triangulate(context.Background(), domain, mesh.Options{Nodes: 200})
	if err != nil {
		log.Fatal(err)
	}
	_, inLake := mesh.NewLocator(m).Locate(mesh.Point{X: 1.5, Y: 1.5})
	fmt.Printf("%d nodes, area %.3f, lake meshed: %v\n", len(m.Nodes), floats.Sum(m.Mass()), inLake)
	// Output: 200 nodes, area 11.000, lake meshed: false
}
