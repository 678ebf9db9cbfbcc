package mesh

import (
	"context"
	"errors"
	"flag"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
)

func TestMain(m *testing.M) {
	if _, given := os.LookupEnv("RAPID_CHECKS"); !given {
		if err := flag.Set("rapid.checks", "40"); err != nil { // meshing is slow
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func box(x0, y0, x1, y1 float64) []Point { return []Point{{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}} }

func sum(x []float64) (total float64) {
	for _, v := range x {
		total += v
	}
	return total
}

func mustMesh(t rapid.TB, options Options, rings ...[]Point) (*Domain, *Mesh) {
	t.Helper()
	d, err := NewDomain(rings...)
	if err != nil {
		t.Fatal(err)
	}
	m, err := Triangulate(context.Background(), d, options)
	if err != nil {
		t.Fatal(err)
	}
	return d, m
}

// checkElements tests what finite elements rely on, against integrals known in closed form.
func checkElements(t rapid.TB, m *Mesh, wantArea float64) {
	t.Helper()
	if mass := m.Mass(); slices.Min(mass) <= 0 || math.Abs(sum(mass)/wantArea-1) > 1e-9 {
		t.Fatalf("weights from %g sum to %.12g, want %.12g", slices.Min(mass), sum(mass), wantArea)
	}
	energy := 0.0 // of the field 3x − 4y, whose squared gradient is 25
	for _, e := range m.Stiffness() {
		if e.Weight < -1e-6 {
			t.Fatalf("edge %v has a negative weight", e)
		}
		d := m.Nodes[e.I].minus(m.Nodes[e.J]).dot(Point{3, -4})
		energy += e.Weight * d * d
	}
	if math.Abs(energy/(25*wantArea)-1) > 1e-8 {
		t.Fatalf("energy %g, want %g", energy, 25*wantArea)
	}
}

func TestDisc(t *testing.T) {
	for _, n := range []int{7, 66, 362, 562, 1008, 2267} {
		m, err := Disc(t.Context(), 10, n)
		if err != nil {
			t.Fatal(err)
		}
		if len(m.Nodes) < n || len(m.Nodes) > n+2 || m.SmallestAngle() < MinAngle {
			t.Errorf("asked for %d nodes: got %d, smallest angle %.1f", n, len(m.Nodes), m.SmallestAngle())
		}
		rim := 0.0
		for _, p := range m.Nodes {
			if math.Abs(distance(p, Point{})-10) < 1e-9 {
				rim++
			}
		}
		checkElements(t, m, 50*rim*math.Sin(2*math.Pi/rim))
	}
}

func TestShapes(t *testing.T) {
	for name, c := range map[string]struct {
		rings   [][]Point
		area    float64
		outside Point
	}{
		"closed ring":      {[][]Point{{{0, 0}, {2, 0}, {2, 0}, {2, 2}, {0, 2}, {0, 0}}}, 4, Point{3, 1}},
		"clockwise L":      {[][]Point{{{0, 0}, {0, 2}, {1, 2}, {1, 1}, {2, 1}, {2, 0}}}, 3, Point{1.5, 1.5}},
		"island in a lake": {[][]Point{box(0, 0, 5, 5), box(1, 1, 4, 4), box(2, 2, 3, 3)}, 17, Point{1.5, 1.5}},
		"two parts":        {[][]Point{box(0, 0, 1, 1), box(3, 0, 5, 1)}, 3, Point{2, 0.5}},
		"shared edge":      {[][]Point{box(0, 0, 2, 2), box(2, 0.5, 3, 1.5)}, 5, Point{2.5, 1.8}},
		"shared corner":    {[][]Point{box(0, 0, 1, 1), box(1, 1, 2, 2)}, 2, Point{0.5, 1.5}},
		"spike of no area": {[][]Point{{{0, 0}, {1, 0}, {3, 0}, {1, 0}, {1, 1}, {0, 1}}}, 1, Point{2, 0}},
		"corridor":         {[][]Point{{{0, 0}, {2, 0}, {2, 1}, {4, 1}, {4, 1.1}, {2, 1.1}, {2, 2}, {0, 2}}}, 4.2, Point{3, 0.9}},
		"far from zero":    {[][]Point{box(5e5, 6e6, 5e5+100, 6e6+50)}, 5000, Point{}},
	} {
		t.Run(name, func(t *testing.T) {
			d, m := mustMesh(t, Options{Nodes: 300}, c.rings...)
			checkElements(t, m, c.area)
			if n := len(m.Nodes); n < 300 || n > 306 || m.SmallestAngle() < MinAngle-1e-6 {
				t.Errorf("%d nodes, smallest angle %.1f", n, m.SmallestAngle())
			}
			if _, found := NewLocator(m).Locate(c.outside); found || d.Contains(c.outside) {
				t.Errorf("%v is taken to be inside", c.outside)
			}
			for i, on := range m.OnBoundary() {
				if !d.Contains(m.Nodes[i]) || on != d.OnBoundary(m.Nodes[i]) {
					t.Fatalf("node %v: the mesh and the domain disagree", m.Nodes[i])
				}
			}
		})
	}
}

// star draws a ring whose radius varies between 0.6 and 1 times the given one.
func star(t *rapid.T, centre Point, radius float64) []Point {
	ring := make([]Point, rapid.IntRange(6, 60).Draw(t, "corners"))
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(len(ring)))
		ring[i] = centre.plus(Point{cos, sin}.times(radius * float64(rapid.IntRange(60, 100).Draw(t, "radius")) / 100))
	}
	return ring
}

func TestRandomPolygons(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		scale := math.Pow(10, float64(rapid.IntRange(-3, 6).Draw(t, "scale")))
		rings := [][]Point{star(t, Point{}, scale), star(t, Point{}, 0.4*scale), star(t, Point{2 * scale, 0}, 0.7*scale)}
		want := ringArea(rings[0]) - ringArea(rings[1]) + ringArea(rings[2])
		options := Options{Nodes: rapid.IntRange(20, 500).Draw(t, "nodes"), Simplify: rapid.Bool().Draw(t, "simplify")}
		d, m := mustMesh(t, options, rings...)
		checkElements(t, m, want)
		if len(m.Nodes) < options.Nodes {
			t.Fatalf("%d nodes, want at least %d", len(m.Nodes), options.Nodes)
		}
		sharp := false
		for _, ring := range rings {
			sharp = sharp || sharpest(append(slices.Clone(ring), ring[:2]...)...) > 0.5
		}
		if !sharp && !options.Simplify && m.SmallestAngle() < MinAngle-1e-6 {
			t.Fatalf("smallest angle %.2f", m.SmallestAngle())
		}

		xs, ys := make([]float64, len(m.Nodes)), make([]float64, len(m.Nodes))
		for i, p := range m.Nodes {
			xs[i], ys[i] = p.X, p.Y
		}
		locator := NewLocator(m)
		for i := range 400 {
			p := Point{float64(i%20)/5 - 1.013, float64(i/20)/10 - 1.007}.times(scale)
			at, away := locator.Nearest(p)
			if got := distance(p, Point{at.Interpolate(xs), at.Interpolate(ys)}); math.Abs(got-away) > 1e-9*scale {
				t.Fatalf("%v is located %g away, reported %g", p, got, away)
			}
			if !options.Simplify && (away == 0) != d.Contains(p) {
				t.Fatalf("%v: distance %g, but Contains is %v", p, away, d.Contains(p))
			}
		}

		slices.Reverse(rings[0])
		if _, again := mustMesh(t, options, rings[2], rings[1], rings[0]); !reflect.DeepEqual(m, again) {
			t.Fatal("the order and direction of the rings changed the mesh")
		}
	})
}

