package units_test

import (
	"testing"
	"time"

	"github.com/reprise/reprise/pipeline/internal/units"
)

func TestBytes(t *testing.T) {
	for text, want := range map[string]units.Bytes{"500M": 500 << 20, "1.5 GiB": 3 << 29, "4gb": 4 << 30, "4": 0, "-1G": 0, "0G": 0, "99999999999T": 0} {
		var got units.Bytes
		if err := got.UnmarshalText([]byte(text)); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s gave %d, %v", text, got, err)
		}
	}
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90s": 90 * time.Second, "1.5d": 36 * time.Hour, "2:30:00": 150 * time.Minute, "1-12:00:00": 36 * time.Hour,
		"30": 0, "-1h": 0, "10:00": 0, "999999999d": 0,
	} {
		var got units.Duration
		if err := got.UnmarshalText([]byte(text)); time.Duration(got) != want || (err != nil) != (want == 0) {
			t.Errorf("%s gave %v, %v", text, got, err)
		}
	}
	var got units.Duration
	if err := got.UnmarshalTOML(0.25); err != nil || time.Duration(got) != time.Second/4 {
		t.Errorf("a number of seconds gave %v, %v", got, err)
	}
}
