package calorimeter

import (
	"fmt"
	"math"

	"github.com/gofmu/gofmu/models/heat"
	"github.com/gofmu/gofmu/models/solve"
)

// start sets the initial temperatures, and Istart.
func (m *Calorimeter) start() (err error) {
	if bath := m.Bath.Face(m.Tref).T; !(bath > 0) {
		return fmt.Errorf("bath.offset of %g K puts the bath at %g K", m.Bath.Offset, bath)
	}
	switch m.StartMode {
	case AtSetPoint:
		if m.Istart, err = m.holdingCommand(m.Qreaction, m.Tref); err != nil {
			return fmt.Errorf("%w: begin the reaction after the start, or set startMode to 2", err)
		}
	case AtCurrent:
		m.Istart = limited(m.Current)
	case Uniform:
		m.Istart, m.Reactor.T = 0, m.Tstart
		for _, s := range m.solids() {
			s.Settle(m.Tstart, 0)
		}
		return nil
	default:
		return fmt.Errorf("startMode must be 0 (at rest at Tref), 1 (at rest under current) or 2 (at Tstart), got %d", m.StartMode)
	}
	if coldest := m.settle(m.Qreaction, m.Tref, m.Istart); !(coldest > 0) {
		return fmt.Errorf("startMode %d has no steady state above 0 K with Qreaction %g W and a command of %g A", m.StartMode, m.Qreaction, m.Istart)
	}
	if m.StartMode == AtSetPoint {
		m.Reactor.T = m.Tref // to the last digit
	}
	return nil
}

// network is the plant in a steady state, where each solid is only a resistance.
type network struct {
	wall, bottom float64   // from the reactor to the bath, and to the Peltier element, K/W
	hot          heat.Face // the bath as the Peltier element sees it
}

func (p *Plant) network(setPoint float64) network {
	bath, paste := p.Bath.Face(setPoint), p.Paste.Resistance()
	return network{
		wall:   p.wallFilm + p.Wall.Resistance() + bath.R,
		bottom: p.bottomFilm + p.InnerBottom.Resistance() + paste + p.Sensor.Resistance() + paste,
		hot:    bath.Through(p.OuterBottom.Resistance() + paste),
	}
}

// checkRunaway refuses a Peltier element whose heated side would, at the full
// command, gain more heat for each kelvin that it warms than it can shed.
func (p *Plant) checkRunaway() error {
	n, k := p.network(0), p.Peltier.Conductance
	pump := p.Peltier.Seebeck * p.CurrentFactor * maxCommand
	// The determinant of the element's two balances, for the worse direction of the current.
	if 1+k*(n.bottom+n.hot.R)-pump*math.Abs(n.bottom-n.hot.R)-pump*pump*n.bottom*n.hot.R > 0 {
		return nil
	}
	return fmt.Errorf("peltier.seebeck of %g V/K with currentFactor %.3g is too strong for this reactor: the element's temperature would run away at the full command",
		p.Peltier.Seebeck, p.CurrentFactor)
}

// settle puts the plant in its steady state, and returns the lowest temperature
// at the ends of its paths, which is not positive if there is no such state.
func (p *Plant) settle(reaction, setPoint, command float64) (coldest float64) {
	n := p.network(setPoint)
	reactor := heat.Face{T: n.hot.T + reaction*n.wall, R: n.wall}
	pumped, rejected := p.Peltier.Flows(p.CurrentFactor*command, reactor.Through(n.bottom), n.hot)
	lost, paste := reaction-pumped, p.Paste.Resistance()

	p.Reactor.T = reactor.Surface(-pumped)
	p.Wall.Settle(p.Reactor.T-lost*p.wallFilm, lost)
	under := p.InnerBottom.Settle(p.Reactor.T-pumped*p.bottomFilm, pumped)
	cold := p.Sensor.Settle(under-pumped*paste, pumped)
	hot := n.hot.Surface(rejected)
	p.OuterBottom.Settle(hot-rejected*paste, rejected)
	return min(p.Reactor.T, cold, hot)
}

// holdingCommand returns the command that keeps the reactor at the set point during a steady reaction.
func (p *Plant) holdingCommand(reaction, setPoint float64) (float64, error) {
	n := p.network(setPoint)
	held := func(command float64) float64 {
		pumped, _ := p.Peltier.Flows(p.CurrentFactor*command, heat.Face{T: setPoint, R: n.bottom}, n.hot)
		return pumped + (setPoint-n.hot.T)/n.wall
	}
	// Past some current, Joule heat outgrows the pumping. By default that is far beyond the limit.
	const nudge = 1e-4
	best, slope := maxCommand, func(c float64) float64 { return held(c+nudge) - held(c-nudge) }
	if slope(best) < 0 {
		var err error
		if best, err = solve.Root("the command that cools most", -maxCommand, maxCommand, slope); err != nil {
			return 0, err
		}
	}
	if least, most := held(-maxCommand), held(best); !(least <= reaction && reaction <= most) {
		return 0, fmt.Errorf("%s of %g W is beyond the Peltier element's reach, which can hold the reactor at Tref = %g K against %.3g to %.3g W",
			"Qreaction", reaction, setPoint, least, most)
	}
	return solve.Root("Istart", -maxCommand, best, func(c float64) float64 { return held(c) - reaction })
}
