package co2

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/instance"
	"github.com/gofmu/gofmu/fmu/sim"
)

// listen starts a model, and collects what it logs.
func listen[T any](t *testing.T, configure func(*T)) (*sim.Simulation[T], *strings.Builder) {
	t.Helper()
	var log strings.Builder
	return start(t, configure, sim.Log(func(args ...any) { fmt.Fprintln(&log, args...) })), &log
}

func says(t *testing.T, log *strings.Builder, words string, times int) {
	t.Helper()
	if got := strings.Count(log.String(), words); got != times {
		t.Errorf("the log says %q %d times, want %d", words, got, times)
	}
}

// With no CO₂ and a vast heat capacity the air is constant but for the load, which makes it a ramp.
func TestSensorAndCargoLagTheAir(t *testing.T) {
	const slope, seconds = 1e-3, 2000
	for on, lag := range map[bool]float64{true: 32.3, false: 3880} {
		s := start(t, func(m *Unit) {
			m.On, m.Tank.Level, m.Box.AirCapacity, m.Qload = on, 0, 1e12, 1e12*slope
			m.Box.CargoCapacity, m.Box.CargoOffset, m.Box.CargoLag, m.Box.StillUA = 1e6, -10, 1000, m.Box.LiningUA/2
		}, sim.Tolerance(1e-9))
		step(t, s, seconds)
		m, cargoLag := s.Model, map[bool]float64{true: 1000, false: 2000}[on]
		behind := func(lag float64) float64 { return slope * lag * -math.Expm1(-seconds/lag) }
		near(t, "Tbox", m.Tbox, m.Tstart+slope*seconds, 1e-4)
		near(t, "EAIT", m.EAIT, m.Tbox-behind(lag), 1e-4)
		near(t, "Tcargo", m.Tcargo, m.Tbox-behind(cargoLag)-10*math.Exp(-seconds/cargoLag), 1e-4)
	}
}

func TestASealedBoxEndsAtItsMeanTemperature(t *testing.T) {
	s := start(t, func(m *Unit) { m.On, m.Box.UA, m.Box.CargoCapacity, m.Box.CargoOffset = false, 0, 2e6, -20 })
	step(t, s, 100*hour)
	m := s.Model
	all := m.Box.AirCapacity + m.Box.LiningCapacity + 2e6 + m.Coil.Wall.Mass*m.Coil.Wall.Cp
	near(t, "Tcargo", m.Tcargo, m.Tstart-20*2e6/all, 1e-3)
	near(t, "Tbox", m.Tbox, m.Tcargo, 1e-3)
}

func TestItKeepsALoadWarm(t *testing.T) {
	const outside, wanted = zeroCelsius - 17, zeroCelsius + 5
	for mode := range 3 {
		for from, settling := range map[float64]int{wanted: 0, outside: 30, zeroCelsius + 17: 30} {
			s := start(t, func(m *Unit) { m.Mode, m.Tamb, m.SetPoint, m.Tstart = mode, outside, wanted, from })
			m, worst := s.Model, 0.0
			for i := range 6 * 360 {
				if step(t, s, 10); i >= 6*settling {
					worst = max(worst, math.Abs(m.Tbox-wanted), math.Abs(m.EAIT-wanted))
				}
			}
			t.Logf("mode %d from %.0f K: within %.2f K, with %.1f kg of CO2", mode, from, worst, m.CO2Used)
			near(t, fmt.Sprintf("the worst error in mode %d from %g K", mode, from), worst, 0, 2.5)
			near(t, "the heating against the walls' loss", m.Qheat+m.Coil.Fan.heat(m.Tbox), m.Box.UA*(m.Tbox-outside), 1)
			near(t, "the discharge air", m.EAOT, m.Tbox+m.Qheat/m.Coil.port.airRate, 1e-3)
			if m.Phase != PhaseHeat || from < wanted && m.CO2Used > 0 {
				t.Errorf("mode %d from %g K ends in phase %d, with %g kg of CO2 used", mode, from, m.Phase, m.CO2Used)
			}
			m.Tamb = zeroCelsius + 30
			until(t, s, 10, func(m *Unit) bool { return m.Phase != PhaseHeat && m.Mdot > 0 && m.Qheat == 0 })
		}
	}
	s := start(t, func(m *Unit) { m.Tamb, m.SetPoint, m.Tstart, m.Heater.Use = outside, wanted, wanted, false })
	step(t, s, 60*hour)
	near(t, "a box with only its fans", s.Model.Tbox, outside+s.Model.Coil.Fan.heat(s.Model.Tbox)/s.Model.Box.UA, 0.01)
}

func TestTheDipAfterCoolingStartsNoHeating(t *testing.T) {
	for mode := range 3 {
		s := start(t, func(m *Unit) { m.Mode, m.SetPoint = mode, zeroCelsius })
		for range 2000 {
			if step(t, s, 2); s.Model.Phase == PhaseHeat {
				t.Fatalf("mode %d heats at %g s", mode, s.Time())
			}
		}
	}
}

