package co2

// heater is the hot-water coil ahead of the CO₂ coil (1.3.1), with a valve that opens in proportion
// to how far the box is below its set point. The thesis gives no figures for it.
type heater struct {
	Use         bool    `fmu:"parameter" name:"use" start:"true"`                                                        // Whether the unit can heat
	Conductance float64 `fmu:"parameter" name:"conductance" unit:"W/K" min:"0" start:"80"`                               // From the water to the air that enters, with the valve open
	TWater      float64 `fmu:"parameter" name:"TWater" unit:"K" display:"degC" min:"303.15" max:"373.15" start:"353.15"` // Temperature of the engine's water
	Band        float64 `fmu:"parameter,relative" name:"band" unit:"K" min:"0.1" start:"1.5"`                            // Heating begins this far below the set point and ends as far above. The valve is open at twice as far below

	Wintry float64 `fmu:"indicator"` // Above 0 while fans that may rest must not, lest the box freeze unseen
}

// conductance is what the valve leaves of Conductance.
func (h *heater) conductance(belowSetPoint float64) float64 {
	return clamp(belowSetPoint/(2*h.Band), 0, 1) * h.Conductance
}

// band is Band, or else so wide that heating never begins.
func (h *heater) band() float64 {
	const never = 1000 // K
	if !h.Use {
		return never
	}
	return h.Band
}

func (h *heater) wintry(mode int, setPoint, ambientT float64) float64 {
	if !h.Use || mode != SentryFansOff {
		return -1
	}
	return setPoint - ambientT
}
