package mesh

import "container/heap"

// queue hands out its items highest priority first.
type queue[T any] []ranked[T]

type ranked[T any] struct {
	priority float64
	item     T
}

func (q queue[T]) Len() int           { return len(q) }
func (q queue[T]) Less(i, j int) bool { return q[i].priority > q[j].priority }
func (q queue[T]) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *queue[T]) Push(x any)        { *q = append(*q, x.(ranked[T])) }

func (q *queue[T]) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

func (q *queue[T]) add(priority float64, item T) { heap.Push(q, ranked[T]{priority, item}) }
func (q *queue[T]) next() T                      { return heap.Pop(q).(ranked[T]).item }
