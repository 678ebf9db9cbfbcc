package store

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"
)

// Lease shields a run from [Store.Collect] until the run knows which keys it
// needs: all results of the run's ops are kept. The lease of a killed run goes on
// shielding them until a later run of the same names ends.
type Lease struct {
	store *Store
	path  string
	lock  *flock.Flock
	terms terms
}

type terms struct {
	Runs    []string  `json:"runs"`
	Ops     []string  `json:"ops"`
	Started time.Time `json:"started"`
}

// Begin takes a lease for the named runs, one for each experiment and profile.
// It waits for a collection that is under way.
func (s *Store) Begin(runs, ops []string) (*Lease, error) {
	gate := s.lock("collect")
	if err := gate.RLock(); err != nil && !unsupported(err) {
		return nil, s.WriteError(err)
	}
	defer release(gate)
	l := &Lease{store: s, path: s.path("leases", rand.Text()+".json"), terms: terms{runs, ops, time.Now().UTC()}}
	text, err := json.Marshal(l.terms)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(l.path), 0o777); err != nil {
		return nil, s.WriteError(err)
	}
	l.lock = leaseLock(l.path)
	if err := l.lock.Lock(); err != nil && !unsupported(err) {
		return nil, s.WriteError(err)
	}
	if err := s.write(l.path, text, false); err != nil {
		release(l.lock)
		return nil, err
	}
	return l, nil
}

func leaseLock(path string) *flock.Flock {
	return flock.New(path+".lock", flock.SetPermissions(0o666))
}

// Keep records the keys that a run needs, in place of those of the previous run
// of that name; or, if the run is not complete, beside them.
func (l *Lease) Keep(run string, keys []Key, complete bool) error {
	path := l.store.path("runs", ID(sha256.Sum256([]byte(run))).String())
	old, _ := os.ReadFile(path) // absent on the first run
	if !complete {
		keys = append(keysOfRun(old), keys...)
		slices.SortFunc(keys, func(a, b Key) int { return bytes.Compare(a[:], b[:]) })
		keys = slices.Compact(keys)
	}
	text, err := json.Marshal(run)
	if err != nil {
		return err
	}
	text = slices.Grow(text, 65*len(keys)+1)
	for _, key := range keys {
		line, _ := key.MarshalText() // cannot fail
		text = append(append(text, '\n'), line...)
	}
	if text = append(text, '\n'); bytes.Equal(text, old) {
		return nil
	}
	return l.store.write(path, text, true)
}

func keysOfRun(text []byte) (keys []Key) {
	for line := range bytes.Lines(text) {
		var key Key
		if key.UnmarshalText(bytes.TrimSpace(line)) == nil {
			keys = append(keys, key)
		}
	}
	return keys
}

// End gives the lease up. A complete run also ends the leases that killed runs of
// the same names left.
func (l *Lease) End(complete bool) error {
	release(l.lock)
	err := dropLease(l.path)
	for _, other := range l.store.leases() {
		covered := !slices.ContainsFunc(other.Runs, func(run string) bool { return !slices.Contains(l.terms.Runs, run) })
		if complete && covered && !other.live {
			err = errors.Join(err, dropLease(other.path))
		}
	}
	return l.store.WriteError(err)
}

func dropLease(path string) error {
	return errors.Join(removeIfThere(path), removeIfThere(path+".lock"))
}

type foundLease struct {
	terms
	path string
	live bool
}

func (s *Store) leases() (found []foundLease) {
	for _, path := range s.list("leases", false) {
		l := foundLease{path: path}
		if filepath.Ext(path) != ".json" {
			continue
		}
		if text, err := os.ReadFile(path); err != nil || json.Unmarshal(text, &l.terms) != nil {
			continue
		}
		lock := leaseLock(path)
		free, _ := lock.TryRLock() // a lease that cannot be tried counts as live
		release(lock)
		l.live = !free
		found = append(found, l)
	}
	return found
}
