package tutorials

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/reprise/reprise/numerics/rng"
)

// enterFolder makes a new folder, with the files that the tutorials name, the
// working one.
func enterFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"contacts.csv": contacts(), "prices.csv": prices(), "events.csv": events(), "cases.csv": cases(),
		"boundary.csv":     "x,y\n0,0\n5000,0\n5000,3000\n2500,4000\n0,3000\n",
		"boundary.geojson": `{"type": "Polygon", "coordinates": [[[0,0],[5000,0],[5000,3000],[2500,4000],[0,3000],[0,0]]]}`,
	} {
		write(t, name, text)
	}
}

func write(t *testing.T, name, text string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

var monday = time.Date(2024, 3, 4, 0, 0, 0, 0, time.UTC)

// people work in two teams of five, and mostly meet their own.
var people = strings.Fields("Ada Ben Cleo Dev Émile Fay Gus Hana Ivo Zoë")

func contacts() string {
	random, text := rng.New(1), "time,from,to\n"
	for row := range 360 {
		when := monday.AddDate(0, 0, row/120).Add(9*time.Hour + time.Duration(row%120)*4*time.Minute)
		i, j := random.IntN(10), random.IntN(10)
		if random.Float64() < 0.9 {
			j = i/5*5 + j%5
		}
		text += fmt.Sprintf("%s,%s,%s\n", when.Format(time.DateTime), people[i], people[j])
	}
	return text
}

// prices share a factor whose volatility wanders.
func prices() string {
	random, text := rng.New(2), "date,Alpha,Beta,Gamma\n"
	levels, logVariance := []float64{100, 50, 20}, 0.0
	for day := range 150 {
		logVariance = 0.95*logVariance + 0.3*random.Normal()
		factor := math.Exp(logVariance/2) * random.Normal()
		text += monday.AddDate(0, 0, day/5*7+day%5).Format(time.DateOnly)
		for k := range levels {
			levels[k] *= math.Exp(0.01 * (factor + 0.5*random.Normal()))
			text += fmt.Sprintf(",%.4f", levels[k])
		}
		text += "\n"
	}
	return text
}

// events come in bursts of one type.
func events() string {
	random, text := rng.New(3), "day,time,type\n"
	for day := 1; day <= 4; day++ {
		now, kind := 0.0, 0
		for range 150 {
			wait := -math.Log(random.Float64())
			if random.Float64() < 0.5 {
				wait, kind = 40*wait, random.IntN(2)
			}
			now += wait
			text += fmt.Sprintf("%d,%.3f,%s\n", day, now, []string{"buy", "sell"}[kind])
		}
	}
	return text
}

// cases gather round a centre that moves east.
func cases() string {
	random, text := rng.New(4), "x,y,day\n"
	for row := range 300 {
		day := 1 + row/5
		text += fmt.Sprintf("%.0f,%.0f,%d\n", 1500+30*float64(day)+600*random.Normal(), 1700+600*random.Normal(), day)
	}
	return text
}
