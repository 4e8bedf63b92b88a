package co2

import "github.com/gofmu/gofmu/models/fluid"

// factors are the performance adjustment factors (4.7). Spread, Air and Friction are
// fitted to the three static tests by `go run ./docs/figures/co2 fit`.
type factors struct {
	TwoPhase float64 `fmu:"parameter" name:"twoPhase" unit:"1" min:"0.01" max:"10" start:"1"`     // Factor on the boiling heat transfer coefficient
	Spread   float64 `fmu:"parameter" name:"spread" unit:"1" min:"0" max:"1" start:"0.306"`       // Extra fin area that a boiling tube cools among dry neighbours, relative to its own
	Vapour   float64 `fmu:"parameter" name:"vapour" unit:"1" min:"0.01" max:"10" start:"1"`       // Factor on the vapour heat transfer coefficient
	Air      float64 `fmu:"parameter" name:"air" unit:"1" min:"0.01" max:"10" start:"0.683"`      // Factor on the forced air-side heat transfer coefficient
	Friction float64 `fmu:"parameter" name:"friction" unit:"1" min:"0.01" max:"10" start:"0.684"` // Factor on the pressure drop
}

// coil is the switched moving-boundary evaporator with its regulator and fans.
// Its three modes share five states: the three here and the wall's two.
type coil struct {
	Tube      tube      `name:"tube"`
	Fins      fins      `name:"fins"`
	Wall      wall      `name:"wall"`
	Fan       fan       `name:"fan"`
	Regulator regulator `name:"regulator"`
	Factor    factors   `name:"factor"`

	VoidRate float64 `fmu:"parameter" name:"voidRate" unit:"1/s" min:"1" max:"1000" start:"5"` // Rate at which the mean void fraction settles to Zivi's

	P      float64 `fmu:"state" name:"p" unit:"Pa" display:"kPa" nominal:"1e6"` // Mean pressure of the two-phase zone; the inlet pressure when dry
	Liquid float64 `fmu:"state" name:"liquid" unit:"kg" nominal:"0.2"`          // Mass of liquid
	Length float64 `fmu:"state" name:"length" unit:"1"`                         // Length of the two-phase zone, as a share of the tube

	Void      float64 `fmu:"local" name:"void" unit:"1"`               // Zivi's mean void fraction of the two-phase zone
	Charge    float64 `fmu:"local" name:"charge" unit:"kg"`            // Mass of CO2, liquid and vapour
	Energy    float64 `fmu:"local" name:"energy" unit:"J"`             // Internal energy of the CO2 (IIR reference) and the metal (from 0 degC)
	Superheat float64 `fmu:"local,relative" name:"superheat" unit:"K"` // Outlet temperature above saturation

	Margin float64 `fmu:"indicator"`

	mode int
	port ports `fmu:"-"`
}

// ports is what the coil presents to the CO₂ and the air at its present state.
type ports struct {
	pIn, pOut     float64
	flowOut, hOut float64
	heat          float64 // taken from the air
	preheat       float64 // given to the air by the heater
	airRate       float64 // heat capacity rate of the air, W/K
	airOutT       float64
}

// initialize leaves the coil dry: vapour at the regulator's opening pressure,
// and everything at the air's temperature.
func (c *coil) initialize(airT float64) error {
	c.mode, c.P, c.Liquid, c.Length = CoilDry, c.Regulator.POpen, 0, 0
	c.Wall.TTwoPhase, c.Wall.TSuperheat = airT, airT
	if err := c.Tube.initialize(); err != nil {
		return err
	}
	return c.Regulator.check()
}

// zeta is the length of the two-phase zone. The state itself can pass its
// bounds by the solver's tolerance, and at trial points.
func (c *coil) zeta() float64 { return clamp(c.Length, 0, 1) }

// readings are the coil's outputs that both models have.
type readings struct {
	Zeta     float64 `fmu:"output" name:"zeta" unit:"1"`                  // Length of the two-phase zone, as a share of the tube
	EROT     float64 `fmu:"output" unit:"K" display:"degC"`               // Refrigerant outlet temperature
	EAOT     float64 `fmu:"output" unit:"K" display:"degC"`               // Air outlet temperature
	ECIP     float64 `fmu:"output" unit:"Pa" display:"kPa"`               // Coil inlet pressure
	ECOP     float64 `fmu:"output" unit:"Pa" display:"kPa"`               // Coil outlet pressure
	Capacity float64 `fmu:"output" name:"capacity" unit:"W" display:"kW"` // Heat taken from the air
	CoilMode int     `fmu:"output" name:"coilMode"`                       // 0 dry, 1 two-phase with superheat, 2 flooded
}

// read sets the readings, and the coil's superheat.
func (c *coil) read(r *readings) error {
	p := &c.port
	r.Zeta, r.EAOT, r.ECIP, r.ECOP, r.Capacity = c.zeta(), p.airOutT, p.pIn, p.pOut, p.heat
	dewT, dewH, err := fluid.CO2.Dew(p.pOut)
	if err != nil || p.hOut <= dewH {
		r.EROT, c.Superheat = dewT, 0
		return err
	}
	out, err := fluid.CO2.Vapour(p.pOut, p.hOut)
	r.EROT, c.Superheat = out.T, out.T-dewT
	return err
}
