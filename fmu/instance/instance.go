// Package instance runs one model through the life cycle that importers expect: set-up,
// initialisation, steps or events, snapshots. Model authors want package sim instead.
//
// No method panics. A refused call changes nothing and leaves the instance usable. Only a step or
// an event that the model cannot get through makes it [Failed]. Errors are returned, not logged.
// An instance may move between goroutines, but serves one at a time.
package instance

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/internal/bind"
	"github.com/gofmu/gofmu/fmu/ode"
)

// Kind says who integrates the model's equations.
type Kind int

// The kinds of instance. The numbers are stored in snapshots.
const (
	CoSimulation  Kind = iota // The instance does, in DoStep.
	ModelExchange             // The importer does.
)

func (k Kind) String() string {
	if k == ModelExchange {
		return "Model Exchange"
	}
	return "Co-Simulation"
}

// Instance is one running model.
type Instance struct {
	model  *fmu.Model
	kind   Kind
	index  *index
	object *bind.Object
	run    run
	extra  extra
	log    journal
	idle   idleness

	known    knowledge   // Which of the model's computed values go with its states and inputs,
	knownAt  float64     // and with this time
	handling bool        // An event is being handled.
	given    []fmu.Value // While initialised but not yet started: what the user had set
	solver   *ode.Solver // From the end of initialisation, in co-simulation with equations
	x        []float64   // The states at run.Time, while the solver tries others in the model
	shadow   []fmu.Value // After Direct: the guarded variables as the instance last left them
	origin   []fmu.Value // Once started: what given was
	derived  []fmu.Value // The calculated parameters as Initialize last gave them, or nil after a restore
	preview  *preview    // In event mode: how to take back an event that was handled for a get
	ports    []fmu.Value // Room for the outputs before an event
	acting   bool        // A method other than the equations is running
	added    []uintptr   // While an earlier build's state is opened: where the values lie that it lacked

	resources string
	prepared  *preparation // What Setup left
	cleanups  []func()
}

// run is what a snapshot holds of an instance besides its model and its solver. The names and
// types of its fields are part of the stored format.
type run struct {
	Mode        Mode
	Failure     string // Why the mode is Failed
	Start, Time float64
	Asked       float64 // The end of the last step by the importer's clock, which Time may have passed for a time event
	Tolerance   float64
	Next        float64 // The next time event, or +Inf
	Changed     bool    // The solver must restart
	Pending     bool    // A discrete input or tunable parameter has changed since the last event
	Ramps       []ramp  // Derivatives of inputs, for the next step
	Slopes      []ramp  // Derivatives of inputs at the end of the last step
	Crossings   []crossing
}

// extra is the rest of a run, which the first release did not store. Its zero value is a run that
// is under way. The names and types of its fields are part of the stored format.
type extra struct {
	Unmoved bool // No time has passed since initialisation, so it can be done again
	Opening bool // The first event is not yet shown, so outputs with start values still have those
	Jumped  bool // In Model Exchange: the states or the next time event have changed, and the importer has not been told
	Stopped bool // The model has ended the run
	Reason  string
}

// New makes an instance of a model, at its start values. The logger may be nil. If the model has a
// Setup method, call Close in the end.
func New(model *fmu.Model, kind Kind, log Logger) (in *Instance, err error) {
	defer rescue(&err)
	object, err := model.Bind()
	switch {
	case err != nil:
		return nil, err
	case kind != CoSimulation && kind != ModelExchange:
		return nil, fmt.Errorf("unknown kind of instance %d", kind)
	case kind == ModelExchange && model.SelfStepping:
		return nil, fmt.Errorf("%s steps itself, so it has no equations for Model Exchange: use Co-Simulation", model.Info.Name)
	}
	in = &Instance{model: model, kind: kind, index: newIndex(model), object: object, log: journal{sink: log}}
	in.x = make([]float64, len(object.States.At))
	in.begin()
	return in, nil
}

