package cell

import (
	"math"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
)

func TestNumber(t *testing.T) {
	for _, c := range []struct {
		text string
		mark byte
		want float64
	}{
		{"1,234.5", '.', 1234.5}, {"1.234,5", ',', 1234.5}, {"1\u00A0234\u00A0567,5", ',', 1234567.5}, {"1'234.5", '.', 1234.5},
		{"−2.25", '.', -2.25}, {"(2.25)", '.', -2.25}, {"2.25-", '.', -2.25}, {"$-2.25", '.', -2.25}, {"-$2.25", '.', -2.25},
		{"2,5 €", ',', 2.5}, {"1.1%", '.', 0.011}, {"１２.５", '.', 12.5}, {"1,5E-3", ',', 0.0015}, {".5", '.', 0.5},
	} {
		if got, ok := Number(c.text, c.mark); !ok || got != c.want {
			t.Errorf("%q: got %v, %v", c.text, got, ok)
		}
	}
	for _, text := range []string{"", "-", "1,5", "12,34.5", "0,123", "1,2345", "1e", "1e999", "Inf", "0x10", "1_000", "1e1_0", "--1", "(-1)", "10²", "1 2", "about 3", "1.2.3"} {
		if got, ok := Number(text, '.'); ok {
			t.Errorf("%q was read as %v", text, got)
		}
	}
}

func TestMomentSpellings(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-01-31T00:00:00Z": {"2024-01-31", "2024/1/31", "2024.01.31", "31/01/2024", "1/31/2024", "31.01.2024", "31.1.24", "31 Jan 2024", "31-Jan-24",
			"January 31, 2024", "Wed, 31 Jan 2024", "31st of January 2024", "31JAN2024", "20240131", "2024年1月31日", "1/31/2024 12:00 AM"},
		"2024-04-01T00:00:00Z": {"2024-04", "2024Q2", "2024-Q2", "2024M04", "Apr 2024", "04/2024"},
		"2024-01-31T14:05:00Z": {"2024-01-31T14:05", "2024-01-31 14:05:00Z", "2024-01-31 15:35:00+01:30", "2024-01-31T09:05:00-0500", "1/31/2024 2:05 pm",
			"2024-01-31 14:05:00 +0000 UTC", "31/01/2024, 14:05"},
		"1926-01-08T00:00:01.25Z": {"1926-01-08 00:00:01.25", "08.01.1926 00:00:01,250"},
	} {
		for _, text := range spellings {
			m, ok := AnyMoment(text)
			if got := time.Unix(m.Seconds, int64(m.Nanos)).UTC().Format(time.RFC3339Nano); !ok || got != want {
				t.Errorf("%q: got %s, %v", text, got, ok)
			}
		}
	}
	for _, text := range []string{"", "May", "2023-02-29", "31/31/2020", "2020-01-01 25:00", "12:60", "1.5", "1 2 3", "2020-01-01 10:00 XYZ", "10.0.0.1", "a:b", "2020Q5"} {
		if m, ok := AnyMoment(text); ok {
			t.Errorf("%q was read as %+v", text, m)
		}
	}
}

func TestMomentAgreesWithPackageTime(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		zone := time.FixedZone("", 900*rapid.IntRange(-48, 56).Draw(t, "zone"))
		want := time.Unix(rapid.Int64Range(-1e10, 1e10).Draw(t, "seconds"), rapid.Int64Range(0, 1e9-1).Draw(t, "nanos")).In(zone)
		text := want.Format(rapid.SampledFrom([]string{time.RFC3339Nano, "Jan 2, 2006 3:04:05.999999999 PM -0700", "02/01/2006 15:04:05.000000000-07:00"}).Draw(t, "layout"))
		if m, ok := ParseMoment(text, DayFirst); !ok || !time.Unix(m.Seconds, int64(m.Nanos)).Equal(want) {
			t.Fatalf("%q: got %+v, %v", text, m, ok)
		}
	})
}

func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"0.1", "-123456.789012345", "9007199254740993", "1e-320", "(1,234.5)", "$", "1.", "+.e1", "5%-", "€1€"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		if x, ok := Plain(s, '.'); ok {
			if want, err := strconv.ParseFloat(s, 64); err != nil || math.Float64bits(x) != math.Float64bits(want) {
				t.Errorf("%q: got %v, want %v, %v", s, x, want, err)
			}
		}
		for _, mark := range []byte(".,") {
			if x, ok := Number(s, mark); ok && (math.IsNaN(x) || math.IsInf(x, 0) || Missing(s)) {
				t.Errorf("%q gave %v", s, x)
			}
		}
	})
}

func FuzzMoment(f *testing.F) {
	for _, seed := range []string{"2020-02-29T23:59:59.999999999+14:00", "3/4/05", "1:", ":", "T1:00", "Sept 3rd, 1999 12:00 am", "1:00+", "2020M"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, s string) {
		m, ok := AnyMoment(s)
		if !ok || !m.HasDate {
			return
		}
		moment := time.Unix(m.Seconds, int64(m.Nanos)).UTC()
		again, ok := AnyMoment(moment.Format(time.RFC3339Nano))
		if year := moment.Year(); year >= 0 && year <= 9999 && (!ok || again.Seconds != m.Seconds || again.Nanos != m.Nanos) {
			t.Errorf("%q gave %v, which reads back as %+v", s, moment, again)
		}
	})
}
