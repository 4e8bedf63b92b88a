package co2

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
)

// Unit is a whole open-cycle CO₂ transport refrigeration unit on its cargo
// box: tank, supply line, pulsed expansion valve, moving-boundary coil,
// regulator, heater, fans and controller. It starts with the coil and line empty, and
// the box at Tstart.
type Unit struct {
	SetPoint float64 `fmu:"input" name:"setPoint" unit:"K" display:"degC" min:"173.15" max:"333.15" start:"248.15"` // Box temperature wanted
	Tamb     float64 `fmu:"input" unit:"K" display:"degC" min:"223.15" max:"343.15" start:"290.15"`                 // Ambient temperature
	Qload    float64 `fmu:"input" unit:"W" start:"0"`                                                               // Heat into the box air from product, people or doors
	On       bool    `fmu:"input" name:"on" start:"true"`                                                           // Whether the unit is switched on
	DoorOpen bool    `fmu:"input" name:"doorOpen" start:"false"`                                                    // Whether the door is open
	Refill   bool    `fmu:"input" name:"refill" start:"false"`                                                      // Whether a filling station fills the tank

	Mode             int     `fmu:"parameter" name:"mode" min:"0" max:"2" start:"0"`                            // 0 continuous, 1 cycle sentry with fans on in Null, 2 with fans off
	SuperheatControl int     `fmu:"parameter" name:"superheatControl" min:"0" max:"1" start:"0"`                // 0 PI, 1 feed-forward
	Tstart           float64 `fmu:"parameter" unit:"K" display:"degC" min:"223.15" max:"343.15" start:"290.15"` // Temperature of the box and coil at the start

	EAIT float64 `fmu:"output" unit:"K" display:"degC"` // Air inlet temperature, as the unit's sensor reads it
	readings
	commands
	Mdot     float64 `fmu:"output" name:"mdot" unit:"kg/s"`   // Flow of CO2 into the coil
	CO2Used  float64 `fmu:"output" name:"co2Used" unit:"kg"`  // CO2 that has left the tank
	TankMass float64 `fmu:"output" name:"tankMass" unit:"kg"` // Liquid left in the tank
	Tbox     float64 `fmu:"output" unit:"K" display:"degC"`   // Temperature of the box's air
	Tcargo   float64 `fmu:"output" unit:"K" display:"degC"`   // Temperature of the cargo; in an empty box, the air's
	Qheat    float64 `fmu:"output" unit:"W" display:"kW"`     // Heat that the hot-water coil gives to the air

	Tank       tank       `name:"tank"`
	Line       line       `name:"line"`
	Valve      valve      `name:"valve"`
	Coil       coil       `name:"coil"`
	Box        box        `name:"box"`
	Controller controller `name:"controller"`
	Sensor     sensor     `name:"sensor"`
	Heater     heater     `name:"heater"`

	floored bool // the user knows that the floor holds the box above its set point
}

// Info names the FMU. Its default experiment is a pull-down to -25 °C and the hold after it.
func (m *Unit) Info() fmu.Info {
	return fmu.Info{Name: "CO2Unit", Experiment: fmu.Experiment{Stop: 3600, Step: 1, Tolerance: 1e-6}}
}

// Initialize checks the parameters, fills the tank and sizes the valve's flow.
func (m *Unit) Initialize(float64) error {
	if m.Tank.P <= m.Coil.Regulator.PFull {
		return fmt.Errorf("tank.p is %g Pa: it must be above coil.regulator.pFull, %g Pa, to drive a flow", m.Tank.P, m.Coil.Regulator.PFull)
	}
	sat, err := m.Tank.initialize()
	if err != nil {
		return err
	}
	m.Valve.initialize(&sat, m.Line.Quality)
	m.Line.Mass, m.Line.Capacity = 0, m.Valve.Rated*m.Line.Delay
	m.Sensor.T = m.Tstart
	if err := m.Box.initialize(m.Tstart); err != nil {
		return err
	}
	return m.Coil.initialize(m.Tstart)
}

