package ship

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/solve"
)

// Header joins two chillers and two loads by a supply and a return manifold. Each branch has its own
// pump, and a decoupler between the manifolds carries the difference of their flows.
type Header struct {
	plug
	Chiller [2]chillerBranch `name:"chiller"`
	Load    [2]loadBranch    `name:"load"`
	Supply  volume           `name:"supply"`
	Return  volume           `name:"return"`

	Tstart float64 `fmu:"parameter" unit:"K" display:"degC" start:"279.82" min:"273.15" max:"363.15"` // Temperature of the supply manifold at the start
	Work   float64 `fmu:"parameter" name:"pumpWork" unit:"J/kg" start:"300" min:"0"`                  // Electric energy that a pump takes for each kg of water at 60 Hz

	Tsupply   float64 `fmu:"output" unit:"K" display:"degC"`          // Water going to the loads
	Treturn   float64 `fmu:"output" unit:"K" display:"degC"`          // Water going to the chillers
	Decoupled float64 `fmu:"output" name:"mdotDecoupler" unit:"kg/s"` // Flow from the supply to the return manifold; negative if the loads take more than the chillers give
}

// chillerBranch pumps water from the return manifold through a chiller.
type chillerBranch struct {
	connection
	On    bool    `fmu:"input" name:"on" start:"true"`                            // Run the branch's pump
	Rated float64 `fmu:"parameter" name:"mdot" unit:"kg/s" start:"45.39" min:"0"` // Flow with the pump running at 60 Hz
	Lag   float64 `fmu:"parameter" name:"pumpLag" unit:"s" start:"5" min:"0.01"`  // Time constant of the pump's run-up and run-down
	Speed float64 `fmu:"state" name:"pumpSpeed" unit:"1"`                         // Speed of the pump, as a share of its rated speed
}

// loadBranch pumps water from the supply manifold through a load.
type loadBranch struct {
	connection
	Flow  float64 `fmu:"parameter" name:"mdot" unit:"kg/s" min:"0"`              // Flow through the load at 60 Hz
	Lag   float64 `fmu:"parameter" name:"pumpLag" unit:"s" start:"5" min:"0.01"` // Time constant of the pump's run-up and run-down
	Speed float64 `fmu:"state" name:"pumpSpeed" unit:"1"`                        // Speed of the pump, as a share of its rated speed
}

// Each branch has a check valve.
func (b *chillerBranch) flow() float64 { return b.Rated * max(b.Speed, 0) }
func (b *loadBranch) flow() float64    { return b.Flow * max(b.Speed, 0) }

// pumping is the power that a pump takes, over the work on each kg at 60 Hz: its torque times the
// speed of the motor's field.
func pumping(rated, speed, field float64) float64 { return rated * speed * speed * field }

// command is the speed that the pump tends to, when the supply gives a running one the speed synchronous.
func (b *chillerBranch) command(synchronous float64) float64 {
	if b.On {
		return synchronous
	}
	return 0
}

// Info names the FMU.
func (m *Header) Info() fmu.Info { return info("Header") }

// Defaults sizes the branches so that one chiller's pump can feed both loads.
func (m *Header) Defaults() {
	m.Supply.Mass, m.Return.Mass = 1000, 1000
	for i := range m.Chiller {
		m.Chiller[i].MdotIn = m.Chiller[i].Rated
	}
	for i, flow := range [...]float64{30, 14} {
		m.Load[i].Flow, m.Load[i].MdotIn, m.Load[i].Tin = flow, flow, 282.5
	}
}

// Initialize puts the pumps and the return manifold in their steady state. The supply starts from a
// parameter instead, so that the plant's first values do not go round in a loop.
func (m *Header) Initialize(_ float64) error {
	synchronous := m.Frequency / ratedFrequency
	for i := range m.Chiller {
		m.Chiller[i].Speed, m.Load[i].Speed = m.Chiller[i].command(synchronous), synchronous
	}
	m.Supply.T, m.Return.T = m.Tstart, m.Tstart
	return solve.SteadyFunc(m, m.mixReturn, &m.Return.T)
}

// surplus is the flow through the decoupler.
func (m *Header) surplus() float64 {
	return m.Chiller[0].flow() + m.Chiller[1].flow() - m.Load[0].flow() - m.Load[1].flow()
}

// Derivatives drives the pumps, and mixes the water in each manifold.
func (m *Header) Derivatives(_ float64, der *Header) (err error) {
	synchronous := m.Frequency / ratedFrequency
	m.Power = 0
	for i := range m.Chiller {
		chiller, load := &m.Chiller[i], &m.Load[i]
		field := chiller.command(synchronous)
		der.Chiller[i].Speed, der.Load[i].Speed = (field-chiller.Speed)/chiller.Lag, (synchronous-load.Speed)/load.Lag
		m.Power += m.Work * (pumping(chiller.Rated, chiller.Speed, field) + pumping(load.Flow, load.Speed, synchronous))
	}
	shortfall := stream{max(-m.surplus(), 0), m.Return.T}
	if der.Supply.T, err = m.Supply.warming(0, m.Chiller[0].inflow(), m.Chiller[1].inflow(), shortfall); err != nil {
		return err
	}
	return m.mixReturn(der)
}

// mixReturn sets the rate of the return manifold, which does not depend on the chillers' water.
func (m *Header) mixReturn(der *Header) (err error) {
	excess := stream{max(m.surplus(), 0), m.Supply.T}
	der.Return.T, err = m.Return.warming(0, m.Load[0].inflow(), m.Load[1].inflow(), excess)
	return err
}

// Outputs sends the water out. None of it depends on an input, so the plant has no algebraic loop.
func (m *Header) Outputs(_ float64) {
	m.Tsupply, m.Treturn, m.Decoupled = m.Supply.T, m.Return.T, m.surplus()
	for i := range m.Chiller {
		m.Chiller[i].Tout, m.Chiller[i].MdotOut = m.Return.T, m.Chiller[i].flow()
	}
	for i := range m.Load {
		m.Load[i].Tout, m.Load[i].MdotOut = m.Supply.T, m.Load[i].flow()
	}
}
