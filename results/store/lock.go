package store

import (
	"errors"
	"fmt"
	"syscall"

	"github.com/gofrs/flock"
)

// Locks are the operating system's, so they die with their process. Lock files
// are never removed, which would race; tasks share 1,024 of them by key.

// TryLock claims a task for this process, unless another holder has it. Rarely,
// the holder is at work on another task that shares the lock.
func (s *Store) TryLock(key Key) (unlock func(), ok bool, err error) {
	lock := s.lock(fmt.Sprintf("%03x", int(key[0])<<2|int(key[1])>>6))
	ok, err = lock.TryLock()
	if unsupported(err) {
		return func() {}, true, nil // at worst a task runs twice, which is harmless
	}
	return func() { release(lock) }, ok, s.WriteError(err)
}

func (s *Store) lock(name string) *flock.Flock {
	return flock.New(s.path("locks", name), flock.SetPermissions(0o666))
}

// unsupported reports a file system without locks, as some clusters have.
func unsupported(err error) bool {
	return errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.ENOLCK)
}

func release(lock *flock.Flock) {
	_ = lock.Close() // the lock ends with the process in any case
}
