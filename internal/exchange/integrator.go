// Package exchange integrates a Model Exchange instance of any tool with gofmu's solver.
package exchange

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/gofmu/gofmu/fmu/ode"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/text"
	"github.com/gofmu/gofmu/xml"
)

// Options describes a run. Times are in s.
type Options struct {
	host.Experiment
	Step float64 // Between results

	// Strict takes fmi2Error at a trial point for the end of the instance, as the standard does.
	// Otherwise the solver tries a shorter step, since OpenModelica says so for a failed assertion.
	Strict bool

	Inputs func(t float64) error                      // If not nil, sets the inputs that ramp
	Watch  func(call string, make func() error) error // If not nil, makes each call, or each step's calls
}

// An Integrator steps an instance. Between its calls the instance is at Time and States, in continuous-time mode unless Ended.
type Integrator struct {
	Course
	Ended bool // The FMU has asked to end the run

	o             Options
	in            *host.Instance
	config        ode.Config
	solver        *ode.Solver
	completes     bool      // The FMU wants to hear of each step
	refresh       []uint32  // A Real to read before the indicators, if the FMU needs that
	rates, number []float64 // Scratch
	broken        error     // The first error of the FMU that a shorter step cannot mend

	// recheck is the time from a crossing to a second event, or +Inf. OpenModelica solves its loops anew at an event, and
	// their rounding can put the crossing just ahead again. The indicator then has its new sign, and the switch is never made.
	recheck float64
}

// A Course is what an importer keeps beside an FMU's state.
type Course struct {
	Time   float64
	States []float64

	Next          float64 // Time of the next time event
	Origin, Limit float64 // Of the solver's last restart
	Changed       bool    // The solver must restart
	Solver        []byte  // Filled by Save
}

const maxIndicators = 1 << 20

// New returns an integrator for an instance. Call Start or Restore next.
func New(f *host.FMU, in *host.Instance, o Options) *Integrator {
	d := f.Description
	if o.Watch == nil {
		o.Watch = func(_ string, make func() error) error { return make() }
	}
	e := &Integrator{o: o, in: in, completes: !d.ModelExchange.CompletedIntegratorStepNotNeeded}
	span := o.Stop - o.Start
	e.recheck = math.Inf(1)
	if i := slices.IndexFunc(d.Variables, func(v xml.Variable) bool { return v.Type == xml.Real }); i >= 0 && f.FromOpenModelica() {
		e.refresh, e.recheck = []uint32{d.Variables[i].ValueReference}, 1e-9*span
	}
	e.config = ode.Config{
		Indicators: make([]string, max(0, min(d.EventIndicators, maxIndicators))),
		Tolerance:  min(o.Tolerance, 0.01), Span: span, Stride: min(o.Step, span/500),
	}
	for i := range e.config.Indicators {
		e.config.Indicators[i] = fmt.Sprint("number ", i+1)
	}
	states, _ := d.States()
	for _, v := range states {
		nominal := 1.0
		if v.Nominal != nil && usable(*v.Nominal) {
			nominal = math.Abs(*v.Nominal)
		}
		e.config.States, e.config.Nominal = append(e.config.States, text.Line(text.Shorten(v.Name, 200))), append(e.config.Nominal, nominal)
	}
	e.Course = Course{Time: o.Start, Next: math.Inf(1), States: make([]float64, len(states))}
	e.rates, e.number = make([]float64, len(states)), make([]float64, len(e.refresh))
	return e
}

func usable(nominal float64) bool { return math.Abs(nominal) > 0 && !math.IsInf(nominal, 0) }

// Start runs the first event iteration, after fmi2ExitInitializationMode.
func (e *Integrator) Start() error {
	if err := e.iterate(); err != nil || e.Ended {
		return err
	}
	// A nominal value that follows a parameter is not in the description.
	if nominals := e.rates; !e.o.Strict && len(nominals) > 0 && e.in.GetNominalsOfContinuousStates(nominals) == nil {
		for i, nominal := range nominals {
			if usable(nominal) {
				e.config.Nominal[i] = math.Abs(nominal)
			}
		}
	}
	return nil
}

