package hawkes

import (
	"fmt"
	"math"
)

// Sequence is one spell of observation, such as a trading day. The state is
// zero when it starts.
type Sequence struct {
	Times []float64 // strictly increasing
	Marks []int     // from 0
	// Start is when observation began. An event at Start is conditioned on: it
	// excites the process, but is not scored.
	Start float64
	// End is when observation stopped. Unless it is after the last event,
	// observation stopped at that event.
	End float64
}

// NoMark stands for the start or the end of observation, where there is no event.
const NoMark = -1

// Interval is a stretch without events. The likelihood has a factor for each.
type Interval struct {
	Opens, Closes int // the marks of the events at its ends, or NoMark
	From, Length  float64
}

// Intervals returns the number of intervals.
func (s *Sequence) Intervals() int {
	if len(s.Times) == 0 {
		if s.End > s.Start {
			return 1
		}
		return 0
	}
	n := len(s.Times) - s.conditioned()
	if s.End > s.Times[len(s.Times)-1] {
		n++
	}
	return n
}

func (s *Sequence) conditioned() int {
	if len(s.Times) > 0 && s.Times[0] == s.Start {
		return 1
	}
	return 0
}

// Interval returns interval n, counted from 0.
func (s *Sequence) Interval(n int) Interval {
	next := n + s.conditioned()
	v, to := Interval{Opens: NoMark, Closes: NoMark, From: s.Start}, s.End
	if next > 0 {
		v.Opens, v.From = s.Marks[next-1], s.Times[next-1]
	}
	if next < len(s.Times) {
		v.Closes, to = s.Marks[next], s.Times[next]
	}
	v.Length = to - v.From
	return v
}

// Head returns the sequence as it was known at its nth event. It shares memory with s.
func (s *Sequence) Head(n int) Sequence {
	if n > len(s.Times) {
		return *s
	}
	return Sequence{Times: s.Times[:n], Marks: s.Marks[:n], Start: s.Start, End: s.Start}
}

// Check reports times that are not finite and increasing, and marks that are
// not below the given number.
func (s *Sequence) Check(marks int) error {
	if len(s.Times) != len(s.Marks) {
		return fmt.Errorf("hawkes: %d times but %d marks", len(s.Times), len(s.Marks))
	}
	if span := s.End - s.Start; math.IsNaN(span) || math.IsInf(span, 0) {
		return fmt.Errorf("hawkes: the start %v and the end %v must be finite", s.Start, s.End)
	}
	for n, t := range s.Times {
		switch {
		case math.IsNaN(t) || math.IsInf(t, 0):
			return fmt.Errorf("hawkes: event %d has the time %v", n, t)
		case t < s.Start:
			return fmt.Errorf("hawkes: event %d, at %v, is before the start, %v", n, t, s.Start)
		case n > 0 && t <= s.Times[n-1]:
			return fmt.Errorf("hawkes: event %d, at %v, is not after the one before: sort the events and separate ties", n, t)
		case s.Marks[n] < 0 || s.Marks[n] >= marks:
			return fmt.Errorf("hawkes: event %d has the mark %d, outside 0 to %d", n, s.Marks[n], marks-1)
		}
	}
	return nil
}
