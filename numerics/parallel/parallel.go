// Package parallel shares a fixed number of threads between tasks and the loops
// inside them.
//
// A task holds one thread while it runs. Its loops borrow whichever threads are
// idle at that moment, so a long task speeds up as its neighbours finish.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"
)

// Pool is a budget of threads. A nil *Pool runs every loop on the caller.
type Pool struct {
	idle chan struct{}
	size int
}

// New returns a pool of the given number of threads, of which the caller is one.
func New(threads int) *Pool {
	threads = max(threads, 1)
	p := &Pool{idle: make(chan struct{}, threads), size: threads}
	for range threads - 1 {
		p.Release()
	}
	return p
}

// Size bounds the worker numbers that For passes: they are below it.
func (p *Pool) Size() int {
	if p == nil {
		return 1
	}
	return p.size
}

// Limit returns a view of the same budget whose loops use at most the given
// number of threads.
func (p *Pool) Limit(threads int) *Pool {
	return &Pool{idle: p.idle, size: min(p.size, max(threads, 1))}
}

// Acquire waits for a thread. A waiter is served before any loop.
func (p *Pool) Acquire(ctx context.Context) error {
	select {
	case <-p.idle:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Release gives a thread to the pool.
func (p *Pool) Release() { p.idle <- struct{}{} }

// For calls body(worker, i) once for each i below n, on the caller and on any
// idle threads. Calls with the same worker never overlap, so worker may index
// scratch space; results must not depend on it. A panic in body is raised again
// in the caller.
func (p *Pool) For(n int, body func(worker, i int)) {
	borrowed := p.borrow(min(n, p.Size()) - 1)
	if borrowed == 0 {
		for i := range n {
			body(0, i)
		}
		return
	}
	l := &loop{n: int64(n), body: body}
	l.running.Add(borrowed + 1)
	for worker := 1; worker <= borrowed; worker++ {
		go l.work(worker)
	}
	l.work(0)
	l.running.Wait()
	for range borrowed {
		p.Release()
	}
	if cause := l.panicked.Load(); cause != nil {
		panic(*cause)
	}
}

// borrow takes up to the given number of idle threads without waiting.
func (p *Pool) borrow(most int) int {
	for taken := range most {
		select {
		case <-p.idle:
		default:
			return taken
		}
	}
	return max(most, 0)
}

type loop struct {
	n        int64
	body     func(worker, i int)
	next     atomic.Int64
	running  sync.WaitGroup
	panicked atomic.Pointer[any]
}

func (l *loop) work(worker int) {
	defer l.running.Done()
	defer func() {
		if cause := recover(); cause != nil {
			l.panicked.CompareAndSwap(nil, &cause)
			l.next.Store(l.n)
		}
	}()
	for i := l.next.Add(1) - 1; i < l.n; i = l.next.Add(1) - 1 {
		l.body(worker, int(i))
	}
}