func TestSharpCornerKeepsSliversToItsWedge(t *testing.T) {
	_, m := mustMesh(t, Options{Nodes: 200}, []Point{{0, 0}, {10, 0}, {9, 1}})
	checkElements(t, m, 5)
	onBoundary := m.OnBoundary()
	for i, v := range m.Triangles {
		if inWedge := onBoundary[v[0]] && onBoundary[v[1]] && onBoundary[v[2]]; smallestSine(m.corners(i)) < sliverSine && !inWedge {
			t.Errorf("sliver %v away from the wedge", v)
		}
	}
	if len(m.Nodes) > 220 {
		t.Errorf("%d nodes", len(m.Nodes))
	}
}

func TestDensityGradesTheMesh(t *testing.T) {
	_, m := mustMesh(t, Options{Nodes: 2000, Density: func(p Point) float64 { return 1 + 8*p.X }}, box(0, 0, 1, 1))
	east := 0.0
	for _, p := range m.Nodes {
		if p.X > 0.5 {
			east++
		}
	}
	if share := east / float64(len(m.Nodes)); math.Abs(share-0.7) > 0.03 {
		t.Errorf("%.3f of the nodes are where 0.7 of the density is", share)
	}
}

func TestSimplifyMeshesACoastlineCoarsely(t *testing.T) {
	coast := make([]Point, 20000)
	for i := range coast {
		a := 2 * math.Pi * float64(i) / float64(len(coast))
		coast[i] = Point{math.Cos(a), math.Sin(a)}.times(1 + 0.2*math.Sin(5*a) + 0.01*math.Sin(171*a) + 0.001*math.Sin(2900*a))
	}
	_, m := mustMesh(t, Options{Nodes: 400, Simplify: true}, coast)
	checkElements(t, m, ringArea(coast))
	if n := len(m.Nodes); n > 408 || m.SmallestAngle() < MinAngle {
		t.Errorf("%d nodes, smallest angle %.1f", n, m.SmallestAngle())
	}
	locator := NewLocator(m)
	for _, p := range coast {
		if _, away := locator.Nearest(p); away > 0.05 {
			t.Fatalf("%v is %g from a mesh with edges of 0.1", p, away)
		}
	}
}

