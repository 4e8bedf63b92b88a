package simulate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/params"
	"github.com/gofmu/gofmu/xml"
)

// ErrEnded is wrapped in the error of a run that the model itself brought to an early end.
var ErrEnded = errors.New("the model ended the run")

// Simulation is an initialised instance of either interface, and its inputs.
type Simulation struct {
	Instance *host.Instance
	Kind     host.Kind
	Time     float64
	Progress func(t float64) // if not nil, is called after each step

	e            Experiment
	face         face
	signals      []*signal
	variableStep bool    // otherwise every step is one stride long
	stride       float64 // the longest step
	strides      int64   // whole strides that are done
	warned       bool
	said, reason atomic.Pointer[string] // the FMU's latest message in this step, and what it gave as the reason for an end
}

// A face is the part of a simulation that differs between the interfaces.
type face interface {
	// start follows fmi2ExitInitializationMode.
	start() error
	// step gives the FMU its inputs and moves Time to end, or part of the way. No input changes course before end.
	step(ctx context.Context, end float64) error
	// hold stops the ramps where they are.
	hold() error
	// change makes a change of inputs in the mode that the interface asks for.
	change(set func() error) error
}

// Interface returns the interface through which an experiment runs an FMU.
func Interface(f *host.FMU, e Experiment) (host.Kind, error) {
	kind := host.CoSimulation
	switch d := f.Description; {
	case e.Interface != nil:
		kind = *e.Interface
	case d.CoSimulation == nil, d.ModelExchange != nil && f.FromOpenModelica(): // See coSimulation.start.
		kind = host.ModelExchange
	}
	if f.Interface(kind) == nil {
		return kind, fmt.Errorf("%s does not offer %s", f.Path, kind)
	}
	return kind, nil
}

// Start instantiates and initialises an FMU. Free the Instance when done, from the same goroutine.
func Start(f *host.FMU, e Experiment) (*Simulation, error) {
	if err := e.prepare(); err != nil {
		return nil, err
	}
	s, err := start(f, e, true)
	if errors.Is(err, errNoSlopes) {
		return start(f, e, false)
	}
	return s, err
}

func start(f *host.FMU, e Experiment, slopes bool) (*Simulation, error) {
	kind, err := Interface(f, e)
	if err != nil {
		return nil, err
	}
	library, err := f.Library(kind)
	if err != nil {
		return nil, err
	}
	library.CatchTerminate()
	s := &Simulation{Kind: kind, Time: e.Start, e: e, variableStep: true, stride: e.Step}
	for _, series := range e.Inputs {
		s.signals = append(s.signals, newSignal(series, e.Hold))
	}
	if s.Instance, err = f.Instantiate(host.Options{Kind: kind, Log: s.hear, Logging: e.Logging}); err != nil {
		return nil, err
	}
	if kind == host.ModelExchange {
		s.face = newModelExchange(s, f)
	} else {
		s.face = newCoSimulation(s, f, slopes)
	}
	if err := s.initialize(); err != nil {
		s.Instance.Free()
		return nil, fmt.Errorf("initialisation failed: %w", err)
	}
	return s, nil
}

// endWords come before the reason in the message of a gofmu model that stops.
const endWords = "the model ends the run: "

// hear passes a message on, and keeps it if it could be the reason for an end.
func (s *Simulation) hear(m host.Message) {
	if _, reason, ok := strings.Cut(m.Text, endWords); ok {
		s.reason.Store(&reason)
	} else if m.Status != host.Warning && !s.e.Logging {
		s.said.Store(&m.Text)
	}
	if s.e.Log != nil {
		s.e.Log(m)
	}
}

