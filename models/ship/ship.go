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

// settle puts the volume in the steady state in which the stream carries off the heat that it gains at
// each temperature, heat - conductance·T. Without a flow it starts as cold as the inlet.
func (v *volume) settle(s stream, heat, conductance float64) error {
	v.T = s.t
	if s.flow < leastFlow {
		return nil
	}
	_, cp, err := fluid.Water.Enthalpy(s.t)
	// The specific heat is nearly constant, so each round gains two digits or more.
	for round := 0; round < 7 && err == nil; round++ {
		var rate float64
		if rate, err = v.warming(heat-conductance*v.T, s); err == nil {
			v.T += rate * v.Mass * cp / (s.flow*cp + conductance)
		}
	}
	if err != nil {
		return fmt.Errorf("%g kg/s of water cannot carry the load: %w", s.flow, err)
	}
	return nil
}

// mix is the temperature of the streams together, or still if none of them flows.
func mix(still float64, streams []stream) (float64, error) {
	var flow, enthalpy float64
	for _, s := range streams {
		h, _, err := fluid.Water.Enthalpy(s.t)
		if err != nil {
			return 0, err
		}
		flow, enthalpy = flow+s.flow, enthalpy+s.flow*h
	}
	if flow == 0 {
		return still, nil
	}
	return fluid.Water.Temperature(enthalpy / flow)
}
