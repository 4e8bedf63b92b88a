package chiller

// condenser is a shell in which refrigerant condenses outside tubes that carry sea water, and
// drains into a sump below them.
type condenser struct {
	shell
	Tubes  tubes   `name:"tubes"`
	Sump   float64 `fmu:"parameter" name:"sump" unit:"m3" start:"0.1" min:"0.07"`    // Liquid that fits below the tubes, at scale 1; the controllers keep the sump half full
	Bundle float64 `fmu:"parameter" name:"bundle" unit:"m3" start:"0.3" min:"0.001"` // Further liquid that drowns 71 % of the tubes, at scale 1
}

// drownedLoss is the share of its conductance that a tube loses when it lies under liquid.
const drownedLoss = 0.9

func (c *condenser) defaults() {
	c.Volume = 0.8
	c.Tubes = tubes{Conductance: 84170, RatedFlow: 42.49, Volume: 0.25, MetalCapacity: 3.5e5}
}

// setLevel is the volume of liquid that the controllers keep in the sump.
func (c *condenser) setLevel() float64 { return c.Sump / 2 }

// surplus is the refrigerant in the shell beyond what it holds at the set level, in kg.
func (c *condenser) surplus(p *pool) float64 {
	return p.mass - c.massWith(&p.Saturation, c.setLevel())
}

// conductance is that of one pass at a flow of sea water. Deposits add a resistance that the flow
// does not change: fouling times that of the clean tubes at the rated flow.
func (c *condenser) conductance(flow, fouling float64) float64 {
	clean := c.Tubes.conductance(flow)
	return clean / (1 + fouling*(clean/c.Tubes.Conductance))
}

// heat is the heat from the tubes into the refrigerant, negative in normal running, when a pass
// has conductance g.
func (c *condenser) heat(p *pool, g float64) passHeat {
	drowned := p.wetted(c.Sump, c.Bundle)
	return c.Tubes.heat(p.T, g*drowned, g*(1-drownedLoss*drowned))
}
