package atomicfile

import (
	"encoding/gob"
	"errors"
	"os"
	"sync"
)

// temporary holds every temporary file and folder that is still on disk.
var temporary = struct {
	sync.Mutex
	paths  map[string]bool
	closed bool
	ledger *gob.Encoder // may be nil
}{paths: map[string]bool{}}

// track creates something temporary under the lock, so that RemoveAll cannot
// run between its creation and its registration.
func track(create func() (string, error)) (string, error) {
	temporary.Lock()
	defer temporary.Unlock()
	if temporary.closed {
		return "", errors.New("the program is ending")
	}
	path, err := create()
	if err != nil {
		return "", err
	}
	temporary.paths[path] = true
	report(entry{Path: path})
	return path, nil
}

// TempDir is os.MkdirTemp for a folder that RemoveAll knows of. Delete it with Remove.
func TempDir(dir, pattern string) (string, error) {
	return track(func() (string, error) { return os.MkdirTemp(dir, pattern) })
}

// Remove deletes a folder made by TempDir.
func Remove(path string) error {
	temporary.Lock()
	defer temporary.Unlock()
	if err := os.RemoveAll(path); err != nil {
		return err
	}
	delete(temporary.paths, path)
	report(entry{Path: path, Gone: true})
	return nil
}

// RemoveAll deletes every unfinished file and temporary folder, and refuses
// new ones. A program calls it last, from any goroutine.
func RemoveAll() {
	temporary.Lock()
	defer temporary.Unlock()
	temporary.closed = true
	for path := range temporary.paths {
		_ = os.RemoveAll(path) // nobody is left to tell
	}
	clear(temporary.paths)
	report(entry{Ended: true})
}