func (s *Simulation) initialize() error {
	e, in := &s.e, s.Instance
	var driven []params.Setting
	for _, g := range s.signals {
		g.value = g.initial(e.Start, e.slack(e.Start))
		driven = append(driven, params.Setting{Variable: g.series.Variable, Value: g.typed(g.value)})
	}
	// The standard has inputs set in initialisation mode, and all else before it.
	var before, during []params.Setting
	for _, setting := range params.Merge(e.Settings, driven) {
		if setting.Variable.Causality == xml.Input {
			during = append(during, setting)
		} else {
			before = append(before, setting)
		}
	}
	// FMUs refuse a step whose start and length add up to a rounding error past the stop.
	stop := e.Stop + 100*e.slack(e.Stop)
	if !s.variableStep {
		stop += s.stride // the last result may lie inside a step
	}
	for _, call := range []func() error{
		func() error {
			return in.SetupExperiment(host.Experiment{Start: e.Start, Stop: stop, Tolerance: e.Tolerance})
		},
		func() error { return apply(in, before) },
		in.EnterInitializationMode,
		func() error { return apply(in, during) },
		in.ExitInitializationMode,
		func() error { s.said.Store(nil); return s.face.start() },
	} {
		if err := call(); err != nil {
			return err
		}
	}
	return nil
}

// Advance steps to the time t, stopping at the end of each of the experiment's
// steps and wherever an input changes its course. An FMU that needs steps of
// one length goes on to the end of the step in which t lies.
func (s *Simulation) Advance(ctx context.Context, t float64) error {
	slack := s.e.slack(t)
	for s.Time < t-slack {
		if err := ctx.Err(); err != nil {
			return err
		}
		regular := s.nextStride()
		end, err := s.plan(regular, t, slack)
		if err != nil {
			return err
		}
		if err := s.Step(ctx, end); err != nil {
			return err
		}
		if s.Time >= regular-slack {
			s.strides++
		}
		if s.Progress != nil {
			s.Progress(s.Time)
		}
	}
	return nil
}

// nextStride returns the end of the current stride. It multiplies, so that no rounding adds up.
func (s *Simulation) nextStride() float64 {
	return s.e.Start + float64(float64(s.strides+1)*s.stride)
}

// plan moves the signals up to Time, and returns the time at which the next step ends.
func (s *Simulation) plan(regular, target, slack float64) (end float64, err error) {
	if end = regular; s.variableStep && target < regular+slack {
		end = target
	}
	for _, g := range s.signals {
		g.pass(s.Time + slack)
		if err := g.cursor.Err(); err != nil {
			return 0, err
		}
		if g.to.Time < end-slack && s.variableStep {
			end = g.to.Time
		} else if g.to.Time < end-slack && !s.warned {
			s.warned = true
			s.e.Warn(fmt.Sprintf("%s changes course at %.10g s, inside a step, and this FMU takes only steps of one length; a shorter --step follows it better",
				g.series.Variable.Name, g.to.Time))
		}
	}
	return end, nil
}

// Step takes one step towards end. After Hold, it gets there.
func (s *Simulation) Step(ctx context.Context, end float64) error {
	from := s.Time
	switch err := s.face.step(ctx, end); {
	case errors.Is(err, ErrEnded):
		reason, _ := s.Instance.Terminated()
		if said := cmp.Or(s.reason.Load(), s.said.Load()); reason == "" && said != nil {
			reason = *said
		}
		if reason != "" {
			reason = ": " + reason
		}
		return fmt.Errorf("%w at %.10g s%s", err, s.Time, reason)
	case err != nil:
		return fmt.Errorf("the step from %.10g s failed: %w", from, err)
	}
	if s.said.Load() != nil {
		s.said.Store(nil)
	}
	return nil
}

// Hold leaves the inputs where they are for good, for a caller that goes on with Set and Step.
func (s *Simulation) Hold() error {
	err := s.face.hold()
	s.signals = nil
	return err
}

// Set gives a Real input a new value.
func (s *Simulation) Set(v *xml.Variable, value float64) error {
	return s.face.change(func() error { return set(s.Instance, v, xml.Value{Real: value}) })
}
