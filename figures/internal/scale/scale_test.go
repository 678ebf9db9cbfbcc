package scale

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
)

func room(label string) float64 { return 6 + 4*float64(len([]rune(label))) }

func TestTicks(t *testing.T) {
	day := func(text string) float64 { days, _ := Days(text); return days }
	for _, c := range []struct {
		axis   Axis
		values []float64
		want   string
	}{
		{Axis{}, []float64{0, 1}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{Axis{}, []float64{-12, 31}, "−10 0 10 20 30"},
		{Axis{Whole: true}, []float64{1, 3}, "1 2 3"},
		{Axis{Log: true}, []float64{0.01, 150}, "0.01 0.1 1 10 100"},
		{Axis{Log: true}, []float64{1e-6, 1e-3}, "$10^{-6}$ $10^{-5}$ $10^{-4}$ $10^{-3}$"},
		{Axis{Log: true, Whole: true}, []float64{362, 562, 1008}, "362 562 1008"},
		{Axis{Date: true}, []float64{day("2004-01-01"), day("2009-12-31")}, "2004 2005 2006 2007 2008 2009 2010"},
	} {
		c.axis.Include(c.values...)
		c.axis.Fit()
		var labels []string
		for _, tick := range c.axis.Ticks(200, room) {
			labels = append(labels, tick.Label)
		}
		if got := strings.TrimSpace(strings.Join(labels, " ")); got != c.want {
			t.Errorf("%v gives %q, want %q", c.values, got, c.want)
		}
	}
}

func TestAxisHoldsItsDataAndLabelsTellTheTruth(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		values := rapid.SliceOfN(rapid.Float64Range(1e-3, 1e5), 1, 4).Draw(t, "values")
		a.Include(values...)
		a.Fit()
		for _, v := range values {
			if share := a.Share(v); !(share > 0 && share < 1) {
				t.Fatalf("%v is at %v of the way", v, share)
			}
		}
		labelled := 0
		for _, tick := range a.Ticks(rapid.Float64Range(60, 500).Draw(t, "length"), room) {
			if tick.Label == "" {
				continue
			}
			labelled++
			read, err := strconv.ParseFloat(strings.NewReplacer("−", "-", "$10^{", "1e", `{\times}10^{`, "e", "}", "", "$", "").Replace(tick.Label), 64)
			if !a.holds(tick.Value) || err != nil || math.Abs(a.Share(read)-a.Share(tick.Value)) > 0.01 {
				t.Fatalf("the tick at %v says %s", tick.Value, tick.Label)
			}
		}
		if labelled < 2 {
			t.Fatalf("there are %d labels from %v to %v", labelled, a.Min, a.Max)
		}
	})
}
