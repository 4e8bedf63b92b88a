// Package calorimeter models a reaction calorimeter and its temperature control,
// after D. Lam and L. Törner, Modeling and Control of Reaction Calorimeter
// System (Lund University, 2008).
package calorimeter

import (
	"errors"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
)

// The values of [Calorimeter.Controller].
const (
	Manual  = iota // The input Current is the command.
	Cascade        // The instrument's own: PI on the reactor round P on the sensor.
	PID            // PID on the reactor.
	LQG            // LQG on the reactor, designed at initialisation.
)

// The values of [Calorimeter.Fluid].
const (
	Water  = iota // The parameters in Water.
	Glycol        // The parameters in Glycol.
	Custom        // The parameters in Custom.
)

// The values of [Calorimeter.StartMode].
const (
	AtSetPoint = iota // At rest at Tref, under the command that holds it there.
	AtCurrent         // At rest under the input Current.
	Uniform           // Every part at Tstart.
)

// maxCommand limits the command to the Peltier element's supply, in A.
const maxCommand = 3.6

// Calorimeter is a stirred reactor in a thermostat bath. A Peltier element
// holds its temperature by pumping heat through a heat-flow sensor in its bottom.
type Calorimeter struct {
	Qreaction float64 `fmu:"input" unit:"W"`                                                                 // Heat released by the reaction; negative if it absorbs heat
	Tref      float64 `fmu:"input" unit:"K" display:"degC" min:"173.15" max:"573.15" start:"298.33"`         // Set point of the reactor and of the bath
	Current   float64 `fmu:"input" name:"current" unit:"A" min:"-3.6" max:"3.6"`                             // Command to the Peltier element when controller is 0; positive cools
	MdotDose  float64 `fmu:"input" name:"mdotDose" unit:"kg/s" display:"g/s" min:"0" max:"1" nominal:"1e-4"` // Flow of more of the same fluid into the reactor, until that is full
	Tdose     float64 `fmu:"input" unit:"K" display:"degC" min:"173.15" max:"573.15" start:"298.33"`         // Temperature of the dosed fluid

	Treactor  float64 `fmu:"output" unit:"K" display:"degC"` // Temperature of the reaction mass
	Tsensor   float64 `fmu:"output" unit:"K" display:"degC"` // Temperature in the heat-flow sensor, on the Peltier element's side
	Qsensor   float64 `fmu:"output" unit:"W"`                // Heat flow out of the reactor that the sensor in its bottom measures
	Qwall     float64 `fmu:"output" unit:"W"`                // Heat flow out of the reactor into its wall
	I         float64 `fmu:"output" unit:"A"`                // Command to the Peltier element; positive cools
	Qmeasured float64 `fmu:"output" unit:"W"`                // Heat flow of the reaction, as the instrument reports it

	Power float64 `fmu:"local" name:"power" unit:"W"` // Electric power of the Peltier element
	Qbath float64 `fmu:"local" unit:"W"`              // Heat flow into the bath

	Controller int     `fmu:"parameter" name:"controller" min:"0" max:"3" start:"1"`                      // 0 manual, 1 cascade, 2 PID, 3 LQG
	Fluid      int     `fmu:"parameter" name:"fluid" min:"0" max:"2"`                                     // 0 water (water.*), 1 ethylene glycol (glycol.*), 2 any other (custom.*)
	StartMode  int     `fmu:"parameter" name:"startMode" min:"0" max:"2"`                                 // 0 at rest at Tref, 1 at rest under current, 2 every part at Tstart
	Tstart     float64 `fmu:"parameter" unit:"K" display:"degC" min:"173.15" max:"573.15" start:"298.33"` // Temperature at the start when startMode is 2
	Istart     float64 `fmu:"calculated" unit:"A"`                                                        // Command under which the start is at rest; 0 when startMode is 2

	Water  Filling `name:"water"`
	Glycol Filling `name:"glycol"`
	Custom Filling `name:"custom"`

	Plant

	// Each controller's command heats, so that its gains are positive. I is its opposite.
	Cascade control.Cascade `name:"cascade"`
	PID     control.PID     `name:"pid"`
	LQG     control.LQG     `name:"lqg"`

	Meter        Meter   `name:"meter"`
	HeatMeasured float64 `fmu:"state,output" name:"heatMeasured" unit:"J" nominal:"1000"`          // Integral of Qmeasured since the start
	FluidMass    float64 `fmu:"state,output" name:"fluidMass" unit:"kg" display:"g" nominal:"0.1"` // Mass of the fluid in the reactor

	Vessel Vessel `name:"vessel"`
}

