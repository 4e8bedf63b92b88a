package chiller

// evaporator is a flooded shell: refrigerant boils outside tubes that carry the chilled water.
type evaporator struct {
	shell
	Tubes        tubes   `name:"tubes"`
	Bundle       float64 `fmu:"parameter" name:"bundle" unit:"m3" start:"0.1" min:"0.001"`            // Liquid that wets 71 % of the tubes, at scale 1
	Superheating float64 `fmu:"parameter" name:"superheating" unit:"1" start:"0.261" min:"0" max:"1"` // How far the vapour warms towards the first pass when all tubes are wet
}

// evaporatorHeel is the liquid that lies below the lowest tubes, in m³.
const evaporatorHeel = 0.01

func (e *evaporator) defaults() {
	e.Volume = 1.2
	e.Tubes = tubes{Conductance: 76070, RatedFlow: 45.39, Volume: 0.2, MetalCapacity: 2.5e5}
}

// wet is the share of the tubes on which refrigerant boils.
func (e *evaporator) wet(p *pool) float64 { return p.wetted(evaporatorHeel, e.Bundle) }

// superheat is that of the vapour leaving, in K. It rises towards the temperature of the first pass
// as the tubes run dry.
func (e *evaporator) superheat(p *pool) float64 {
	return (1 - (1-e.Superheating)*e.wet(p)) * max(e.Tubes.T[0]-p.T, 0)
}

// boiling is the heat from the tubes into the pool, when a pass has conductance g.
func (e *evaporator) boiling(p *pool, g float64) passHeat {
	return e.Tubes.heat(p.T, g*e.wet(p), g)
}
