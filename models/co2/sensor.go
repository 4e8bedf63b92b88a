package co2

// sensor is the unit's own thermometer, in the air on its way to the coil. With the fans off that air
// is still, and the box warms unseen (3.11.2, 3.11.4).
type sensor struct {
	Lag      float64 `fmu:"parameter" name:"lag" unit:"s" min:"0.01" start:"32.3"`      // Time constant with the fans on
	StillLag float64 `fmu:"parameter" name:"stillLag" unit:"s" min:"0.01" start:"3880"` // The same with the fans off

	T float64 `fmu:"state" name:"T" unit:"K" display:"degC"` // Temperature of the sensor

	// The run goes on from a state that was saved without a sensor. Its box was fitted to a reading
	// of the air itself, so it keeps that.
	exact bool
}

// rate is that of the reading, in air at airT that warms at airRate.
func (s *sensor) rate(airT, airRate float64, fanOn bool) float64 {
	switch {
	case s.exact:
		return airRate
	case fanOn:
		return (airT - s.T) / s.Lag
	default:
		return (airT - s.T) / s.StillLag
	}
}

// lag is the time constant that the controller allows for.
func (s *sensor) lag() float64 {
	if s.exact {
		return 0
	}
	return s.Lag
}
