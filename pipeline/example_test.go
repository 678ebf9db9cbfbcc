package pipeline_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/reprise/reprise/pipeline"
	"github.com/reprise/reprise/pipeline/op"
)

type side struct {
	Length int `param:"length"`
}

type area struct {
	Area int `col:"area"`
}

type square struct {
	Result []area `table:"result"`
}

func Example() {
	catalog := pipeline.Catalog{
		Ops: []*op.Op{op.New(op.Spec[side, op.None, square]{
			Name: "square",
			Run: func(_ *op.Context, s side, _ op.None) (square, error) {
				return square{[]area{{s.Length * s.Length}}}, nil
			},
		})},
		Source: func(string) ([]byte, bool) {
			return []byte(`step.squares = { op = "square", sweep = { length = [1, 2, 3] } }`), true
		},
	}
	check := func(err error) {
		if err != nil {
			log.Fatal(err)
		}
	}
	dir, err := os.MkdirTemp("", "store")
	check(err)
	defer func() { check(os.RemoveAll(dir)) }()

	plan, err := pipeline.Load(catalog, pipeline.Request{Experiments: []string{"demo"}})
	check(err)
	query, err := plan.Experiments[0].Prepare("select length, area from squares_result", nil)
	check(err)
	session, err := plan.Open(pipeline.Options{Store: dir})
	check(err)
	check(session.Run(context.Background()))
	rows, err := session.Select(context.Background(), query)
	check(err)
	check(rows.WriteCSV(os.Stdout))
	fmt.Println("ran", session.Counts().Ran)
	check(session.Close())
	// Output:
	// length,area
	// 1,1
	// 2,4
	// 3,9
	// ran 3
}
