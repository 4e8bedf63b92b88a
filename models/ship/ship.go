// Package ship holds the small models that join two marine chillers into a ship's cooling plant: a
// chilled-water [Header], a [HotelLoad], a pulsed [RadarLoad], the [Generator] and the [Bus] that power
// them, and the [Voyage] that drives them. Each is an FMU of its own.
//
// Water passes between them as a temperature and a mass flow, in the connection groups chilledWaterIn and
// chilledWaterOut that the chiller has too. Electricity passes as a frequency and a power, in the group
// electric. docs/ship.md gives the equations and the plant.
package ship

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/fluid"
	"github.com/gofmu/gofmu/models/solve"
)

// info names a model and gives it the experiment of the whole plant.
func info(name string) fmu.Info {
	return fmu.Info{Name: name, Experiment: fmu.Experiment{Stop: 1800, Step: 0.5}}
}

// connection is the water that a model takes from a neighbour and gives back to it.
type connection struct {
	Tin     float64 `fmu:"input" unit:"K" display:"degC" start:"279.82" min:"273.15" max:"363.15" group:"chilledWaterIn"` // Temperature of the water coming in
	MdotIn  float64 `fmu:"input" name:"mdotIn" unit:"kg/s" start:"20" min:"0" group:"chilledWaterIn"`                     // Flow of the water coming in
	Tout    float64 `fmu:"output" unit:"K" display:"degC" group:"chilledWaterOut"`                                        // Temperature of the water going out
	MdotOut float64 `fmu:"output" name:"mdotOut" unit:"kg/s" group:"chilledWaterOut"`                                     // Flow of the water going out
}

// stream is a flow of water, in kg/s, and its temperature.
type stream struct{ flow, t float64 }

func (c *connection) inflow() stream { return stream{c.MdotIn, c.Tin} }

// volume is a constant mass of well-mixed water. As much leaves it as enters.
type volume struct {
	Mass float64 `fmu:"parameter" name:"mass" unit:"kg" min:"1"` // Mass of the water
	T    float64 `fmu:"state" unit:"K" display:"degC"`           // Temperature of the water
}

// warming is the rate of the temperature when the volume gains heat (W) and the streams flow in.
func (v *volume) warming(heat float64, inflows ...stream) (float64, error) {
	h, cp, err := fluid.Water.Enthalpy(v.T)
	if err != nil {
		return 0, fmt.Errorf("the chilled water is about to boil or freeze: %w", err)
	}
	for _, s := range inflows {
		in, _, err := fluid.Water.Enthalpy(s.t)
		if err != nil {
			return 0, err
		}
		heat += s.flow * (in - h)
	}
	return heat / (v.Mass * cp), nil
}

// leastFlow is the flow, in kg/s, below which a load has no steady state worth starting from.
const leastFlow = 0.1

// settle starts a load in the steady state of its water and of the solid that this cools. Without a flow,
// the water starts as cold as the inlet.
func settle[T any](load *T, s stream, water, solid *float64) error {
	*water, *solid = s.t, s.t
	if s.flow < leastFlow {
		return solve.Steady(load, 0, solid)
	}
	if err := solve.Steady(load, 0, water, solid); err != nil {
		return fmt.Errorf("%g kg/s of water cannot carry the load: %w", s.flow, err)
	}
	return nil
}
