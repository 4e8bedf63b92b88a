// Package atomicfile writes files that appear whole or not at all, and keeps
// track of temporary files and folders so that an interrupted program can
// remove them all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// File is a buffered file that takes its destination's place on Commit.
// Until then the destination is untouched.
type File struct {
	*bufio.Writer
	file   *os.File
	name   string // as the user gave it, for messages
	target string // the destination with links resolved; empty for a device or a pipe
	keep   string // see KeepAs
	done   bool
}

// Create starts a file that will replace path, creating its folder if need
// be. A device or a pipe, such as /dev/null, is written directly. Follow
// Create with a deferred Discard.
func Create(path string) (*File, error) {
	f := &File{name: path}
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir(), path != "" && os.IsPathSeparator(path[len(path)-1]):
		return nil, fmt.Errorf("cannot write %s: it is a folder; give a file name", path)
	case err == nil && !info.Mode().IsRegular():
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	default:
		err = f.createBeside(info)
	}
	if err != nil {
		return nil, f.fail(err)
	}
	f.Writer = bufio.NewWriterSize(f.file, 64<<10)
	return f, nil
}

// createBeside opens a temporary file in the destination's folder, with the
// permissions of the file that it will replace, if there is one.
func (f *File) createBeside(old fs.FileInfo) error {
	f.target = f.name
	if resolved, err := filepath.EvalSymlinks(f.name); err == nil {
		f.target = resolved
	}
	dir := filepath.Dir(f.target)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	_, err := track(func() (path string, err error) {
		path = filepath.Join(dir, ".gofmu-"+rand.Text()[:12]+".tmp")
		f.file, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		return path, err
	})
	if err == nil && old != nil {
		_ = f.file.Chmod(old.Mode().Perm()) // some file systems have no permissions
	}
	return err
}

// WriteAt overwrites bytes that were written earlier. A pipe cannot do that.
func (f *File) WriteAt(p []byte, offset int64) (int, error) {
	if err := f.Flush(); err != nil {
		return 0, err
	}
	return f.file.WriteAt(p, offset)
}

// Commit puts the finished file in place.
func (f *File) Commit() error {
	err := f.Flush()
	if err == nil && f.target != "" {
		err = f.file.Sync()
	}
	if closeErr := f.file.Close(); err == nil {
		err = closeErr
	}
	if err == nil && f.target != "" {
		err = os.Rename(f.file.Name(), f.target)
	}
	f.Discard()
	if err != nil {
		return f.fail(err)
	}
	return nil
}

// KeepAs gives the ending that is added to the destination's name if the file is never
// finished: by Abandon, or by the process that follows this one's ledger after a crash.
func (f *File) KeepAs(ending string) {
	if f.target != "" {
		f.keep = f.target + ending
		temporary.Lock()
		defer temporary.Unlock()
		report(entry{Path: f.file.Name(), Keep: f.keep})
	}
}

// Abandon leaves an unfinished file under the name that KeepAs gave. It returns that, or "" if nothing is kept.
func (f *File) Abandon() string {
	defer f.Discard()
	if f.done || errors.Join(f.Flush(), f.file.Close()) != nil || f.keep == "" || !keepAs(f.file.Name(), f.keep) {
		return ""
	}
	return f.keep
}

// Discard deletes the unfinished file. After Commit it does nothing.
func (f *File) Discard() {
	if f.done {
		return
	}
	f.done = true
	_ = f.file.Close()
	if f.target != "" {
		_ = Remove(f.file.Name())
	}
}

// fail words an error with the destination's name in place of the temporary one.
func (f *File) fail(err error) error {
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	} else if errors.As(err, &linkErr) {
		err = linkErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

// Write replaces path with what write produces, unless write fails.
func Write(path string, write func(io.Writer) error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if err := write(f); err != nil {
		return err
	}
	return f.Commit()
}

// WriteBytes replaces path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}