func TestConvexHull(t *testing.T) {
	got := ConvexHull([]Point{{1, 1}, {2, 2}, {0, 2}, {1, 0}, {0, 0}, {2, 0}, {2, 0}, {math.NaN(), 9}})
	if want := box(0, 0, 2, 2); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestErrors(t *testing.T) {
	try := func(options Options, ring []Point) error {
		d, err := NewDomain(ring)
		if err == nil {
			_, err = Triangulate(t.Context(), d, options)
		}
		return err
	}
	some, square := Options{Nodes: 50}, box(0, 0, 1, 1)
	for want, err := range map[string]error{
		"crosses itself":    try(some, []Point{{0, 0}, {1, 1}, {1, 0}, {0, 1}}),
		"no area":           try(some, []Point{{0, 0}, {1, 1}, {2, 2}}),
		"point 2 of ring 1": try(some, []Point{{0, 0}, {math.NaN(), 1}, {2, 0}}),
		"between 3 and":     try(Options{}, square),
		"must be positive":  try(Options{Nodes: 50, Density: func(p Point) float64 { return p.X - 0.5 }}, square),
		"so narrow":         try(some, box(0, 0, 1, 1e-6)),
		"anticlockwise":     (&Mesh{square[:3], [][3]int{{0, 2, 1}}}).Check(),
		"node 3 belongs":    (&Mesh{square, [][3]int{{0, 1, 2}}}).Check(),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Disc(ctx, 1, 500); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: got %v", err)
	}
}

func BenchmarkDisc(b *testing.B) {
	for b.Loop() {
		if _, err := Disc(b.Context(), 10, 9398); err != nil {
			b.Fatal(err)
		}
	}
}
