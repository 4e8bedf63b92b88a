package instance

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// SetResources names the folder in which the model's Env looks for its resources.
func (in *Instance) SetResources(dir string) { in.resources = dir }

// Close runs the model's clean-ups. After it, only Reset and Restore make the instance usable again.
func (in *Instance) Close() {
	if in.prepared != nil && running.has(in.run.Mode) {
		in.run.Mode = Terminated
	}
	in.log.held = nil
	in.cleanUp()
	in.release()
}

func (in *Instance) cleanUp() {
	in.prepared = nil
	for len(in.cleanups) > 0 {
		last := in.cleanups[len(in.cleanups)-1]
		in.cleanups = in.cleanups[:len(in.cleanups)-1]
		if err := func() (err error) { defer rescue(&err); last(); return nil }(); err != nil {
			in.warn("in a clean-up, " + err.Error())
		}
	}
}

// preparation is the model as Setup left it, from which each initialisation begins.
type preparation struct {
	given []fmu.Value
	model *memory.Checkpoint
	extra extra // Setup may have ended the run
}

// freshen gives the model its start values, those of the settable variables from given, and what
// Setup has made. It runs no method but Defaults.
func (in *Instance) freshen(given []fmu.Value) (err error) {
	defer rescue(&err)
	if in.known = nothing; in.prepared == nil {
		err = in.object.Reset()
	} else {
		in.prepared.model.Rollback()
		err = in.object.Locate()
	}
	for i := 0; err == nil && i < len(given); i++ {
		in.write(in.index.settable[i], given[i])
	}
	return err
}

// prepare makes the model what Setup leaves of a fresh one with the given values. Setup runs only if
// it has not run with these parameters.
func (in *Instance) prepare(given []fmu.Value) error {
	if in.object.Setup == nil {
		return nil
	}
	if p := in.prepared; p != nil && in.sameParameters(p.given, given) {
		in.extra = p.extra
		return in.freshen(given) // A restore may have brought back a model from before Setup.
	}
	in.cleanUp()
	if err := in.freshen(given); err != nil {
		return err
	}
	err := in.invoke(in.object.Setup)
	in.release()
	if err != nil {
		return fmt.Errorf("setting up the model: %w", err)
	}
	if err := in.checkUntouched("Setup", given); err != nil {
		return err
	}
	in.prepared = &preparation{slices.Clone(given), memory.Mark(in.object.Root), in.extra}
	return nil
}

func (in *Instance) sameParameters(a, b []fmu.Value) bool {
	for i, ref := range in.index.settable {
		if in.model.Variables[ref].Role == fmu.Parameter && !same(a[i], b[i]) {
			return false
		}
	}
	return true
}

// host is the instance as the model's Event and Env reach it.
type host struct{ *Instance }

func (h host) Warn(text string) { h.warn(text) }

func (h host) Log(text string) {
	if h.log.events {
		h.logEvent(text)
	}
}

func (h host) Stop(reason string) {
	if !h.acting {
		panic(bind.Misuse("Stop is called from Derivatives or Outputs, which also run at trial points: add an indicator, and stop in Update"))
	}
	if !h.extra.Stopped {
		h.extra.Stopped, h.extra.Reason = true, reason
	}
}

func (h host) Resources() (string, error) {
	if h.resources == "" {
		return "", errors.New("the importer has given no local folder for the FMU's resources")
	}
	return h.resources, nil
}

func (h host) Cleanup(f func()) {
	if f != nil {
		h.cleanups = append(h.cleanups, f)
	}
}

func (h host) Added(r bind.Range) bool { return slices.ContainsFunc(h.added, r.Has) }