func TestRefill(t *testing.T) {
	s, log := listen(t, func(m *Unit) { m.Tank.Level = 0.01 })
	m := s.Model
	step(t, s, 600)
	says(t, log, "tank is empty", 1)
	first, full := m.CO2Used, 0.33*1113.32 // CoolProp's density at 1034 kPa

	m.Refill = true
	near(t, "the time for the line to fill again", until(t, s, 0.1, liquidArrives), 40, 0.11)
	step(t, s, 560)
	near(t, "the tank after ten minutes", m.TankMass, full, 0.4)
	near(t, "the CO2 used meanwhile", m.CO2Used-first, 600*m.Valve.Rated, 0.01)

	m.Refill = false
	step(t, s, 100)
	near(t, "the tank after the station has gone", m.TankMass, m.Tank.FullMass-100*m.Valve.Rated, 1e-3)
	near(t, "all the CO2 used", m.CO2Used-first, 700*m.Valve.Rated, 0.01)
	says(t, log, "tank is empty", 1)

	_, log = listen(t, func(m *Unit) { m.Tank.Level = 0 })
	says(t, log, "tank is empty", 1)
}

func TestTheFloorWarnsWhenItHoldsTheBoxBack(t *testing.T) {
	for load, times := range map[float64]int{0: 0, 2000: 1} {
		s, log := listen(t, func(m *Unit) { m.SetPoint, m.Tstart, m.Qload = zeroCelsius, zeroCelsius, load })
		step(t, s, hour)
		says(t, log, "the discharge-air floor keeps the box from its set point", times)
	}
}

func TestUnusedSettingsAreNamed(t *testing.T) {
	for name, unused := range map[string]func(*Unit){
		"controller.temperature.gain": func(m *Unit) { m.Mode = SentryFansOn },
		"controller.floor.depth":      func(m *Unit) { m.Controller.Floor.Use = FloorNever },
		"controller.superheat.gain":   func(m *Unit) { m.SuperheatControl = SuperheatFeedForward },
		"heater.band":                 func(m *Unit) { m.Heater.Use = false },
		"controller.fanLead":          nil,
		"box.cargoLag":                nil,
	} {
		says(t, afterDoubling(t, name, unused), name, 1)
		if unused != nil {
			says(t, afterDoubling[Unit](t, name, nil), name, 0)
		}
	}
	says(t, afterDoubling[Evaporator](t, "coil.fan.power", nil), "coil.fan.power", 1)
}

// afterDoubling gives the warnings of a start at which a user has doubled a parameter.
func afterDoubling[T any](t *testing.T, name string, configure func(*T)) *strings.Builder {
	t.Helper()
	var log strings.Builder
	model, err := fmu.Declare(configure)
	if err != nil {
		t.Fatal(err)
	}
	in, err := instance.New(model, instance.CoSimulation, func(_ instance.Level, _, message string) { log.WriteString(message) })
	if err != nil {
		t.Fatal(err)
	}
	ref := slices.IndexFunc(model.Variables, func(v fmu.Variable) bool { return v.Name == name })
	if err := errors.Join(in.SetupExperiment(instance.Setup{}), in.SetReal([]uint32{uint32(ref)}, []float64{2 * model.Variables[ref].Start.Real}),
		in.EnterInitialization(), in.ExitInitialization()); err != nil {
		t.Fatal(err)
	}
	return &log
}

// Such a tube throttles the flow so far that the two-phase zone is about as short as a zone can be.
func TestNarrowTubesDoNotChatter(t *testing.T) {
	for _, diameter := range []float64{0.002, 0.0024, 0.0026, 0.0027, 0.0028, 0.003} {
		s := start(t, func(m *Unit) { m.Coil.Tube.Diameter = diameter })
		step(t, s, hour)
		m := s.Model
		near(t, "the flow in against the flow out", m.Mdot/m.Coil.port.flowOut, 1, 1e-3)
		near(t, "the inlet pressure of a tube that throttles", m.ECIP, m.Tank.P, 3e3)
	}
}

func TestSweepOverTheRound(t *testing.T) {
	for seed := range uint64(30) {
		var r *rand.Rand
		between := func(low, high float64) float64 { return low * math.Pow(high/low, r.Float64()) }
		s := start(t, func(m *Unit) {
			r = rand.New(rand.NewPCG(seed, 2))
			m.Mode, m.Tstart, m.Tank.Level, m.Tank.Volume = r.IntN(3), between(235, 320), float64(r.IntN(3))/2, between(1e-3, 0.4)
			m.Tank.FillTime, m.Sensor.Lag, m.Sensor.StillLag = between(1, 2000), between(0.01, 200), between(0.01, 1e4)
			m.Heater.Use, m.Heater.Conductance, m.Heater.Band, m.Heater.TWater = r.IntN(4) > 0, between(1, 2000), between(0.1, 10), between(304, 373)
			m.Box.CargoCapacity, m.Box.CargoLag, m.Box.CargoOffset = float64(r.IntN(2))*between(1, 1e8), between(1, 1e5), 20*r.Float64()-10
			m.Coil.Tube.Diameter = between(0.002, 0.02)
		})
		m := s.Model
		for range 15 {
			m.SetPoint, m.Tamb = clamp(m.EAIT+12*r.Float64()-6, 235, 330), between(235, 320)
			m.On, m.DoorOpen, m.Refill = r.IntN(6) > 0, r.IntN(5) == 0, r.IntN(3) == 0
			used := m.CO2Used
			if err := s.Step(between(0.1, 1500)); err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if m.CO2Used < used-dregs || m.TankMass < 0 || m.TankMass > m.Tank.FullMass || m.Line.Mass > m.Line.Capacity+dregs || m.Qheat < 0 {
				t.Fatalf("seed %d at %g s: used %g then %g kg, with %g kg in the tank and %g kg in the line", seed, s.Time(), used, m.CO2Used, m.TankMass, m.Line.Mass)
			}
		}
	}
}
