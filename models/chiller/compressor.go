package chiller

// compressor is a centrifugal compressor with inlet guide vanes, whose speed follows the supply's frequency.
type compressor struct {
	RatedVolume  float64  `fmu:"parameter" name:"VdotRated" unit:"m3/s" start:"0.4137" min:"0.001"`                       // Suction volume flow at the rated head with the vanes open, at scale 1
	RatedHead    float64  `fmu:"parameter" name:"headRated" unit:"J/kg" start:"24114" min:"1000"`                         // Isentropic enthalpy rise at the design point
	ShutOff      float64  `fmu:"parameter" name:"shutOff" unit:"1" start:"2" min:"1.1"`                                   // Head at which the flow stops, over the rated head
	Efficiency   float64  `fmu:"parameter" name:"efficiency" unit:"1" start:"0.9426" min:"0.1" max:"1"`                   // Impeller efficiency, before the vane and friction losses
	VaneLoss     float64  `fmu:"parameter" name:"vaneLoss" unit:"1" start:"0.4" min:"0"`                                  // Head lost across shut vanes, over the rated head
	FrictionLoss float64  `fmu:"parameter" name:"frictionLoss" unit:"W" display:"kW" start:"11000" min:"0" nominal:"1e4"` // Disc friction and recirculation at full speed, at scale 1
	RunUp        float64  `fmu:"parameter" name:"runUp" unit:"s" start:"3" min:"0.1"`                                     // Time constant of running up and coasting down
	Speed        float64  `fmu:"state" name:"speed" unit:"1"`                                                             // Speed over that at 60 Hz
	Vanes        actuator `name:"vanes"`
}

const (
	// vaneLeak is the share of the open area that shut vanes leave.
	vaneLeak = 0.03

	// stallWidth rounds the head-flow curve at zero flow, as a share of the rated head.
	stallWidth = 0.02
)

// vaneArea is the share of the open area at a vane position.
func vaneArea(position float64) float64 { return vaneLeak + (1-vaneLeak)*position }

// vanePosition is the inverse of vaneArea.
func vanePosition(area float64) float64 { return (area - vaneLeak) / (1 - vaneLeak) }

// passage is the way from the evaporator to the condenser, against an isentropic head and through
// pipes of the given resistance. The flow is negative, a leak backwards, when the head is more than
// the impeller makes at this speed.
func (c *compressor) passage(head, resistance, density, speed float64) passage {
	rated, droop := c.RatedVolume*density, (c.ShutOff-1)*c.RatedHead
	spare := (c.ShutOff*c.RatedHead*speed*speed - head) / droop
	return passage{rated * signedRoot(spare, stallWidth), rated * rated * resistance / droop}
}

// power is the work done on the refrigerant, for an isentropic head between the flanges.
func (c *compressor) power(flow, head float64) float64 {
	shut := 1 - c.Vanes.Position
	speed := max(c.Speed, 0)
	lost := c.VaneLoss * c.RatedHead * shut * shut * speed * speed
	return max(flow, 0)*(max(head, 0)+lost)/c.Efficiency + c.FrictionLoss*speed*speed*speed
}

// drive sets the rates of the speed and the vanes, which follow the given ones.
func (c *compressor) drive(speed, vanes float64, der *compressor) {
	der.Speed = (speed - c.Speed) / c.RunUp
	c.Vanes.follow(vanes, &der.Vanes)
}
