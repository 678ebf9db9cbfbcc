package report_test

import (
	"fmt"

	"github.com/reprise/reprise/figures/claim"
	"github.com/reprise/reprise/figures/report"
)

func ExampleSummary() {
	spec := claim.Spec{Source: "dlsn Figure 6", Text: "Cost is linear in time.", Near: new(1.0), Tolerance: new(0.1)}
	result := claim.Result{Verdict: claim.Holds, Value: new(1.0213), SE: new(0.012)}
	fmt.Print(report.Summary([]report.Experiment{{
		Name:     "dlsn/scalability",
		Profile:  "quick",
		Claims:   []report.Claim{report.NewClaim("linear", &spec, "quick", result)},
		Problems: []report.Problem{{Item: "figure times", Message: "no rows"}},
	}}))
	// Output:
	// ## Reprise verdicts
	//
	// Profile quick: these results are not those of the full scale.
	// Claims: 1 holds, 0 fail, 0 inconclusive, 0 untested.
	//
	// | Verdict | Claim | Paper | Ours ± s.e. | Bound | Why |
	// |---|---|---|---|---|---|
	// | **holds** | Cost is linear in time. (dlsn Figure 6) | 1 | 1.021 ± 0.012 | within 0.1 of 1 |  |
	//
	// Failed or skipped in dlsn/scalability:
	//
	// - figure times: no rows
}
