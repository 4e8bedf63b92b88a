// Package chiller models an R-134a marine chiller with a vane-controlled centrifugal compressor,
// after the 200-ton machine of G. V. Salhotra, "Model-based Controller Design and Simulation of a
// Marine Chiller", University of Texas at Austin, 2012.
//
// The components and the controllers work at that size, "scale 1". A machine of another size is Scale
// of them side by side, so only the inputs, the outputs and the shells' masses are converted.
//
// docs/chiller.md gives the equations, the departures from that source and where each default
// comes from.
package chiller

import "github.com/gofmu/gofmu/fmu"

// The values of the parameter Controller.
const (
	Manual = iota // The inputs NTEV, NHGBP, Vanes and PumpSpeed drive the actuators.
	PID           // Separate loops hold the supply temperature and the condenser's level.
	LQR           // One state feedback, scheduled over load, holds both.
)

// The design point (the source's Table 2.1).
const (
	ratedLoad   = 709526.0 // W
	ratedSupply = 279.82   // K
	ratedReturn = 283.54   // K
	ratedSea    = 304.26   // K
)

// ratedFrequency is that of the supply at which the motors have their rated speeds, in Hz.
const ratedFrequency = 60

// Chiller is an R-134a centrifugal chiller cooled by sea water, with its motors, its controls and its
// chilled-water loop. Sizes are given at scale 1, which is 200 tons, and ratedCapacity multiplies them.
type Chiller struct {
	HeatLoad  float64 `fmu:"input" name:"heatLoad" unit:"W" display:"kW" start:"709526" min:"0" nominal:"1e6"`              // Heat into the internal chilled-water loop
	Tsea      float64 `fmu:"input" unit:"K" display:"degC" start:"304.26" min:"271.15" max:"313.15"`                        // Sea temperature
	Tset      float64 `fmu:"input" unit:"K" display:"degC" start:"279.82" min:"276.15" max:"293.15"`                        // Set point of the supply temperature
	On        bool    `fmu:"input" name:"on" start:"true"`                                                                  // Run the compressor; false trips it
	TreturnIn float64 `fmu:"input" unit:"K" display:"degC" start:"283.54" min:"273.15" max:"363.15" group:"chilledWaterIn"` // Temperature of the water coming in, with externalLoop
	MdotWater float64 `fmu:"input" name:"mdotWater" unit:"kg/s" start:"45.39" min:"0" group:"chilledWaterIn"`               // Flow of the water coming in, with externalLoop
	NTEV      float64 `fmu:"input" name:"nTEV" unit:"%" start:"71.3" min:"0" max:"100"`                                     // Expansion valve opening in manual mode
	NHGBP     float64 `fmu:"input" name:"nHGBP" unit:"%" start:"0" min:"0" max:"100"`                                       // Hot-gas bypass opening in manual mode
	Vanes     float64 `fmu:"input" name:"vanes" unit:"%" start:"75" min:"0" max:"100"`                                      // Inlet vane opening in manual mode
	PumpSpeed float64 `fmu:"input" name:"pumpSpeed" unit:"rad/s" display:"rpm" start:"3600 rpm" min:"0" max:"4320 rpm"`     // Sea-water pump speed in manual mode, at 60 Hz

	Frequency    float64 `fmu:"input" name:"frequency" unit:"Hz" start:"60" min:"0" max:"70" group:"electric"` // Frequency of the motors' supply; 0 is a blackout
	SeaFlowShare float64 `fmu:"input" name:"seaFlowShare" unit:"1" start:"1" min:"0" max:"1"`                  // Share of the sea-water flow that gets through
	Fouling      float64 `fmu:"input" name:"fouling" unit:"1" start:"0" min:"0"`                               // Added resistance of the condenser, as a multiple of the clean one at the rated flow

	RatedCapacity float64 `fmu:"parameter" name:"ratedCapacity" unit:"W" display:"kW" start:"709526" min:"2e5" max:"4e6" nominal:"1e6"` // Cooling at the design point, which sizes the whole machine and its controllers
	Scale         float64 `fmu:"calculated" name:"scale" unit:"1"`                                                                      // ratedCapacity over 709.526 kW, which multiplies every value that is given at scale 1

	Controller   int     `fmu:"parameter" name:"controller" start:"2" min:"0" max:"2"`       // 0 manual, 1 PID, 2 LQR
	ExternalLoop bool    `fmu:"parameter" name:"externalLoop" start:"false"`                 // Take the water from TreturnIn and mdotWater instead of the internal loop
	SteadyStart  bool    `fmu:"parameter" name:"steadyStart" start:"true"`                   // Start in the steady state of the first inputs; false starts at rest
	RatedCharge  float64 `fmu:"parameter" name:"mRefrigerant" unit:"kg" start:"420" min:"1"` // Mass of refrigerant that the machine is filled with, at scale 1

	Tsupply       float64 `fmu:"output" unit:"K" display:"degC" group:"chilledWaterOut"`       // Chilled water leaving the evaporator
	Treturn       float64 `fmu:"output" unit:"K" display:"degC"`                               // Chilled water entering the evaporator
	TseaOut       float64 `fmu:"output" unit:"K" display:"degC" group:"seaWaterOut"`           // Sea water leaving the condenser
	Pevap         float64 `fmu:"output" unit:"Pa" display:"kPa" nominal:"1e5"`                 // Evaporating pressure
	Pcond         float64 `fmu:"output" unit:"Pa" display:"kPa" nominal:"1e6"`                 // Condensing pressure
	MdotEvap      float64 `fmu:"output" name:"mdotEvap" unit:"kg/s"`                           // Vapour leaving the evaporator
	Qevap         float64 `fmu:"output" unit:"W" display:"kW" nominal:"1e6"`                   // Heat from the chilled water into the refrigerant
	Qcond         float64 `fmu:"output" unit:"W" display:"kW" nominal:"1e6"`                   // Heat from the refrigerant into the sea water
	Power         float64 `fmu:"output" name:"power" unit:"W" display:"kW" nominal:"1e5"`      // Compressor power into the refrigerant
	Charge        float64 `fmu:"output" name:"charge" unit:"kg"`                               // Refrigerant in both shells
	Superheat     float64 `fmu:"output,relative" name:"superheat" unit:"K"`                    // Superheat at the compressor's inlet
	MdotSupply    float64 `fmu:"output" name:"mdotSupply" unit:"kg/s" group:"chilledWaterOut"` // Chilled-water flow
	MdotSea       float64 `fmu:"output" name:"mdotSea" unit:"kg/s" group:"seaWaterOut"`        // Sea-water flow
	PumpPower     float64 `fmu:"output" name:"pumpPower" unit:"W" display:"kW" nominal:"1e4"`  // Shaft power of the sea-water pump
	VanesOpen     float64 `fmu:"output" name:"vanesOpen" unit:"%"`                             // Actual opening of the inlet vanes
	TEVOpen       float64 `fmu:"output" name:"tevOpen" unit:"%"`                               // Actual opening of the expansion valve
	HGBPOpen      float64 `fmu:"output" name:"hgbpOpen" unit:"%"`                              // Actual opening of the hot-gas bypass
	Running       bool    `fmu:"output" name:"running"`                                        // The compressor's motor is on
	Cutout        int     `fmu:"output" name:"cutout"`                                         // What holds the compressor off: 0 nothing, 1 freezing, 2 low pressure, 3 high pressure, 4 no water flow, 5 blackout
	StartedSteady bool    `fmu:"output" name:"startedSteady"`                                  // The run began in a steady state; false if steadyStart is off or the first inputs have none

	PowerElectric float64 `fmu:"output" name:"powerElectric" unit:"W" display:"kW" nominal:"1e5" group:"electric"` // Power from the switchboard to the compressor and the sea-water pump, with the motors' losses

	Compressor     compressor     `name:"compressor"`
	Motor          motor          `name:"motor"`
	Discharge      pipe           `name:"discharge"`
	Condenser      condenser      `name:"condenser"`
	LiquidLine     pipe           `name:"liquidLine"`
	ExpansionValve expansionValve `name:"expansionValve"`
	Evaporator     evaporator     `name:"evaporator"`
	Bypass         bypass         `name:"bypass"`
	Suction        suctionPipe    `name:"suction"`
	Pump           pump           `name:"pump"`
	Loop           waterLoop      `name:"loop"`

	Limits     limits     `name:"limits"`
	Head       headLoop   `name:"head"`
	PID        pidLoops   `name:"pid"`
	LQR        regulator  `name:"lqr"`
	Protection protection `name:"protection"`
}

