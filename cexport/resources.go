package cexport

import (
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

// resourceFolder turns the URI that an importer gives into a path, or into "" if it is not local.
// Importers write from one to four slashes, some do not encode the path, and some give a plain
// path, or that of the FMU's own folder. So the first reading that exists counts.
func resourceFolder(uri string) string {
	path, isFile := strings.CutPrefix(uri, "file:")
	if !isFile && !filepath.IsAbs(uri) {
		return ""
	}
	local := path
	if isFile {
		local = "/" + strings.TrimLeft(strings.TrimPrefix(path, "//localhost/"), `/\`)
	}
	spellings := []string{local}
	if runtime.GOOS == "windows" && isFile { // A drive, or else a server
		spellings = []string{local[1:], "/" + local}
	}
	var readings []string
	for _, spelling := range spellings {
		if decoded, err := url.PathUnescape(spelling); err == nil && isFile {
			readings = append(readings, decoded)
		}
		readings = append(readings, spelling)
	}
	for _, dir := range readings {
		if _, err := os.Stat(filepath.Join(dir, "modelDescription.xml")); err == nil && filepath.Base(dir) != "resources" {
			return filepath.Join(dir, "resources")
		}
		if _, err := os.Stat(dir); err == nil {
			return filepath.Clean(dir)
		}
	}
	return filepath.Clean(readings[0])
}
