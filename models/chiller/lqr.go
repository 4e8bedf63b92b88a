package chiller

// The states that the regulator feeds back, as deviations from the operating point.
const (
	zEvaporating = iota // Evaporating temperature, K
	zFirstPass          // Water after the first pass, K
	zSupply             // Supply temperature, K
	zSurplus            // Refrigerant in the condenser, kg
	zDraw               // Position of the vanes and the bypass, as the draw that they pass, kg/s
	zFeed               // Position of the expansion valve, as the feed that it passes, kg/s
	plantStates

	zSupplyIntegral  = plantStates
	zSurplusIntegral = plantStates + 1
	designStates     = plantStates + 2
)

// scheduleLoads are the shares of the rated load at which gains are designed.
var scheduleLoads = [...]float64{0.1, 0.35, 0.6, 0.85, 1.1}

// gain is K in (draw, feed) = −K·z.
type gain [2][designStates]float64

// regulator is the LQR controller. Its weights follow Bryson's rule: each parameter is the
// deviation that costs as much as any of the others.
type regulator struct {
	Supply     float64 `fmu:"parameter,relative" name:"supplyScale" unit:"K" start:"0.1" min:"1e-4"` // Supply temperature error of unit cost
	SupplyTime float64 `fmu:"parameter" name:"supplyTime" unit:"s" start:"20" min:"0.1"`             // Time for which that error gives an integral of unit cost
	Level      float64 `fmu:"parameter" name:"levelScale" unit:"kg" start:"5" min:"0.01"`            // Condenser mass error of unit cost, at scale 1
	LevelTime  float64 `fmu:"parameter" name:"levelTime" unit:"s" start:"60" min:"0.1"`              // Time for which that error gives an integral of unit cost
	Flow       float64 `fmu:"parameter" name:"flowScale" unit:"kg/s" start:"0.5" min:"1e-3"`         // Change of the draw or the feed of unit cost, at scale 1
	Tracking   float64 `fmu:"parameter" name:"Tt" unit:"s" start:"10" min:"0.1"`                     // Anti-windup tracking time

	// The integrals are kept multiplied by their gains, so a change of gain does not move the flows.
	Draw float64 `fmu:"state" name:"draw" unit:"kg/s"` // Integral action on the draw, at scale 1
	Feed float64 `fmu:"state" name:"feed" unit:"kg/s"` // Integral action on the feed, at scale 1

	gains [len(scheduleLoads)]gain
}

// decision is the regulator's working at one instant.
type decision struct {
	k    gain
	want flows
}

// schedule interpolates the gain for a load, given as a share of the rated load.
func (r *regulator) schedule(load float64, k *gain) {
	const last = len(scheduleLoads) - 1
	at := clamp((load-scheduleLoads[0])/(scheduleLoads[1]-scheduleLoads[0]), 0, float64(last))
	i := min(int(at), last-1)
	w := at - float64(i)
	for row := range k {
		below, above := &r.gains[i][row], &r.gains[i+1][row]
		for j := range below {
			k[row][j] = below[j] + w*(above[j]-below[j])
		}
	}
}

// waterCp is the specific heat with which the controller estimates the load, in J/(kg·K).
const waterCp = 4199

// decide applies the state feedback. Its operating point is the steady state that would bring the
// entering water to the set point, so a change of load acts as soon as it reaches the evaporator.
func (m *Chiller) decide(c *cycle, now flows) (d decision) {
	const mostLoad = 1.3 * ratedLoad // The operating point moves no further than the machine can follow.
	rate := c.waterFlow * waterCp
	load := clamp(rate*(c.inlet-m.Tset), -mostLoad, mostLoad)
	firstPass, evaporating := m.Evaporator.Tubes.steady(load, c.conductance, rate)
	flow := load / (c.evaporator.Vapour.H - c.condenser.Liquid.H)
	z := [plantStates]float64{
		zEvaporating: c.evaporator.T - m.Tset - evaporating,
		zFirstPass:   m.Evaporator.Tubes.T[0] - m.Tset - firstPass,
		zSupply:      m.Evaporator.Tubes.outlet() - m.Tset,
		zSurplus:     m.Condenser.surplus(&c.condenser),
		zDraw:        now.draw - flow,
		zFeed:        now.feed - flow,
	}
	m.LQR.schedule(load/ratedLoad, &d.k)
	d.want = flows{flow + m.LQR.Draw, flow + m.LQR.Feed}
	for j, deviation := range z {
		d.want.draw -= d.k[0][j] * deviation
		d.want.feed -= d.k[1][j] * deviation
	}
	return d
}

// rates integrates the two errors. When a limit grants less than was wanted, the error that belongs
// to that flow is corrected, so the other loop still settles without offset.
func (r *regulator) rates(d *decision, warm, surplus float64, granted flows, der *regulator) {
	draw, feed := &d.k[0], &d.k[1]
	warm += (d.want.draw - granted.draw) / (draw[zSupplyIntegral] * r.Tracking)
	surplus += (d.want.feed - granted.feed) / (feed[zSurplusIntegral] * r.Tracking)
	der.Draw = -draw[zSupplyIntegral]*warm - draw[zSurplusIntegral]*surplus
	der.Feed = -feed[zSupplyIntegral]*warm - feed[zSurplusIntegral]*surplus
}

func (r *regulator) idle(der *regulator) { der.Draw, der.Feed = -r.Draw, -r.Feed }
