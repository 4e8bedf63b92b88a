package ship

const (
	ratedFrequency = 60 // Hz
	dropOut        = 40 // The frequency at which contactors open, Hz
	pullIn         = 45 // The frequency at which they close again, Hz
)

// plug joins a consumer to a feeder of the [Bus].
type plug struct {
	Frequency float64 `fmu:"input" name:"frequency" unit:"Hz" start:"60" min:"0" max:"70" group:"electric"`    // Frequency of the supply; 0 is a blackout
	Power     float64 `fmu:"output" name:"powerElectric" unit:"W" display:"kW" nominal:"1e5" group:"electric"` // Power taken from the supply
}

// contactor opens when the supply fails, and closes when it is back.
type contactor struct {
	Margin float64 `fmu:"indicator"` // Above zero when it should be closed, Hz

	open bool
}

// start sets the contactor for the first frequency.
func (c *contactor) start(frequency float64) { c.open = frequency <= dropOut }

// watch belongs in Outputs, and follow in Update.
func (c *contactor) watch(frequency float64) {
	c.Margin = frequency - dropOut
	if c.open {
		c.Margin = frequency - pullIn
	}
}

func (c *contactor) follow() { c.open = c.Margin <= 0 }

// pass is x while the contactor is closed, and otherwise 0.
func (c *contactor) pass(x float64) float64 {
	if c.open {
		return 0
	}
	return x
}
