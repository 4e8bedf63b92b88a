// Package sim steps a model from plain Go, without cgo, with the solver and the checks of its FMU.
package sim

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
)

// Simulation is a running model.
type Simulation[T any] struct {
	// Model holds the values at the present time. Between steps, write its inputs and tunable
	// parameters directly.
	Model *T
	// Instance gives the rest of what an importer can do, such as snapshots and derivatives.
	Instance *instance.Instance
}

// Option changes the model's default experiment.
type Option func(*options)

type options struct {
	setup     instance.Setup
	log       instance.Logger
	resources string
}

// Tolerance sets the solver's relative tolerance.
func Tolerance(tolerance float64) Option { return func(o *options) { o.setup.Tolerance = tolerance } }

// StartTime sets the time at which the run begins.
func StartTime(t float64) Option { return func(o *options) { o.setup.Start = t } }

// Log sends warnings, events and the model's own messages to a function such as testing.T's Log.
func Log(log func(args ...any)) Option {
	return func(o *options) { o.log = func(_ instance.Level, _, message string) { log(message) } }
}

// Resources names the folder of the model's resources. The default is the folder resources beside
// the model's source or, where that is not known, in the working directory, as in a Go test.
func Resources(dir string) Option { return func(o *options) { o.resources = dir } }

// Start declares and initialises a model. Configure, which may be nil, changes parameters, start
// values and the lengths of slices; it may be called several times.
func Start[T any](configure func(*T), opts ...Option) (*Simulation[T], error) {
	model, err := fmu.Declare(configure)
	if err != nil {
		return nil, err
	}
	o := options{setup: instance.Setup{Start: model.Info.Experiment.Start}}
	for _, opt := range opts {
		opt(&o)
	}
	in, err := instance.New(model, instance.CoSimulation, o.log)
	if err != nil {
		return nil, err
	}
	if o.resources == "" {
		o.resources = findResources[T]()
	}
	in.SetResources(o.resources)
	for _, stage := range []func() error{
		func() error { return in.SetLogging(o.log != nil, nil) },
		func() error { return in.SetupExperiment(o.setup) },
		in.EnterInitialization,
		in.ExitInitialization,
	} {
		if err := stage(); err != nil {
			in.Close()
			return nil, err
		}
	}
	m, _ := in.Direct().(*T)
	return &Simulation[T]{Model: m, Instance: in}, nil
}

// Time returns the time reached, in s.
func (s *Simulation[T]) Time() float64 { return s.Instance.Time() }

// Step advances by h seconds with the inputs held. The length of a step does not change the results.
// If the model ends the run on the way, the error is [ErrStopped].
func (s *Simulation[T]) Step(h float64) error { return s.Instance.DoStep(s.Time(), h) }

// ErrStopped is what Step returns, with the model's reason, once the model has ended the run.
var ErrStopped = instance.ErrStopped

// Close runs the clean-ups that the model's Setup method has asked for.
func (s *Simulation[T]) Close() { s.Instance.Close() }
