package calorimeter

import (
	"math"

	"github.com/gofmu/gofmu/models/heat"
)

// readings are all that the meter is told of the reactor.
type readings struct {
	reactor, sensor float64 // Treactor and Tsensor, K
	bottom, wall    float64 // Qsensor and Qwall, W
	mass            float64 // of the fluid, kg
}

// Meter finds the reaction's heat from a balance over the fluid and all that lies above the sensor's core:
//
//	reaction = Qsensor + Qwall − the dose's heat + d(stored heat)/dt
//
// It reports that through a first-order filter, which spares it the derivative.
type Meter struct {
	Lag     float64 `fmu:"parameter" name:"lag" unit:"s" min:"0" start:"10"` // Time constant of the filter on Qmeasured
	Stored  float64 `fmu:"state" name:"stored" unit:"J" nominal:"1000"`      // Heat stored since the start, less lag times Qmeasured
	Tbottom float64 `fmu:"state" unit:"K" display:"degC" nominal:"300"`      // Estimated mean temperature of the inner bottom, which has no thermometer

	origin            float64 // the temperature from which heat counts, K
	specificHeat      float64
	bottom, top, core float64 // heat capacities of the inner bottom and of two layers of the sensor, J/K
	coreResistance    float64
	share             float64 // where the inner bottom rests, from 0 at the core's top to 1 at the fluid
	following, filter float64 // reciprocal time constants of Tbottom and of the filter
}

// calibrate takes the constants of the plant, which is at rest with the readings r.
func (m *Meter) calibrate(p *Plant, f Filling, r readings) error {
	if err := positive("lag", m.Lag); err != nil {
		return err
	}
	area := math.Pi * p.Radius * p.Radius
	capacity := func(s *heat.Plate) float64 { return s.Density * s.SpecificHeat * s.Thickness * area }
	m.bottom, m.top, m.core = capacity(&p.InnerBottom), capacity(&p.Sensor.Top), capacity(&p.Sensor.Core)
	m.origin, m.specificHeat, m.coreResistance, m.filter = r.reactor, f.SpecificHeat, p.Sensor.Core.Resistance(), 1/m.Lag

	// Tbottom's time constant is the mean delay with which a conducting plate follows its two sides.
	plate := p.InnerBottom.Resistance()
	middle := p.Sensor.Top.Resistance() + p.Paste.Resistance() + plate/2
	m.share = middle / (middle + plate/2 + p.bottomFilm)
	m.following = 1 / (m.bottom * (middle*(1-m.share) - plate/6))

	m.settle(p, r, r.bottom+r.wall)
	return nil
}

// settle starts the meter as if it had long been watching the plant, and reported the given heat flow.
func (m *Meter) settle(p *Plant, r readings, flow float64) {
	m.Tbottom = m.origin + p.InnerBottom.Energy(m.origin)/m.bottom
	m.Stored = m.heat(r) - m.Lag*flow
}

func (m *Meter) coreTop(r readings) float64 { return r.sensor + m.coreResistance*r.bottom }

// heat estimates what the fluid and the solids hold above the origin, in J. The sensor reads the mean
// flow in its core, so a layer of that counts by how much of the core lies below it.
func (m *Meter) heat(r readings) float64 {
	top, under := m.coreTop(r)-m.origin, r.sensor-m.origin
	return r.mass*m.specificHeat*(r.reactor-m.origin) + m.bottom*(m.Tbottom-m.origin) + m.top*top + m.core*(2*top+under)*(1.0/6)
}

func (m *Meter) report(r readings) float64 { return (m.heat(r) - m.Stored) * m.filter }

// rates writes the state derivatives to der for a dose in kg/s at a temperature, and returns the report.
func (m *Meter) rates(r readings, dose, temperature float64, der *Meter) float64 {
	reported, top := m.report(r), m.coreTop(r)
	der.Stored = reported - r.bottom - r.wall + dose*m.specificHeat*(temperature-m.origin)
	der.Tbottom = (top + m.share*(r.reactor-top) - m.Tbottom) * m.following
	return reported
}