// begin forgets the run.
func (in *Instance) begin() {
	e := in.model.Info.Experiment
	in.run = run{
		Start: e.Start, Time: e.Start, Tolerance: e.Tolerance, Next: math.Inf(1),
		Ramps: make([]ramp, 0, in.index.rampable), Slopes: make([]ramp, 0, in.index.rampable),
		Crossings: make([]crossing, len(in.model.Indicators)),
	}
	in.extra, in.log.held, in.log.ended = extra{}, nil, false
	in.known, in.given, in.origin, in.derived, in.preview, in.solver = nothing, nil, nil, nil, nil, nil
	in.object.Agenda.Host, in.object.Agenda.Ignored, in.idle = host{in}, nil, idleness{}
}

// Mode returns where the instance stands in its life cycle.
func (in *Instance) Mode() Mode { return in.run.Mode }

// Time returns the time that the instance has reached.
func (in *Instance) Time() float64 { return in.run.Time }

// Stopped reports whether the model has ended the run.
func (in *Instance) Stopped() bool { return in.extra.Stopped }

// Setup describes a run. It has no stop time, because importers overshoot theirs.
type Setup struct {
	Start     float64 // Start time in s.
	Tolerance float64 // Relative tolerance of the solver, below 1. Zero means the model's default.
}

// SetupExperiment replaces the model's default experiment.
func (in *Instance) SetupExperiment(s Setup) error {
	if err := in.allow(&callSetup); err != nil {
		return err
	}
	if !finite(s.Start) {
		return fmt.Errorf("the start time is %g: it must be finite", s.Start)
	}
	if !(s.Tolerance >= 0 && s.Tolerance < 1) {
		return fmt.Errorf("the tolerance is %g: it must be between 0 and 1", s.Tolerance)
	}
	if err := in.rewind(); err != nil {
		return err
	}
	in.run.Start, in.run.Time = s.Start, s.Start
	in.run.Tolerance = cmp.Or(s.Tolerance, in.model.Info.Experiment.Tolerance)
	return nil
}

// Terminate ends the run. Values can still be read.
func (in *Instance) Terminate() error {
	if err := in.allow(&callTerminate); err != nil {
		return err
	}
	switch in.run.Mode {
	case Terminated, Failed:
		return nil
	case Initializing: // importers clean up this way after an initialisation that failed
		if err := in.refresh(); err != nil {
			in.run.Mode, in.run.Failure = Failed, err.Error()
		}
		in.origin, in.given = in.given, nil
		in.release()
	default:
		if err := in.takeBack(); err != nil {
			return in.fail(err)
		}
		in.logWork()
	}
	in.extra.Unmoved = false
	if in.run.Mode != Failed {
		in.run.Mode = Terminated
	}
	return nil
}

// Reset returns the instance to what New made. The choice of log categories and the resources stay.
func (in *Instance) Reset() (err error) {
	defer rescue(&err)
	in.Close()
	in.begin()
	in.log.warned, in.log.idle, in.log.counts = nil, nil, nil
	return in.object.Reset()
}

// fail ends the run for the given cause.
func (in *Instance) fail(cause error) error {
	in.run.Mode, in.run.Failure, in.preview = Failed, cause.Error(), nil
	in.release()
	return cause
}

// now puts the time before an error of the model.
func (in *Instance) now(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("at t = %.9g s: %w", in.run.Time, err)
}

func finite(v float64) bool { return v-v == 0 }

// ErrStopped is what DoStep returns once the model has ended the run, which is no failure. The
// instance's time is that of the end, and its values can be read.
var ErrStopped = errors.New("the model ends the run")

// ErrDiscarded marks an error of Model Exchange at a point that the importer's solver has only
// tried. The instance stays usable, and the solver may try a shorter step.
var ErrDiscarded = errors.New("the trial point is discarded")

var errSelfStepping = errors.New("the model steps itself, so it has no equations to differentiate or to interpolate inputs for")
