package calorimeter

import (
	"fmt"

	"github.com/gofmu/gofmu/fmu"
)

// rearm is how far, in K, the fluid must be back from a limit before that warns again.
const rearm = 0.5

// Vessel watches over the limits of the fluid: the room for it, and the range in which it is a liquid.
type Vessel struct {
	Volume float64 `fmu:"parameter" name:"volume" unit:"m3" display:"ml" min:"0" start:"250e-6"` // Volume of fluid at which the reactor is full

	Overfill float64 `fmu:"indicator" name:"overfill"` // Above 0 once it is full
	Hot      float64 `fmu:"indicator" name:"hot"`      // Above 0 while the fluid would boil
	Cold     float64 `fmu:"indicator" name:"cold"`     // Above 0 while it would freeze

	specificHeat, density, freezes, boils float64
	full, boiling, frozen                 bool
}

func (v *Vessel) init(f Filling) error {
	v.specificHeat, v.density, v.freezes, v.boils = f.SpecificHeat, f.Density, f.Tfreeze, f.Tboil
	v.full, v.boiling, v.frozen = false, false, false
	return positive("volume", v.Volume)
}

// admit returns as much of a dose as gets in.
func (v *Vessel) admit(dose float64) float64 {
	if v.full {
		return 0
	}
	return dose
}

// margins says how far the fluid is beyond each limit. Nothing leaves a full vessel, so that stays full.
func (v *Vessel) margins(temperature, mass float64) (overfill, hot, cold float64) {
	overfill, hot, cold = mass-v.density*v.Volume, temperature-v.boils, v.freezes-temperature
	switch {
	case v.full:
		overfill = 1
	case v.density == 0:
		overfill = -1
	}
	switch {
	case v.boiling:
		hot += rearm
	case v.boils == 0:
		hot = -1
	}
	if v.frozen {
		cold += rearm
	}
	return overfill, hot, cold
}

func (v *Vessel) watch(temperature, mass float64) {
	v.Overfill, v.Hot, v.Cold = v.margins(temperature, mass)
}

func (v *Vessel) update(ev *fmu.Event, temperature, mass float64) {
	const celsius, unmodelled = 273.15, "the model keeps it liquid, so the results do not hold"
	overfill, hot, cold := v.margins(temperature, mass)
	if overfill > 0 && !v.full {
		ev.Warn(fmt.Sprintf("the vessel is full, and takes no more dose: the fluid has %.4g ml, and vessel.volume is %.4g ml", 1e6*mass/v.density, 1e6*v.Volume))
	}
	if hot > 0 && !v.boiling {
		ev.Warn(fmt.Sprintf("the fluid would boil above its Tboil of %.4g degC: %s", v.boils-celsius, unmodelled))
	}
	if cold > 0 && !v.frozen {
		ev.Warn(fmt.Sprintf("the fluid would freeze below its Tfreeze of %.4g degC: %s", v.freezes-celsius, unmodelled))
	}
	v.full, v.boiling, v.frozen = overfill > 0, hot > 0, cold > 0
}
