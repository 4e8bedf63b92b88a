package ship

import "github.com/gofmu/gofmu/fmu"

// Voyage is the scenario: the ship sails into a warmer sea, one of its two chillers trips, and then its
// generator. As an FMU it runs alike in every importer, which a scenario file would not.
type Voyage struct {
	Before   float64 `fmu:"parameter" name:"TseaStart" unit:"K" display:"degC" start:"293.15" min:"271.15" max:"313.15"` // Sea temperature before the change
	After    float64 `fmu:"parameter" name:"TseaEnd" unit:"K" display:"degC" start:"305.15" min:"271.15" max:"313.15"`   // Sea temperature after it
	Begin    float64 `fmu:"parameter" name:"warmingStart" unit:"s" start:"200"`                                          // Time at which the sea begins to change
	Duration float64 `fmu:"parameter" name:"warmingTime" unit:"s" start:"600" min:"0.001"`                               // Time that the change takes
	Trip     float64 `fmu:"parameter" name:"tripTime" unit:"s" start:"1000"`                                             // Time at which the chiller trips
	Blackout float64 `fmu:"parameter" name:"blackoutTime" unit:"s" start:"1300"`                                         // Time at which the generator trips
	Repair   float64 `fmu:"parameter" name:"repairTime" unit:"s" start:"30" min:"0"`                                     // Time after which it may start again; 0 for no trip

	Tsea      float64 `fmu:"output" unit:"K" display:"degC"` // Sea temperature
	On        bool    `fmu:"output" name:"chillerOn"`        // The chiller and its pump run
	Generator bool    `fmu:"output" name:"generatorOn"`      // The generator may run
}

// Info names the FMU.
func (m *Voyage) Info() fmu.Info { return info("Voyage") }

// Update trips the chiller and the generator.
func (m *Voyage) Update(_ float64, ev *fmu.Event) {
	ev.At(m.Begin)
	ev.At(m.Begin + m.Duration)
	m.On = !ev.Reached(m.Trip)
	m.Generator = !ev.Reached(m.Blackout) || ev.Reached(m.Blackout+m.Repair)
}

// Outputs ramps the sea's temperature.
func (m *Voyage) Outputs(t float64) {
	m.Tsea = m.Before + (m.After-m.Before)*min(max((t-m.Begin)/m.Duration, 0), 1)
}
