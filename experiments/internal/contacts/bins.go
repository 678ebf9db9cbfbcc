package contacts

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/reprise/reprise/experiments/internal/draft"
	"github.com/reprise/reprise/results/table"
	"github.com/reprise/reprise/results/tabular"
)

const (
	day  = 86400
	week = 7 * day
)

// bin is the length of a snapshot.
type bin struct {
	text   string
	length float64 // in seconds or the file's unit; for months, the shortest they can be
	months int     // 0 unless the bin follows the calendar
}

type unit struct {
	names   string // the first is the one that we write
	seconds float64
	months  int
}

var units = []unit{
	{"y yr year years", 365 * day, 12}, {"mo month months", 28 * day, 1}, {"w week weeks", week, 0}, {"d day days", day, 0},
	{"h hr hour hours", 3600, 0}, {"m min minute minutes", 60, 0}, {"s sec second seconds", 1, 0},
}

func parseBin(text string) (bin, bool) {
	number := strings.TrimRight(text, "abcdefghijklmnopqrstuvwxyz")
	x, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil || !(x > 0) || x > 1e100 {
		return bin{}, false
	}
	if number == text {
		return bin{text: text, length: x}, true
	}
	for _, u := range units {
		if slices.Contains(strings.Fields(u.names), text[len(number):]) {
			return bin{text, x * u.seconds, int(x) * u.months}, u.months == 0 || (x == math.Floor(x) && x < 1e4)
		}
	}
	return bin{}, false
}

// grid numbers the bins. They start at multiples of their length, counted for dates
// from the first midnight, Monday or January.
type grid struct {
	bin
	scale  tabular.Times
	origin float64
}

func (l *edgeList) grid(b bin) grid {
	g := grid{bin: b, scale: l.scale}
	if l.scale.Kind == tabular.Date && math.Mod(b.length, week) == 0 {
		g.origin = -day * float64((l.scale.Origin.Weekday()+6)%7)
	}
	return g
}

func (g grid) index(t float64) float64 {
	if g.months > 0 {
		year, month, _ := g.scale.Time(t).Date()
		return float64((12*year + int(month) - 1) / g.months)
	}
	// The slack puts 0.3 in the bin of 0.1 that starts there.
	x := (t - g.origin) / g.length
	return math.Floor(x + 1e-9 + 4e-16*math.Abs(x))
}

func (g grid) start(index float64) string {
	t := g.origin + index*g.length
	switch {
	case g.months > 0:
		return time.Date(0, time.Month(1+int(index)*g.months), 1, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	case g.scale.Kind == tabular.Date && math.Mod(g.length, day) == 0:
		return g.scale.Time(t).Format(time.DateOnly)
	case g.scale.Kind == tabular.Date:
		return g.scale.Time(t).Format("2006-01-02 15:04:05.999999")
	case g.scale.Kind == tabular.Clock:
		return g.scale.Time(t).Format("15:04:05.999999")
	}
	return table.FloatValue(rounded(t, 15)).String()
}

func rounded(x float64, digits int) float64 {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64) // it reads what was written
	return x
}

// slot is a bin that becomes a snapshot.
type slot struct {
	index    float64
	skipped  float64 // the empty bins that were cut out before it
	contacts []contact
}

// slots gives the bins from the first row to the last, but for runs of pause or more
// without a row.
func (l *edgeList) slots(g grid, pause int) iter.Seq[slot] {
	return func(yield func(slot) bool) {
		previous := g.index(l.contacts[0].time) - 1
		for rest := l.contacts; len(rest) > 0; {
			s := slot{index: g.index(rest[0].time)}
			empty := s.index - previous - 1
			if pause > 0 && empty >= float64(pause) {
				s.skipped, empty = empty, 0
			}
			for k := 1.0; k <= empty; k++ {
				if !yield(slot{index: previous + k}) {
					return
				}
			}
			n := sort.Search(len(rest), func(k int) bool { return g.index(rest[k].time) > s.index })
			s.contacts, rest, previous = rest[:n], rest[n:], s.index
			if !yield(s) {
				return
			}
		}
	}
}

// countSnapshots stops counting at one more than most.
func (l *edgeList) countSnapshots(b bin, pause, most int) (n int) {
	for range l.slots(l.grid(b), pause) {
		if n++; n > most {
			break
		}
	}
	return n
}

// countEdges returns the number of edges in each snapshot.
func (l *edgeList) countEdges(b bin, pause int) (edges []int) {
	nodes := len(l.names)
	last, t := make([]int32, nodes*nodes), int32(0) // the last snapshot with each pair
	for s := range l.slots(l.grid(b), pause) {
		t, edges = t+1, append(edges, 0)
		for _, c := range s.contacts {
			if c.count > 0 && last[c.pair(nodes)] != t {
				last[c.pair(nodes)] = t
				edges[t-1]++
			}
		}
	}
	return edges
}

