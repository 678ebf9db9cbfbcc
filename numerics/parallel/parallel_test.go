package parallel_test

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/reprise/reprise/internal/property"
	"github.com/reprise/reprise/numerics/parallel"
)

// Each block has a place of its own, and the places are summed in order, so the
// result is the same for any number of threads.
func Example() {
	blocks := make([]float64, 10)
	parallel.New(4).For(len(blocks), func(_, block int) {
		for k := 100*block + 1; k <= 100*(block+1); k++ {
			blocks[block] += 1 / float64(k*k)
		}
	})
	sum := 0.0
	for _, part := range blocks {
		sum += part
	}
	fmt.Printf("%.6f\n", sum)
	// Output: 1.643935
}

func TestEachIndexRunsOnceWithinTheBudget(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		threads, limit := rapid.IntRange(0, 5).Draw(t, "threads"), rapid.IntRange(0, 5).Draw(t, "limit")
		outer, inner := rapid.IntRange(0, 20).Draw(t, "outer"), rapid.IntRange(1, 5).Draw(t, "inner")
		pool := parallel.New(threads).Limit(limit)
		calls, busy := make([]atomic.Int32, outer*inner), make([]atomic.Bool, pool.Size())
		var running, faults atomic.Int32
		pool.For(outer, func(worker, i int) {
			if busy[worker].Swap(true) {
				faults.Add(1)
			}
			pool.For(inner, func(_, j int) {
				if int(running.Add(1)) > max(threads, 1) {
					faults.Add(1)
				}
				calls[i*inner+j].Add(1)
				running.Add(-1)
			})
			busy[worker].Store(false)
		})
		if faults.Load() > 0 {
			t.Fatal("two calls shared a worker, or more ran at once than there are threads")
		}
		for i := range calls {
			if n := calls[i].Load(); n != 1 {
				t.Fatalf("index %d ran %d times", i, n)
			}
		}
	})
}

// meet returns only if the pool runs n calls at once.
func meet(pool *parallel.Pool, n int) {
	var arrived sync.WaitGroup
	arrived.Add(n)
	pool.For(n, func(_, _ int) {
		arrived.Done()
		arrived.Wait()
	})
}

func TestAPanicReachesTheCallerAndLosesNoThread(t *testing.T) {
	pool := parallel.New(3)
	defer func() {
		if cause := recover(); cause != "seven" {
			t.Errorf("recovered %v", cause)
		}
		meet(pool, 3)
	}()
	pool.For(100, func(_, i int) {
		if i == 7 {
			panic("seven")
		}
	})
}

func TestALoopDoesNotBorrowAHeldThread(t *testing.T) {
	pool := parallel.New(2)
	if err := pool.Acquire(t.Context()); err != nil {
		t.Fatal(err)
	}
	for _, p := range []*parallel.Pool{pool, nil} {
		next := 0
		p.For(50, func(worker, i int) {
			if worker != 0 || i != next {
				t.Errorf("worker %d ran index %d in place %d", worker, i, next)
			}
			next++
		})
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if err := pool.Acquire(cancelled); !errors.Is(err, context.Canceled) {
		t.Errorf("a third thread of two: %v", err)
	}
	pool.Release()
	meet(pool, 2)
}

func TestRoundsDoNotOverlap(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		pool, rounds := parallel.New(rapid.IntRange(1, 4).Draw(t, "threads")), rapid.IntRange(1, 6).Draw(t, "rounds")
		calls, round, faults := make([]int, rapid.IntRange(0, 9).Draw(t, "n")), 0, 0
		pool.Rounds(len(calls), func(_, i int) { calls[i]++ }, func() bool {
			round++
			for _, n := range calls {
				if n != round {
					faults++
				}
			}
			return round < rounds
		})
		if round != rounds || faults > 0 {
			t.Fatalf("after round %d of %d the calls are %v", round, rounds, calls)
		}
	})
}

func TestAPanicEndsTheRounds(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "third" {
			t.Errorf("recovered %v", cause)
		}
	}()
	round := 0
	parallel.New(3).Rounds(5, func(_, i int) {
		if round == 2 && i == 1 {
			panic("third")
		}
	}, func() bool { round++; return true })
}
