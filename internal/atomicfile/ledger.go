package atomicfile

import (
	"encoding/gob"
	"io"
	"os"
	"sync"
	"time"
)

// An entry is a line in the ledger through which one process tells another of its temporary files.
type entry struct {
	Path  string
	Keep  string // The name under which a crash leaves it; otherwise it is removed
	Gone  bool
	Ended bool // The process has called RemoveAll
}

// ReportTo makes this process write a ledger, from which [Follow] can clear up after its crash.
func ReportTo(w io.Writer) {
	temporary.Lock()
	defer temporary.Unlock()
	temporary.ledger = gob.NewEncoder(w)
}

// report needs the lock.
func report(e entry) {
	if temporary.ledger != nil {
		_ = temporary.ledger.Encode(e) // Without a reader, this process clears up alone.
	}
}

// Leftovers are the temporary files of another process.
type Leftovers struct {
	mu    sync.Mutex
	keep  map[string]string // By path
	ended bool
	read  chan struct{}
}

// Follow reads another process's ledger as it is written.
func Follow(ledger io.Reader) *Leftovers {
	l := &Leftovers{keep: map[string]string{}, read: make(chan struct{})}
	go func() {
		defer close(l.read)
		for d, e := gob.NewDecoder(ledger), (entry{}); d.Decode(&e) == nil; e = (entry{}) {
			l.mu.Lock()
			if l.keep[e.Path], l.ended = e.Keep, l.ended || e.Ended; e.Gone || e.Ended {
				delete(l.keep, e.Path)
			}
			l.mu.Unlock()
		}
	}()
	return l
}

// Wait waits a while for the ledger's end, and reports whether its process ended in good order.
func (l *Leftovers) Wait(limit time.Duration) (orderly bool) {
	select {
	case <-l.read:
	case <-time.After(limit):
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.ended
}

// Clear removes the leftovers. If keep is set, it spares the files for which [File.KeepAs] was called, and returns their names.
func (l *Leftovers) Clear(keep bool) (kept []string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for path, name := range l.keep {
		if keep && name != "" && keepAs(path, name) {
			kept = append(kept, name)
		} else {
			_ = os.RemoveAll(path) // Nothing more can be done for it.
		}
	}
	return kept
}

// keepAs renames a file, unless it is empty.
func keepAs(path, name string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0 && os.Rename(path, name) == nil
}