func (l *edgeList) checkBin(b bin, pause int) error {
	if b.months > 0 && l.scale.Kind != tabular.Date {
		return fmt.Errorf(`a bin of %s needs dates, and the times are %v; set bin to a number, or dates to "unix" or "excel"`, b.text, l.scale.Kind)
	}
	most := min(maxSnapshots, maxCells/l.pairs())
	switch n := l.countSnapshots(b, pause, most); {
	case n > most || math.Abs(l.grid(b).index(l.contacts[0].time))+l.span()/b.length > 1e15:
		return fmt.Errorf("a bin of %s gives more snapshots than the limit, which is %s for %s; set a longer bin", b.text, draft.Digits(most), draft.Count(len(l.names), "node"))
	case l.span() == 0:
		return fmt.Errorf("all rows have the same time, and the model needs %d snapshots; set time if another column holds the times", minSnapshots)
	case n < minSnapshots:
		return fmt.Errorf("a bin of %s gives %s, and the model needs %d; set a shorter bin, if the file has more times than that", b.text, draft.Count(n, "snapshot"), minSnapshots)
	}
	return nil
}

// What a chosen bin aims at.
const (
	usualCells     = 1_000_000 // pairs times snapshots that are fitted in about a minute
	usualSnapshots = 150
	fewSnapshots   = 10
	usualDegree    = 0.8 // edges of a node in a snapshot, below which it says little about positions
)

// chooseBin returns the shortest round bin whose snapshots are few enough to fit
// quickly, and, in three cases of four, full enough to be worth fitting: the model
// has one base rate, and explains the thin start and end of a day badly. A file that
// already comes as a few snapshots keeps them.
func (l *edgeList) chooseBin(pause int) bin {
	most := min(max(usualCells/l.pairs(), 2*fewSnapshots), usualSnapshots)
	candidates := l.roundBins()
	var fitting []bin
	for k, b := range candidates {
		n := l.countSnapshots(b, pause, most)
		if n > most {
			continue
		}
		if n < fewSnapshots && fitting != nil {
			break
		}
		fitting = append(fitting, b)
		edges := l.countEdges(b, pause)
		slices.Sort(edges)
		if 2*float64(edges[n/4]) >= usualDegree*float64(len(l.names)) || (k == 0 && edges[n/2] >= 3) {
			break
		}
	}
	if fitting == nil {
		return candidates[len(candidates)-1]
	}
	return fitting[len(fitting)-1]
}

var (
	clockBins    = strings.Fields("1s 2s 5s 10s 20s 30s 1m 2m 5m 10m 15m 20m 30m 1h 2h 3h 4h 6h 12h 1d 2d 1w 2w")
	calendarBins = strings.Fields("1mo 2mo 3mo 6mo 1y 2y 5y 10y 20y 50y 100y 200y 500y 1000y")
)

// roundBins lists the bins to choose from, shortest first. The first gives each
// time of the file a bin of its own. Whole numbers over a long span may be seconds,
// and get the lengths of a clock.
func (l *edgeList) roundBins() []bin {
	step, whole := math.Inf(1), true
	for k, c := range l.contacts[1:] {
		if gap := c.time - l.contacts[k].time; gap > 0 {
			step, whole = min(step, gap), whole && gap == math.Floor(gap)
		}
	}
	if l.span() == 0 {
		step = 1
	}
	if step = max(step, l.span()/1e9, 1e-100); !whole {
		step = rounded(step, 6)
	}
	var round []bin
	for power := math.Floor(math.Log10(step)); math.Pow(10, power-1) <= max(l.span(), step); power++ {
		for _, digit := range []float64{1, 2, 5} {
			round = append(round, l.binOf(rounded(digit*math.Pow(10, power), 1)))
		}
	}
	if l.scale.Kind != tabular.Number || (whole && l.span() >= 3600 && l.span() < 100*week) {
		round = slices.DeleteFunc(round, func(b bin) bool { return b.length >= 1 })
		for _, text := range clockBins {
			b, _ := parseBin(text)
			round = append(round, l.binOf(b.length))
		}
	}
	bins := []bin{l.binOf(step)}
	for _, b := range round {
		// A bin that is a small, uneven number of steps would hold more of them at times.
		if steps := b.length / step; steps > 20 || (steps > 1.5 && math.Abs(steps-math.Round(steps)) < 1e-6) {
			bins = append(bins, b)
		}
	}
	if l.scale.Kind == tabular.Date {
		for _, text := range calendarBins {
			if b, _ := parseBin(text); step >= 28*day && float64(b.months)*28*day <= step {
				bins = []bin{b}
			} else {
				bins = append(bins, b)
			}
		}
	}
	return bins
}

// binOf writes a length in the largest unit that divides it, if the file has units.
func (l *edgeList) binOf(length float64) bin {
	b := bin{text: table.FloatValue(length).String(), length: length}
	if l.scale.Kind == tabular.Number {
		return b
	}
	for _, u := range units {
		if u.months == 0 && (math.Mod(length, u.seconds) == 0 || u.seconds == 1) {
			b.text = table.FloatValue(length/u.seconds).String() + strings.Fields(u.names)[0]
			break
		}
	}
	return b
}
