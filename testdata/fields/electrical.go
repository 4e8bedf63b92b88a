package fields

import (
	"math"
	"math/cmplx"
	"time"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/lookup"
	"github.com/gofmu/gofmu/models/solve"
)

// Battery is a Thevenin cell that ends the run at its cut-off voltage.
type Battery struct {
	I        float64 `fmu:"input" unit:"A" start:"2"`
	Capacity float64 `fmu:"parameter" unit:"C" display:"Ah" start:"2 Ah"`
	SOC      float64 `fmu:"state,output" unit:"1" display:"%" start:"100 %"`
	Vrc      float64 `fmu:"state" unit:"V" nominal:"0.01"`
	V        float64 `fmu:"output" unit:"V"`
	Margin   float64 `fmu:"indicator"`

	ocv lookup.Table
}

func (*Battery) Info() fmu.Info { return lasting(7200, 60) }

func (b *Battery) Setup(*fmu.Env) (err error) {
	b.ocv, err = lookup.New([]float64{0, 0.1, 0.9, 1}, []float64{2.8, 3.4, 4, 4.2}, lookup.Linear, lookup.Extend)
	return err
}

func (b *Battery) Derivatives(_ float64, d *Battery) {
	d.SOC = -b.I / b.Capacity
	d.Vrc = (b.I - b.Vrc/0.02) / 1000
}

func (b *Battery) Outputs(float64) {
	b.V = b.ocv.At(b.SOC) - b.Vrc - 0.03*b.I
	b.Margin = b.V - 3
}

func (b *Battery) Update(_ float64, ev *fmu.Event) {
	if b.Margin <= 0 {
		ev.Stop("the cell is empty")
	}
}

// Rectifier charges a capacitor from the mains through a diode and a resistor.
type Rectifier struct {
	Vc float64 `fmu:"state,output" unit:"V"`
	Id float64 `fmu:"output" unit:"A"`
}

func (*Rectifier) Info() fmu.Info { return lasting(0.1, 1e-3) }

func (c *Rectifier) Derivatives(t float64, der *Rectifier) error {
	across := 10*math.Sin(2*math.Pi*50*t) - c.Vc
	shockley := func(v float64) float64 { return 1e-12 * math.Expm1(v/0.026) }
	vd, err := solve.Root("the diode's voltage", -50, 2, func(v float64) float64 { return v + 10*shockley(v) - across })
	if err != nil {
		return err
	}
	c.Id = shockley(vd)
	der.Vc = (c.Id - c.Vc/1000) / 100e-6
	return nil
}

// Buck is a switched converter at 100 kHz.
type Buck struct {
	Duty float64 `fmu:"input" min:"0" max:"1" start:"0.4"`
	IL   float64 `fmu:"state,output" unit:"A"`
	Vout float64 `fmu:"state,output" unit:"V"`
	Gate bool    `fmu:"output"`

	carrier fmu.Clock
	off     float64
}

func (*Buck) Info() fmu.Info { return lasting(1e-3, 1e-5) }

func (c *Buck) Derivatives(_ float64, der *Buck) {
	var vsw float64
	if c.Gate {
		vsw = 12
	}
	*der = Buck{IL: (vsw - c.Vout) / 100e-6, Vout: (c.IL - c.Vout/5) / 47e-6}
}

func (c *Buck) Update(t float64, ev *fmu.Event) {
	if c.carrier.Tick(ev, 1e-5) {
		c.off = t + c.Duty*1e-5
	}
	c.Gate = !ev.Reached(c.off)
}

// Stator is a three-phase winding in a rotating frame, written with complex numbers.
type Stator struct {
	R, L   float64 `fmu:"parameter" start:"0.5"`
	Id, Iq float64 `fmu:"state" unit:"A"`
	Amps   float64 `fmu:"output" unit:"A"`

	z complex128
}

func (*Stator) Info() fmu.Info        { return lasting(2, 0.01) }
func (s *Stator) Initialize(float64)  { s.z = complex(s.R, 10*s.L) }
func (s *Stator) current() complex128 { return complex(s.Id, s.Iq) }
func (s *Stator) Outputs(float64)     { s.Amps = cmplx.Abs(s.current()) }

func (s *Stator) Derivatives(_ float64, der *Stator) {
	rate := (100 - s.z*s.current()) / complex(s.L, 0)
	der.Id, der.Iq = real(rate), imag(rate)
}

// Photodiode integrates a 2 ns pulse of light on a picofarad.
type Photodiode struct {
	Q float64 `fmu:"state" unit:"C" nominal:"1e-12"`
	V float64 `fmu:"output" unit:"V"`

	lit bool
}

func (*Photodiode) Info() fmu.Info    { return lasting(10e-9, 1e-10) }
func (p *Photodiode) Outputs(float64) { p.V = p.Q / 1e-12 }

func (p *Photodiode) Derivatives(_ float64, der *Photodiode) {
	der.Q = -p.Q / 5e-9
	if p.lit {
		der.Q += 1e-3
	}
}

func (p *Photodiode) Update(_ float64, ev *fmu.Event) { p.lit = ev.Reached(1e-9) && !ev.Reached(3e-9) }

// Meter bills a kilowatt by the calendar, from Friday 1 March 2024: weekdays from 7 to 19 h cost more.
type Meter struct {
	Cost  float64 `fmu:"state,output"`
	Price float64 `fmu:"output,discrete"`
	Day   string  `fmu:"output"`

	hourly fmu.Clock
}

func (*Meter) Info() fmu.Info                      { return lasting(31*86400, 86400) }
func (m *Meter) Derivatives(_ float64, der *Meter) { der.Cost = m.Price / 3600 }

func (m *Meter) Update(t float64, ev *fmu.Event) {
	if m.hourly.Tick(ev, 3600) {
		now := time.Date(2024, time.March, 1, 0, 0, int(math.Round(t)), 0, time.UTC)
		m.Day, m.Price = now.Weekday().String(), 0.1
		if day, hour := now.Weekday(), now.Hour(); day != time.Saturday && day != time.Sunday && hour >= 7 && hour < 19 {
			m.Price = 0.3
		}
	}
}
