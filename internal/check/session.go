package check

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/gofmu/gofmu/internal/exchange"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

// A session is one instance of either interface, whose calls go into the journal.
type session struct {
	*bench
	in       *host.Instance
	exchange *exchange.Integrator // Nil in co-simulation, and before initialisation
	t        float64
	ended    bool   // The FMU has asked to end the run
	said     string // Its latest warning
}

// instantiate makes an instance, with the description's GUID if guid is empty.
func (b *bench) instantiate(guid string) (*session, error) {
	s := &session{bench: b, t: b.experiment.Start}
	if _, err := b.fmu.Library(b.Kind); err != nil {
		return nil, err
	}
	b.journal.note("fmi2Instantiate")
	var err error
	s.in, err = b.fmu.Instantiate(host.Options{
		Kind: b.Kind, GUID: guid, Name: fmt.Sprint("check", len(b.sessions)+1),
		Log: func(m host.Message) {
			if m.Status == host.Warning {
				s.said = m.Text
			}
		},
	})
	if err != nil {
		return nil, err
	}
	b.sessions = append(b.sessions, s)
	return s, nil
}

// begin returns a new instance, ready to step.
func (b *bench) begin() (*session, error) {
	s, err := b.instantiate("")
	if err != nil {
		return nil, err
	}
	return s, s.initialise()
}

// renew returns an instance in place of s, as fmi2Instantiate leaves it.
func (s *session) renew() (*session, error) {
	if s.face.CanBeInstantiatedOnlyOncePerProcess {
		return s, s.reset()
	}
	s.free()
	return s.instantiate("")
}

func (s *session) free() {
	s.journal.note("fmi2FreeInstance")
	s.in.Free()
	s.sessions = slices.DeleteFunc(s.sessions, func(other *session) bool { return other == s })
}

// call makes one call into the FMU.
func (s *session) call(function string, f func() error) error {
	s.journal.note("%s at t = %.10g s", function, s.t)
	if err := f(); err != nil {
		return fmt.Errorf("at t = %.10g s: %w", s.t, err)
	}
	if s.in.Status() == host.Warning && s.warned == "" {
		s.warned = fmt.Sprintf("%s returned fmi2Warning at t = %.10g s", function, s.t)
		if s.said != "" {
			s.warned += ": " + s.said
		}
	}
	return nil
}

func (s *session) enterInitialisation() error {
	if err := s.call("fmi2SetupExperiment", func() error { return s.in.SetupExperiment(s.experiment) }); err != nil {
		return err
	}
	return s.call("fmi2EnterInitializationMode", s.in.EnterInitializationMode)
}

func (s *session) exitInitialisation() error {
	if err := s.call("fmi2ExitInitializationMode", s.in.ExitInitializationMode); err != nil || s.Kind == host.CoSimulation {
		return err
	}
	s.newIntegrator()
	return s.follow(s.exchange.Start())
}

func (s *session) newIntegrator() {
	experiment := s.experiment
	experiment.Tolerance = s.tolerance()
	s.exchange = exchange.New(s.fmu, s.in, exchange.Options{
		Experiment: experiment, Step: s.step, Strict: true,
		Watch: func(call string, make func() error) error {
			s.t = s.exchange.Time
			return s.call(call, make)
		},
	})
}

// follow takes the integrator's time and end, and passes on the error of its call.
func (s *session) follow(err error) error {
	s.t, s.ended = s.exchange.Time, s.exchange.Ended
	return err
}

func (s *session) initialise() error {
	if err := s.enterInitialisation(); err != nil {
		return err
	}
	return s.exitInitialisation()
}

func (s *session) terminate() error { return s.call("fmi2Terminate", s.in.Terminate) }

func (s *session) reset() error {
	err := s.call("fmi2Reset", s.in.Reset)
	s.t, s.ended, s.exchange = s.experiment.Start, false, nil
	return err
}

// advance takes one communication step, unless the FMU has ended the run.
func (s *session) advance(h float64) error {
	if s.ended {
		return nil
	}
	if s.exchange != nil {
		return s.follow(s.exchange.Advance(context.Background(), s.t+h, s.experiment.Stop))
	}
	err := s.call("fmi2DoStep", func() error { return s.in.DoStep(s.t, h) })
	var failure *host.Error
	if errors.As(err, &failure) && failure.Status == host.Discard {
		s.journal.note("fmi2GetBooleanStatus at t = %.10g s", s.t)
		if terminated, unknown := s.in.GetBooleanStatus(host.Terminated); terminated && unknown == nil {
			s.journal.note("fmi2GetRealStatus at t = %.10g s", s.t)
			if t, unknown := s.in.GetRealStatus(host.LastSuccessfulTime); unknown == nil && t > s.t && t <= s.t+h {
				s.t = t
			}
			s.ended = true
			return nil
		}
	}
	if err == nil {
		s.t += h
	}
	return err
}

// setInput sets an input during a run, in the mode that its variability asks for.
func (s *session) setInput(v *xml.Variable, x float64) error {
	if s.exchange != nil && v.Variability != xml.Continuous {
		return s.follow(s.exchange.Event(func() error { return s.write(v, x) }))
	}
	return s.write(v, x)
}

// moveInputs sets each Real input a fraction away from its start value.
func (s *session) moveInputs(fraction float64) error {
	move := func() error {
		for _, v := range s.movable() {
			if err := s.write(v, nudged(v, v.Start.Real, fraction)); err != nil {
				return err
			}
		}
		return nil
	}
	if s.exchange != nil {
		return s.follow(s.exchange.Event(move))
	}
	return move()
}

func (b *bench) movable() []*xml.Variable {
	return slices.DeleteFunc(slices.Clone(b.inputs), func(v *xml.Variable) bool { return v.Type != xml.Real || v.Start == nil })
}

// bookmark returns what an importer keeps beside an FMU's state.
func (s *session) bookmark() exchange.Course {
	if s.exchange != nil {
		return s.exchange.Save()
	}
	return exchange.Course{Time: s.t}
}

// restore gives the FMU a state, and goes back to the bookmark made with it.
func (s *session) restore(state host.State, at exchange.Course) error {
	s.t, s.ended = at.Time, false
	if err := s.call("fmi2SetFMUstate", func() error { return s.in.SetState(state) }); err != nil || s.Kind == host.CoSimulation {
		return err
	}
	s.newIntegrator()
	return s.exchange.Restore(at)
}