// Info names the FMU and its default experiment.
func (*Calorimeter) Info() fmu.Info {
	return fmu.Info{Name: "Calorimeter", Experiment: fmu.Experiment{Stop: 3600, Step: 1}}
}

// Defaults describes the instrument of the source, with 15 nodes in each solid.
func (m *Calorimeter) Defaults() {
	m.Water, m.Glycol, m.Custom = water(), glycol(), water()
	m.defaultPlant()
	m.defaultControllers()
}

// Nodes returns a configuration for fmu.Declare or sim.Start that gives each of
// the six solids n nodes. The plant then has 6n + 1 states.
func Nodes(n int) func(*Calorimeter) {
	return func(m *Calorimeter) { m.setNodes(n) }
}

// Initialize checks the parameters, finds the initial temperatures and prepares the controller.
func (m *Calorimeter) Initialize(float64) error {
	filling, err := m.filling()
	if err != nil {
		return err
	}
	if err := m.prepare(filling); err != nil {
		return err
	}
	if err := m.start(); err != nil {
		return err
	}
	if err := within("vessel", m.Vessel.init(filling)); err != nil {
		return err
	}
	m.FluidMass, m.HeatMeasured = m.Mass, 0
	if err := within("meter", m.Meter.calibrate(&m.Plant, filling, m.readings())); err != nil {
		return err
	}
	return m.startController(filling)
}

var errAbsoluteZero = errors.New("Treactor has fallen to 0 K: Qreaction absorbs more heat than can reach the reactor") //nolint:staticcheck // starts with a name

// Derivatives gives the rates of the temperatures and of the controllers' states.
func (m *Calorimeter) Derivatives(_ float64, der *Calorimeter) error {
	if m.Reactor.T <= 0 {
		return errAbsoluteZero
	}
	command, fill, dose, r := m.command(), m.fill(), m.Vessel.admit(m.MdotDose), m.readings()
	dosed := dose * m.Vessel.specificHeat * (m.Tdose - m.Reactor.T)
	m.heatRates(m.Qreaction+dosed, m.Tref, command, fill, &der.Plant)
	if der.FluidMass = dose; dose != 0 {
		m.wetWall(dose/m.FluidMass, m.Tref, &der.Plant)
	}
	m.controllerRates(command, der)
	der.HeatMeasured = m.Meter.rates(r, dose, m.Tdose, &der.Meter)
	return nil
}

// fill is the fluid's mass over that at the start. The wetted wall grows in proportion.
func (m *Calorimeter) fill() float64 { return m.FluidMass / m.Mass }

func (m *Calorimeter) readings() readings {
	return readings{
		reactor: m.Reactor.T, sensor: m.sensorTemperature(),
		bottom: m.Sensor.Reading(), wall: m.fill() * m.intoWall(), mass: m.FluidMass,
	}
}

// Outputs gives the readings.
func (m *Calorimeter) Outputs(float64) {
	m.I = m.command()
	r := m.readings()
	m.Treactor, m.Tsensor, m.Qsensor, m.Qwall = r.reactor, r.sensor, r.bottom, r.wall
	m.Qmeasured = m.Meter.report(r)
	pumped, rejected := m.pump(m.I)
	bottom, wall := m.intoBath(m.Tref)
	m.Power, m.Qbath = rejected-pumped, bottom+m.fill()*wall
	m.Vessel.watch(m.Reactor.T, m.FluidMass)
}

// Update warns of what the fluid would do and of values that have no effect, and shuts off the dose into a full vessel.
func (m *Calorimeter) Update(_ float64, ev *fmu.Event) {
	if ev.Added(&m.Meter.Stored) {
		// The saved run had no meter. One that had watched it would have settled on the reaction by now.
		m.Meter.settle(&m.Plant, m.readings(), m.Qreaction)
	}
	m.Vessel.update(ev, m.Reactor.T, m.FluidMass)
	m.declareIgnored(ev)
}
