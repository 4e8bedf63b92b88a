package co2

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/fluid"
)

// tank is the vacuum-insulated store of liquid (1.3.2), which its economiser
// valve holds at one pressure.
type tank struct {
	P        float64 `fmu:"parameter" name:"p" unit:"Pa" display:"kPa" min:"700e3" max:"2.5e6" start:"1034e3"` // Tank pressure
	Volume   float64 `fmu:"parameter" name:"volume" unit:"m3" min:"0" start:"0.33"`                            // Volume of liquid in a full tank
	Level    float64 `fmu:"parameter" name:"level" unit:"1" display:"%" min:"0" max:"1" start:"1"`             // How full it is at the start
	BoilOff  float64 `fmu:"parameter" name:"boilOff" unit:"1" display:"%" min:"0" max:"1" start:"0"`           // Share of the contents vented in a day with the unit off
	FillTime float64 `fmu:"parameter" name:"fillTime" unit:"s" min:"1" start:"540"`                            // Time in which refill fills it from empty

	FullMass  float64 `fmu:"calculated" name:"fullMass" unit:"kg"`  // Liquid in a full tank
	StartMass float64 `fmu:"calculated" name:"startMass" unit:"kg"` // Liquid at the start

	Mass  float64 `fmu:"state" name:"mass" unit:"kg" nominal:"100"`  // Liquid left
	Taken float64 `fmu:"state" name:"taken" unit:"kg" nominal:"100"` // Liquid taken from filling stations
	Empty bool    `fmu:"local" name:"empty"`                         // Whether it has run out

	Margin float64 `fmu:"indicator"`

	connected, full bool // to a filling station, which then keeps it full
}

// initialize fills the tank and returns the state of what it holds.
func (k *tank) initialize() (fluid.Saturation, error) {
	sat, err := fluid.CO2.Saturation(k.P)
	if err != nil {
		return sat, fmt.Errorf("tank.p: %w", err)
	}
	k.FullMass, k.StartMass = k.Volume*sat.Liquid.Rho, k.Level*k.Volume*sat.Liquid.Rho
	k.Mass = k.StartMass
	return sat, nil
}

// left is the liquid in the tank. The state holds at zero only to the solver's tolerance.
func (k *tank) left() float64 {
	if k.Empty {
		return 0
	}
	return k.Mass
}

// used is all that has left the tank.
func (k *tank) used() float64 { return k.StartMass + k.Taken - k.left() }

// margin falls to zero as the last liquid leaves, or as a station fills the last room.
func (k *tank) margin() float64 {
	switch {
	case k.Empty || k.full:
		return -1
	case k.connected:
		return k.FullMass - k.Mass
	default:
		return k.Mass
	}
}

// derivatives takes the flow that the line draws. A standing tank vents what its heat leak boils off.
func (k *tank) derivatives(drawn float64, standing bool, der *tank) {
	const day = 86400
	if standing {
		drawn += k.BoilOff / day * k.left()
	}
	switch {
	case k.full:
		der.Mass, der.Taken = 0, drawn
	case k.connected:
		der.Mass, der.Taken = k.FullMass/k.FillTime, k.FullMass/k.FillTime+drawn
	default:
		der.Mass, der.Taken = -drawn, 0
	}
}

func (k *tank) update(ev *fmu.Event, refill bool) {
	k.connected = refill && k.FullMass > 0
	k.full = k.connected && (k.full || k.Mass >= k.FullMass)
	switch {
	case k.full:
		k.Mass, k.Empty = k.FullMass, false
	case k.connected:
		k.Empty = false
	case !k.Empty && k.Mass <= 0:
		k.Mass, k.Empty = 0, true
		ev.Warn("the CO2 tank is empty, so the unit cannot cool: set refill to fill it")
	}
}
