package co2

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/internal/testenv"
)

const hour = 3600

func start[T any](t testing.TB, configure func(*T), opts ...sim.Option) *sim.Simulation[T] {
	t.Helper()
	s, err := sim.Start(configure, opts...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func step[T any](t testing.TB, s *sim.Simulation[T], h float64) {
	if err := s.Step(h); err != nil {
		t.Helper()
		t.Fatal(err)
	}
}

// until takes steps of h until the condition holds, and returns how long that took.
func until[T any](t *testing.T, s *sim.Simulation[T], h float64, condition func(*T) bool) float64 {
	t.Helper()
	begin := s.Time()
	for !condition(s.Model) {
		if step(t, s, h); s.Time() > begin+3*hour {
			t.Fatal("still waiting after three hours")
		}
	}
	return s.Time() - begin
}

func near(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.7g, want %.7g ± %.2g", name, got, want, tolerance)
	}
}

func liquidArrives(m *Unit) bool { return m.Mdot > 0 }

func TestTransportDelay(t *testing.T) {
	s := start[Unit](t, nil)
	m := s.Model
	step(t, s, 25)
	m.On = false
	step(t, s, 100)
	m.On = true
	near(t, "the rest of the delay", until(t, s, 0.01, liquidArrives), 15, 0.02)

	for _, c := range []struct{ rest, delay float64 }{{600, 0}, {hour + 1, 40}} {
		m.On = false
		step(t, s, c.rest)
		m.On = true
		near(t, fmt.Sprint("the delay after a rest of ", c.rest), until(t, s, 0.01, liquidArrives), c.delay, 0.02)
	}
}

func TestValveFlowAndPressuresMatchTheRig(t *testing.T) {
	s := start[Unit](t, nil)
	step(t, s, 600)
	m := s.Model
	near(t, "mdot", m.Mdot, 0.02425, 0.00065) // the seven runs had 0.0236 to 0.0249 kg/s
	near(t, "ECOP", m.ECOP, 665e3, 3e3)       // section 3.9, which sized the regulator
	near(t, "ECIP", m.ECIP, 900e3, 25e3)      // section 3.9
}

func TestPulsesFollowTheDuty(t *testing.T) {
	s := pulsing(t)
	m := s.Model
	until(t, s, 0.01, func(m *Unit) bool { return !m.EEVOpen })
	until(t, s, 0.01, func(m *Unit) bool { return m.EEVOpen })
	duty := m.Duty
	open := until(t, s, 0.01, func(m *Unit) bool { return !m.EEVOpen })
	shut := until(t, s, 0.01, func(m *Unit) bool { return m.EEVOpen })
	near(t, "the pulse", open, 6*duty, 0.02)
	near(t, "the period", open+shut, 6, 0.02)
}

func TestCycleSentry(t *testing.T) {
	for mode, lead := range map[int]float64{SentryFansOn: 0, SentryFansOff: 30} {
		s := start(t, func(m *Unit) { m.Mode, m.SetPoint, m.Tstart = mode, 273.15, 276 })
		m := s.Model
		until(t, s, 0.1, func(m *Unit) bool { return m.Phase == PhaseNull })
		near(t, "EAIT as Null begins", m.EAIT, 273.15, 0.01)
		if m.EEVOpen || m.FanOn != (mode == SentryFansOn) {
			t.Errorf("in Null of mode %d, eevOpen is %v and fanOn is %v", mode, m.EEVOpen, m.FanOn)
		}
		used := m.CO2Used
		until(t, s, 0.1, func(m *Unit) bool { return m.Phase != PhaseNull })
		near(t, "EAIT as Null ends", m.EAIT, 273.15+2.2, 0.01)
		near(t, "CO2 used in Null", m.CO2Used-used, 0, 0.005)
		if !m.FanOn {
			t.Errorf("the fans are off after Null of mode %d", mode)
		}
		near(t, "the fans' lead", until(t, s, 0.1, func(m *Unit) bool { return m.EEVOpen }), lead, 0.11)
	}
}

func TestDischargeAirFloor(t *testing.T) {
	for _, c := range []struct {
		name                string
		setPoint, start     float64
		use                 int
		inPullDown, limited bool
	}{
		{"fresh", 273.15, 273.15, FloorFresh, false, true},
		{"fresh without a floor", 273.15, 273.15, FloorNever, false, false},
		{"frozen", 248.15, 248.15, FloorFresh, false, false},
		{"frozen with a floor", 248.15, 248.15, FloorAlways, false, true},
		{"pull-down", 273.15, 290, FloorFresh, false, false},
		{"pull-down with a floor", 273.15, 278, FloorFresh, true, true},
	} {
		s := start(t, func(m *Unit) {
			m.SetPoint, m.Tstart, m.Qload = c.setPoint, c.start, 2000
			m.Controller.Floor.Use, m.Controller.Floor.InPullDown = c.use, c.inPullDown
		})
		step(t, s, 300)
		var mean float64
		for range 120 {
			step(t, s, 0.1)
			mean += s.Model.EAOT / 120
		}
		if floor := c.setPoint - 2.2; c.limited {
			near(t, c.name+": the mean of EAOT", mean, floor, 0.1)
		} else if mean > floor-1 {
			t.Errorf("%s: the mean of EAOT is %.2f K, want well below the floor of %.2f K", c.name, mean, floor)
		}
	}
}

func TestSetPointBeyondReachRunsFlatOut(t *testing.T) {
	for _, c := range []struct{ setPoint, load float64 }{{213.15, 0}, {248.15, 9e3}} {
		for mode := range 3 {
			for law := range 2 {
				s := start(t, func(m *Unit) { m.SetPoint, m.Qload, m.Mode, m.SuperheatControl = c.setPoint, c.load, mode, law })
				for range 20 {
					if step(t, s, 600); s.Model.Duty != 1 || !s.Model.EEVOpen {
						t.Fatalf("%+v, mode %d, law %d: the duty is %g at %g s", c, mode, law, s.Model.Duty, s.Time())
					}
				}
			}
		}
	}
}

// The box levels out just above the temperature at which the CO₂ boils.
func TestFlatOutForHoursInTheColdestAmbient(t *testing.T) {
	s := start(t, func(m *Unit) { m.SetPoint, m.Tamb, m.Tstart, m.Tank.Volume = 173.15, 223.15, 223.15, 2 })
	step(t, s, 12*hour)
	m := s.Model
	if m.Duty != 1 || m.CoilMode != CoilFlooded {
		t.Errorf("the duty is %g and the coil's mode %d", m.Duty, m.CoilMode)
	}
	near(t, "EAIT", m.EAIT, 222.52+1.5, 1.5) // CoolProp's saturation at 665 kPa, and a little for the fans' heat
}

func TestTankRunsOut(t *testing.T) {
	s := start(t, func(m *Unit) { m.Tank.Level = 0.1 })
	m := s.Model
	full := m.TankMass
	near(t, "a tenth of the tank", full, 0.033*1113.32, 0.04) // CoolProp's density at 1034 kPa
	near(t, "the time to empty", until(t, s, 1, func(m *Unit) bool { return m.TankMass == 0 }), full/m.Valve.Rated, 15)
	near(t, "the time for the line to drain", until(t, s, 0.1, func(m *Unit) bool { return m.Mdot == 0 }), 40, 1.1)
	step(t, s, 120)
	for range 24 {
		before := m.EAIT
		if step(t, s, hour); m.EAIT <= before || m.Capacity > 10 { // the metal warms too
			t.Fatalf("at %g s the box has gone from %g to %g K, and the coil takes %g W", s.Time(), before, m.EAIT, m.Capacity)
		}
	}
	if m.TankMass != 0 || m.CO2Used != full || m.CoilMode != CoilDry {
		t.Errorf("the tank holds %g kg, %g of %g kg are used, and the coil is in mode %d", m.TankMass, m.CO2Used, full, m.CoilMode)
	}
}

func TestBoxConductance(t *testing.T) {
	for door, conductance := range map[bool]float64{false: 405 / 13.2, true: 405/13.2 + 150} {
		// With no CO₂, a negative load takes the coil's place. The fans still run.
		s := start(t, func(m *Unit) {
			m.Tank.Level, m.Controller.Period = 0, 60
			m.DoorOpen, m.Tamb, m.Qload = door, 277.55+13.2, -251-13.2*conductance
		})
		step(t, s, 100*hour)
		near(t, "EAIT", s.Model.EAIT, 277.55, 0.02) // section 3.7.1
	}
}

func TestStandingTankBoilsOff(t *testing.T) {
	s := start(t, func(m *Unit) { m.On, m.Tank.BoilOff = false, 0.01 })
	step(t, s, 24*hour)
	near(t, "the share left", s.Model.TankMass/s.Model.Tank.StartMass, math.Exp(-0.01), 1e-6)
}

// loaded starts a round with a cold box and the larger tank.
func loaded(m *Unit) { m.Tstart, m.Tank.Volume = m.SetPoint, 0.43 }

// deliver runs one hour of a day. The ambient peaks at noon. From 8 to 16 h the
// door is open for three minutes of each half hour, with the unit off.
func deliver(t testing.TB, s *sim.Simulation[Unit]) {
	m := s.Model
	for second := range hour {
		m.DoorOpen = second%1800 >= 1620 && math.Abs(s.Time()-12*hour) < 4*hour
		m.On = !m.DoorOpen
		if second%60 == 0 {
			m.Tamb = 283.15 - 5*math.Cos(2*math.Pi*s.Time()/(24*hour))
		}
		step(t, s, 1)
	}
}

func TestDeliveryDayInConstantMemory(t *testing.T) {
	s := start(t, loaded)
	var hours int // none in the call with which AllocsPerRun warms up
	allocations := testenv.Allocations(func() {
		for range hours {
			deliver(t, s)
		}
		hours = 24
	})
	if allocations != 0 {
		t.Errorf("%g allocations in the day", allocations)
	}
	if m := s.Model; s.Time() != 24*hour || m.TankMass == 0 || math.Abs(m.EAIT-m.SetPoint) > 0.25 {
		t.Errorf("at %g s the tank holds %g kg and the box is at %g K", s.Time(), m.TankMass, m.EAIT)
	}
}

// runRandomUnit changes every input at random, and checks the stores of CO₂.
func runRandomUnit(t *testing.T, seed uint64) {
	var r *rand.Rand
	s := start(t, func(m *Unit) {
		r = rand.New(rand.NewPCG(seed, 1))
		m.Mode, m.SuperheatControl, m.Tstart = r.IntN(3), r.IntN(2), 223.15+r.Float64()*100
		m.Tank.Level, m.Tank.P, m.Line.Delay = 0.1*r.Float64(), 750e3+1e6*r.Float64(), 40*float64(r.IntN(2))
	})
	m := s.Model
	for range 20 {
		m.SetPoint, m.Tamb, m.Qload = m.EAIT+4-12*r.Float64(), 223.15+100*r.Float64(), 3000*r.Float64()
		m.On, m.DoorOpen = r.IntN(5) > 0, r.IntN(5) == 0
		used := m.CO2Used
		step(t, s, math.Pow(10, 3.5*r.Float64()-1))
		if m.CO2Used < used-dregs || m.TankMass < 0 || m.Line.Mass < -dregs || m.Line.Mass > m.Line.Capacity+dregs {
			t.Fatalf("at %g s: used %g then %g kg, with %g kg in the tank and %g kg in the line", s.Time(), used, m.CO2Used, m.TankMass, m.Line.Mass)
		}
	}
}

func TestUnitSurvivesRandomInputs(t *testing.T) {
	for seed := range uint64(20) {
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) { runRandomUnit(t, seed) })
	}
}

func TestStatesOutOfRangeAreNamed(t *testing.T) {
	for cause, load := range map[string]float64{"dry ice": -1e4, "is outside the range": 1e4} {
		s := start(t, func(m *Unit) { m.On, m.Qload = false, load })
		if err := s.Step(24 * hour); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("a load of %g W gives the error %v, want one about %s", load, err, cause)
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	for name, configure := range map[string]func(*Unit){
		"tank.p":               func(m *Unit) { m.Coil.Regulator.PFull = 1.1e6 },
		"coil.regulator.pFull": func(m *Unit) { m.Coil.Regulator.PFull = 600e3 },
		"coil.tube.bendRadius": func(m *Unit) { m.Coil.Tube.BendRadius = 0.002 },
		"box.liningUA":         func(m *Unit) { m.Box.UA = 500 },
	} {
		if _, err := sim.Start(configure); err == nil || !strings.Contains(err.Error(), name+" is ") {
			t.Errorf("a bad %s gives the error %v", name, err)
		}
	}
}