// Advance integrates up to the target, through any events on the way and at the target itself.
// The FMU is not evaluated past limit, up to which the inputs are known.
func (e *Integrator) Advance(ctx context.Context, target, limit float64) error {
	for p := (pace{since: e.Time}); !e.Ended; {
		if math.Abs(e.Next-target) < 1e-9*e.o.Step {
			target = e.Next
		}
		if limit = max(limit, target); e.Time >= target {
			break
		}
		if err := cmp.Or(ctx.Err(), p.check(e.Time, target)); err != nil {
			return err
		}
		var stop ode.Stop
		err := e.o.Watch("the integration (fmi2GetDerivatives, fmi2GetEventIndicators or a setter)", func() (err error) {
			stop, err = e.step(target, min(limit, e.Next))
			return cmp.Or(e.broken, err)
		})
		if err != nil {
			return err
		}
		asked, err := e.complete()
		if err == nil && !e.Ended && (asked || stop == ode.AtCrossing || e.Time >= e.Next) {
			err = e.Event(nil)
		}
		if err != nil {
			return err
		}
		if p.work++; stop == ode.AtCrossing {
			p.work += crossingWork
			e.Next = min(e.Next, e.Time+max(e.recheck, 1e-13*math.Abs(e.Time)))
		}
	}
	return nil
}

// step goes to the target, an event or the end of the solver's step, whichever is first, and puts the FMU there.
func (e *Integrator) step(target, limit float64) (stop ode.Stop, err error) {
	if e.solver == nil {
		e.solver = ode.New(system{e}, e.config)
		e.Origin, e.Limit, e.Changed = e.Time, limit, false
		if err := e.solver.Start(e.Time, e.States, limit); err != nil {
			return stop, err
		}
	} else if e.Changed || limit != e.Limit {
		e.Origin, e.Limit, e.Changed = e.Time, limit, false
		e.solver.Restart(e.Time, e.States, limit)
	}
	// The solver takes a new step when it is asked for a time just past the last one's end.
	near := func() (before, after float64) {
		end := max(e.solver.Reached(), e.Time)
		gap := max(1e-15*math.Abs(end), 1e-11*(end-e.Origin), 1e-200)
		return end - gap, end + gap
	}
	goal, after := near()
	if goal <= e.Time {
		if e.Time, stop, err = e.solver.Advance(min(target, after), e.States); err != nil {
			return stop, err
		}
		goal, _ = near()
	}
	if goal >= limit-1e-10*(limit-e.Origin) {
		goal = limit
	}
	if goal = min(goal, target); stop == ode.AtTarget && goal > e.Time {
		if e.Time, stop, err = e.solver.Advance(goal, e.States); err != nil {
			return stop, err
		}
	}
	if e.completes { // OpenModelica records for its delays what it computed last.
		if err := (system{e}).Rates(e.Time, e.States, e.rates); err != nil {
			return stop, err
		}
	}
	return stop, e.moveTo(e.Time, e.States)
}

// complete tells the FMU that a step is accepted, and reports whether it asks for an event.
func (e *Integrator) complete() (asked bool, err error) {
	if e.completes {
		err = e.o.Watch("fmi2CompletedIntegratorStep", func() (err error) {
			asked, e.Ended, err = e.in.CompletedIntegratorStep()
			return err
		})
	}
	return asked, err
}

// pace notices an integration that would in effect never end. The solver's own guard sees only single steps here.
type pace struct {
	since float64
	work  int
}

const (
	paceWindow   = 200_000    // Steps between checks
	paceBudget   = 50_000_000 // Most steps that reaching one target may still need
	crossingWork = 10
)

func (p *pace) check(now, target float64) error {
	if p.work < paceWindow {
		return nil
	}
	if gain := now - p.since; (target-now)*paceWindow > gain*paceBudget {
		return fmt.Errorf("at t = %.9g s the solver has all but stalled, gaining %.3g s in its last many thousand steps and events: "+
			"look for chatter, or for an equation that switches without an event", now, gain)
	}
	*p = pace{since: now}
	return nil
}

// Save returns what Restore needs.
func (e *Integrator) Save() Course {
	c := e.Course
	if c.States = slices.Clone(c.States); e.solver != nil {
		c.Solver = e.solver.Save()
	}
	return c
}

// Restore takes a new integrator to where another was saved. The caller restores the FMU's state.
func (e *Integrator) Restore(c Course) error {
	if e.Course, e.States, e.Solver = c, slices.Clone(c.States), nil; c.Solver == nil {
		return nil
	}
	e.solver = ode.New(system{e}, e.config)
	return e.solver.Resume(c.Solver)
}
