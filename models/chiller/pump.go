package chiller

// pump is the variable-speed sea-water pump with its pipes. Inlet and outlet lie under the same
// sea, so there is no static head: where the pump's parabola meets that of the pipes, flow is
// proportional to speed and power to its cube.
type pump struct {
	RatedSpeed float64 `fmu:"parameter" name:"speedRated" unit:"rad/s" display:"rpm" start:"3600 rpm" min:"1"`      // Rated speed, and the highest that the controllers use at 60 Hz
	RatedFlow  float64 `fmu:"parameter" name:"mdotRated" unit:"kg/s" start:"42.49" min:"0.1"`                       // Flow at the rated speed, at scale 1
	RatedPower float64 `fmu:"parameter" name:"powerRated" unit:"W" display:"kW" start:"9000" min:"0" nominal:"1e4"` // Shaft power at the rated speed, at scale 1
	Efficiency float64 `fmu:"parameter" name:"driveEfficiency" unit:"1" start:"0.88" min:"0.1" max:"1"`             // Efficiency of the motor and its drive
	Lag        float64 `fmu:"parameter" name:"lag" unit:"s" start:"3" min:"0.1"`                                    // Time constant of the drive and the water column
	Speed      float64 `fmu:"state" name:"speed" unit:"1"`                                                          // Speed over the rated speed
}

// flow is the sea water's, when a blockage lets the share open of it through.
func (p *pump) flow(open float64) float64 { return open * p.RatedFlow * max(p.Speed, 0) }

// torque is that on the shaft, times the rated speed. Against a shut line it is half.
func (p *pump) torque(open float64) float64 {
	speed := max(p.Speed, 0)
	return (1 + open) / 2 * p.RatedPower * speed * speed
}

func (p *pump) power(open float64) float64 { return p.torque(open) * max(p.Speed, 0) }

// follow sets the rate at which the pump follows a command, given over the rated speed.
func (p *pump) follow(command float64, der *pump) { der.Speed = (command - p.Speed) / p.Lag }
