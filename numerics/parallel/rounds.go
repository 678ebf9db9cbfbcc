package parallel

import (
	"runtime"
	"sync/atomic"
	"time"
)

// Rounds runs [Pool.For] and then next, again and again until next returns false.
// It suits rounds of under a millisecond, for which waking a thread each time is
// too slow: its threads are kept to the end, and poll between the rounds. Any of
// them may call next, with no body running.
func (p *Pool) Rounds(n int, body func(worker, i int), next func() bool) {
	if n <= 0 {
		for next() {
			continue
		}
		return
	}
	// Calls are numbered through all the rounds; those below open may start.
	var claimed, finished, open atomic.Int64
	var stopped atomic.Bool
	open.Store(int64(n))
	p.For(min(n, p.Size()), func(worker, _ int) {
		defer stopped.Store(true) // also after a panic
		for {
			call := claimed.Add(1) - 1
			for polls := 0; call >= open.Load(); polls++ {
				if stopped.Load() {
					return
				}
				pause(polls)
			}
			body(worker, int(call%int64(n)))
			if finished.Add(1)%int64(n) == 0 {
				if !next() {
					return
				}
				open.Add(int64(n))
			}
		}
	})
}

// pause waits busily at first, and then leaves the processor to others.
func pause(polls int) {
	const busy, yieldEvery = 1 << 18, 1 << 12
	switch {
	case polls > busy:
		time.Sleep(50 * time.Microsecond)
	case polls%yieldEvery == yieldEvery-1:
		runtime.Gosched()
	}
}