// Info names the FMU and gives its default experiment.
func (m *Chiller) Info() fmu.Info {
	return fmu.Info{Name: "MarineChiller", Experiment: fmu.Experiment{Stop: 600, Step: 1, Tolerance: 1e-6}}
}

// Defaults sets the start values that differ between uses of one component.
func (m *Chiller) Defaults() {
	m.Evaporator.defaults()
	m.Condenser.defaults()
	m.Compressor.Vanes.Stroke = 30
	m.ExpansionValve.Stem.Stroke = 10
	m.Bypass.Stem.Stroke = 10
	m.Suction.Area, m.Discharge.Area, m.LiquidLine.Area = 0.016, 0.0055, 0.001 // Assumed, for drops of 3, 8 and 10 kPa.
	m.PID.defaults()
	m.Head.defaults()
}

// Derivatives evaluates the plant under its controller.
func (m *Chiller) Derivatives(_ float64, der *Chiller) error {
	var c cycle
	if err := m.evaluate(&c); err != nil {
		return err
	}
	m.report(&c)
	m.Protection.watch(m)
	u := m.control(&c, der)
	m.PowerElectric = m.Scale * m.electric(&c, u)
	return m.advance(&c, u, der)
}

// Update starts and stops the compressor, on the input On and on the cut-outs.
func (m *Chiller) Update(t float64, ev *fmu.Event) {
	m.Cutout = m.Protection.update(t, ev, m.Cutout)
	m.Running = m.On && m.Cutout == cutoutNone
	if ev.Initial && m.SteadyStart && m.Running && !m.StartedSteady {
		ev.Warn("the first inputs have no steady state, so the run starts near the set point and drifts off; does the load suit ratedCapacity?")
	}
	m.declareIgnored(ev)
}

// report sets the continuous outputs.
func (m *Chiller) report(c *cycle) {
	m.Tsupply, m.Treturn = m.Evaporator.Tubes.outlet(), c.inlet
	m.TseaOut = m.Condenser.Tubes.outlet()
	m.Pevap, m.Pcond = c.evaporator.P, c.condenser.P
	m.MdotEvap, m.MdotSupply, m.MdotSea = m.Scale*c.draw, m.Scale*c.waterFlow, m.Scale*c.seaFlow
	m.Qevap, m.Qcond = m.Scale*c.chilled.total(), -m.Scale*c.sea.total()
	m.Power, m.PumpPower = m.Scale*c.power, m.Scale*m.Pump.power(m.SeaFlowShare)
	m.Charge = m.Evaporator.Mass + m.Condenser.Mass
	m.Superheat = max(c.suction.T-c.evaporator.T, 0)
	m.VanesOpen = m.Compressor.Vanes.percent()
	m.TEVOpen = m.ExpansionValve.Stem.percent()
	m.HGBPOpen = m.Bypass.Stem.percent()
}
