package fmu

import (
	"fmt"
	"path/filepath"
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// Env is passed to a model's Setup method, and is its way to files and to the importer. Keep it in
// a field to warn, log or stop from Initialize or Step; saved states leave that field out.
type Env struct{ host bind.Host }

func init() { memory.Uncaptured = reflect.TypeFor[*Env]() }

// Resource returns the path of a file in the folder resources beside the model's source, which the
// build packs into the FMU. The name uses slashes. If it leads out of the folder, or if the
// importer has not said where that is, the calling method fails.
func (e *Env) Resource(name string) string {
	if !filepath.IsLocal(filepath.FromSlash(name)) {
		panic(bind.Misuse(fmt.Sprintf("the resource %q is not inside the folder resources", name)))
	}
	dir, err := e.host.Resources()
	if err != nil {
		panic(bind.Misuse(fmt.Sprintf("the resource %q cannot be found: %v", name, err)))
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Cleanup has f called once, when the instance is reset or freed or before Setup runs again, also
// after an error. The last one added is called first.
func (e *Env) Cleanup(f func()) { e.host.Cleanup(f) }

// Log is [Event.Log]. Like Warn and Stop, it does nothing on a nil Env.
func (e *Env) Log(message string) {
	if e != nil && e.host != nil {
		e.host.Log(message)
	}
}

// Warn is [Event.Warn].
func (e *Env) Warn(text string) {
	if e != nil && e.host != nil {
		e.host.Warn(text)
	}
}

// Stop is [Event.Stop]. From Step it ends the run at the end of that step. Derivatives and Outputs
// cannot stop a run, since they are also called at points that it never reaches.
func (e *Env) Stop(reason string) {
	if e != nil && e.host != nil {
		e.host.Stop(reason)
	}
}
