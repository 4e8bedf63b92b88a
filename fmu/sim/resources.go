package sim

import (
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
)

var found sync.Map // From a model type to its resources

// findResources returns the folder resources beside the source of T's Setup method.
func findResources[T any]() string {
	if dir, ok := found.Load(reflect.TypeFor[T]()); ok {
		return dir.(string)
	}
	dir := "."
	if setup, ok := reflect.TypeFor[*T]().MethodByName("Setup"); ok {
		pc := setup.Func.Pointer()
		if file, _ := runtime.FuncForPC(pc).FileLine(pc); filepath.IsAbs(file) {
			dir = filepath.Dir(file)
		} else if out, err := exec.Command("go", "list", "-find", "-f", "{{.Dir}}", strings.TrimSuffix(reflect.TypeFor[T]().PkgPath(), "_test")).Output(); err == nil {
			dir = strings.TrimSpace(string(out)) // The program was built with -trimpath.
		}
		if _, err := os.Stat(dir); err != nil {
			dir = "."
		}
	}
	path, _ := filepath.Abs(filepath.Join(dir, "resources"))
	found.Store(reflect.TypeFor[T](), path)
	return path
}
