package text

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
)

// OpenError words the failure to open a user's file, and suggests a
// neighbouring file if the name seems misspelt.
func OpenError(name string, err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	hint := ""
	if errors.Is(err, fs.ErrNotExist) {
		entries, _ := os.ReadDir(filepath.Dir(name))
		names := make([]string, len(entries))
		for i, entry := range entries {
			names[i] = entry.Name()
		}
		base := filepath.Base(name)
		if hint = Suggest(base, names); hint == "" && filepath.Ext(base) == "" {
			hint = Suggest(base+".fmu", names)
		}
	}
	return fmt.Errorf("cannot open %s: %w%s", name, err, hint)
}

// Choose returns the index of the sheet or table, of those in a file, that --sheet
// names or numbers. If it is empty, the file must have only one.
func Choose(what string, names []string, wanted string) (int, error) {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Quote(name)
	}
	switch {
	case len(names) == 0:
		return 0, fmt.Errorf("the file has no %s with values in it", what)
	case wanted == "" && len(names) == 1:
		return 0, nil
	case wanted == "":
		return 0, fmt.Errorf("the file has the %ss %s; choose one, as in --%[1]s %[3]s", what, List(quoted, 12), quoted[0])
	}
	if i := slices.Index(names, wanted); i >= 0 {
		return i, nil
	}
	if i := slices.IndexFunc(names, func(name string) bool { return Fold(name) == Fold(wanted) }); i >= 0 {
		return i, nil
	}
	if n, err := strconv.Atoi(wanted); err == nil && n >= 1 && n <= len(names) {
		return n - 1, nil
	}
	return 0, fmt.Errorf("the file has no %s %s; it has %s", what, Quote(wanted), List(quoted, 12))
}

// LimitWriter returns a writer that fails with tooMuch in place of passing a number of bytes.
func LimitWriter(w io.Writer, limit int64, tooMuch error) io.Writer {
	return &limitedWriter{w, limit, tooMuch}
}

type limitedWriter struct {
	out     io.Writer
	left    int64
	tooMuch error
}

func (w *limitedWriter) Write(data []byte) (int, error) {
	if w.left -= int64(len(data)); w.left < 0 {
		return 0, w.tooMuch
	}
	return w.out.Write(data)
}
