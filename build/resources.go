package build

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// resourceDir returns the folder resources beside the model's source. It need not exist.
func (m *model) resourceDir() string {
	return filepath.Join(filepath.Dir(m.source.Position().Filename), "resources")
}

// resources reads the model's resources, by their names in the FMU. A model without Setup cannot
// use any, so it is built without a folder that cannot be packed.
func (b *builder) resources(m *model) (archive, error) {
	files, err := readResources(m.resourceDir())
	switch {
	case err == nil:
		return files, nil
	case m.source.HasSetup():
		return nil, fmt.Errorf("the resources of %s: %w", m.Info.Name, err)
	}
	b.warnf("%s is built without the folder resources: %v", m.Info.Name, err)
	return archive{}, nil
}

func readResources(dir string) (archive, error) {
	files := archive{}
	if info, err := os.Lstat(dir); errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() {
		return files, nil
	}
	parent, err := filepath.EvalSymlinks(filepath.Dir(dir))
	if err != nil {
		return nil, err
	}
	r := resourceReader{root: filepath.Join(parent, "resources"), files: files, folded: map[string]string{}}
	return files, r.add(dir, "resources", nil)
}

type resourceReader struct {
	root   string // With no link in it
	files  archive
	folded map[string]string // The names so far, in lower case
}

// add packs a file or a folder, or what a link leads to. Outer is the folders that it lies in.
func (r *resourceReader) add(file, name string, outer []string) error {
	target, err := filepath.EvalSymlinks(file)
	if err != nil {
		return fmt.Errorf("%s is a link that leads nowhere: %w", file, err)
	}
	info, err := os.Stat(target)
	relative, _ := filepath.Rel(r.root, target)
	switch other := r.folded[strings.ToLower(name)]; {
	case err != nil:
		return err
	case !filepath.IsLocal(relative):
		return fmt.Errorf("%s is a link that leads out of the folder resources, to %s: copy the file in", file, target)
	case slices.Contains(outer, target):
		return fmt.Errorf("%s is a link to a folder that holds it: remove it", file)
	case !utf8.ValidString(name) || strings.ContainsAny(name, `\:*?"<>|`) || strings.ContainsFunc(name, unicode.IsControl):
		return fmt.Errorf("%q has a name that cannot be unpacked on every system: rename it", file)
	case other != "":
		return fmt.Errorf("%s and %s would be one file on Windows and macOS: rename one", other, name)
	}
	r.folded[strings.ToLower(name)] = name
	if info.Mode().IsRegular() {
		r.files[name], err = os.ReadFile(target)
		return err
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is neither a file nor a folder: remove it", file)
	}
	entries, err := os.ReadDir(target)
	for i := 0; err == nil && i < len(entries); i++ {
		err = r.add(filepath.Join(file, entries[i].Name()), path.Join(name, entries[i].Name()), append(outer, target))
	}
	return err
}