// Derivatives follows the CO₂ from the tank to the atmosphere, and the heat
// from the ambient to the CO₂.
func (m *Unit) Derivatives(_ float64, der *Unit) error {
	if m.Box.TAir < tripleT {
		return fmt.Errorf("the box air is at %.2f K, where the coil would make dry ice: the model needs %.2f K or more", m.Box.TAir, tripleT)
	}
	var z zones
	if err := m.Coil.resolve(&z, m.Valve.H); err != nil {
		return err
	}
	var drawn float64
	drawn, m.Mdot = m.Line.flows(m.Valve.flow(m.Tank.P-m.Coil.port.pIn), m.Valve.Rated, m.EEVOpen, m.Tank.Empty)
	der.Line.Mass = drawn - m.Mdot
	m.Tank.derivatives(drawn, m.Phase == PhaseOff, &der.Tank)

	in := supply{flow: m.Mdot, offered: m.Mdot, h: m.Valve.H, airT: m.Box.TAir, fanOn: m.FanOn}
	if m.EEVOpen && m.Line.Primed && m.Coil.Length < 2*minShare {
		in.offered = m.Valve.flow(m.Tank.P - m.Coil.P)
	}
	if m.Phase == PhaseHeat {
		in.heaterUA, in.waterT = m.Heater.conductance(m.SetPoint-m.Sensor.T), m.Heater.TWater
	}
	if err := m.Coil.balance(&z, &in, &der.Coil); err != nil {
		return err
	}
	m.Qheat = m.Coil.port.preheat
	heat := m.Qload + m.Qheat - m.Coil.port.heat
	if m.FanOn {
		heat += m.Coil.Fan.heat(m.Box.TAir)
	}
	m.Box.derivatives(m.Tamb, heat, m.FanOn, m.DoorOpen, &der.Box)
	der.Sensor.T = m.Sensor.rate(m.Box.TAir, der.Box.TAir, m.FanOn)
	return nil
}

// Outputs reads the box, the tank and the coil.
func (m *Unit) Outputs(float64) error {
	m.EAIT, m.Tbox, m.Tcargo = m.Sensor.T, m.Box.TAir, m.Box.cargoT()
	m.TankMass, m.CO2Used = m.Tank.left(), m.Tank.used()
	m.Tank.Margin = m.Tank.margin()
	m.Line.Margin = m.Line.margin(m.Tank.Empty)
	m.Controller.Margin = m.Controller.margin(m.Phase, m.EAIT-m.SetPoint, m.Heater.band())
	m.Heater.Wintry = m.Heater.wintry(m.Mode, m.SetPoint, m.Tamb)
	return m.Coil.read(&m.readings)
}

// Update runs the controller, and follows the tank, the line and the coil's mode.
func (m *Unit) Update(t float64, ev *fmu.Event) {
	// A flooded coil takes less than this from each kilogram, but the floor must not count on that.
	const latentHeat = 300e3   // J/kg
	if ev.Added(&m.Sensor.T) { // the saved cargo had the lining's temperature
		m.Sensor.T, m.Sensor.exact, m.Box.TCargo = m.Box.TAir, true, m.Box.TLining
	}
	m.ignore(ev)
	m.CoilMode = m.Coil.switchMode(ev)
	m.Tank.update(ev, m.Refill)
	wasOpen := m.EEVOpen
	m.Line.update(t, ev, wasOpen, m.Tank.Empty)
	m.Controller.update(t, ev, &situation{
		on:               m.On,
		mode:             m.Mode,
		law:              m.SuperheatControl,
		setPoint:         m.SetPoint,
		airT:             m.Sensor.T,
		boxT:             m.Box.TAir,
		sensorLag:        m.Sensor.lag(),
		heatBand:         m.Heater.band(),
		wintry:           m.Heater.Wintry > 0,
		superheat:        m.Coil.Superheat,
		priming:          !m.Line.Primed && !m.Tank.Empty,
		ratedFlow:        m.Valve.Rated,
		coolingPerKelvin: m.Coil.port.airRate / (m.Valve.Rated * max(m.Coil.port.hOut-m.Valve.H, latentHeat)),
	}, &m.commands)
	m.watchFloor(ev)
	if m.EEVOpen != wasOpen {
		ev.Again() // for the line
	}
}
