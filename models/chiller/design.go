package chiller

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/models/control"
)

// design computes the regulator's gain at each load of its schedule, from this model's own
// equations with its present parameters.
func (m *Chiller) design() error {
	for i, load := range scheduleLoads {
		plant, err := m.linearise(load)
		if err == nil {
			m.LQR.gains[i], err = m.LQR.solve(plant)
		}
		if err != nil {
			return fmt.Errorf("cannot design the LQR for %.0f %% load: %w", 100*load, err)
		}
	}
	return nil
}

// atRatedConditions is a clean copy of the machine, at scale 1 and 60 Hz, that is fed the rated flow of
// water at the temperature that makes a share of the rated load, and is steady under PID control.
func (m *Chiller) atRatedConditions(load float64) (*Chiller, error) {
	p := *m
	p.Controller, p.ExternalLoop, p.On, p.Running, p.Cutout = PID, true, true, true, cutoutNone
	p.Scale, p.Frequency, p.SeaFlowShare, p.Fouling = 1, ratedFrequency, 1, 0
	p.Tsea, p.Tset, p.MdotWater = ratedSea, ratedSupply, m.Evaporator.Tubes.RatedFlow
	p.TreturnIn = ratedSupply + load*ratedLoad/(p.MdotWater*waterCp)
	p.PID.defaults()    // The gains must not depend on how a user has tuned the other controller.
	p.PID.Supply.Td = 0 // The steady state is the same, with one unknown fewer.
	if err := p.prepareLoops(); err != nil {
		return nil, err
	}
	if err := p.estimate(); err != nil {
		return nil, err
	}
	return &p, p.settle()
}

// linearise gives the linear model from the wanted draw and feed to the regulator's states. The
// return temperature, the condensing pressure and the superheat are held: they are disturbances,
// which the operating point and the allocation follow as they change.
func (m *Chiller) linearise(load float64) (control.System, error) {
	p, err := m.atRatedConditions(load)
	if err != nil {
		return control.System{}, err
	}
	var c cycle
	if err := p.evaluate(&c); err != nil {
		return control.System{}, err
	}
	steady, a, at := *p, p.authority(&c), p.positions()

	// The actuators' travel for 1 kg/s. Below the surge limit the bypass sets the draw.
	const bypassInUse = 1e-3
	perDraw, drawLag := commands{vanes: 1 / (a.vanes.slope(vaneArea(at.vanes)) * (1 - vaneLeak))}, p.Compressor.Vanes.Lag
	if at.bypass > bypassInUse {
		perDraw, drawLag = commands{bypass: -1 / a.bypass}, p.Bypass.Stem.Lag
	}
	perFeed := 1 / (a.valve.slope(valveCurve(at.valve)) * (valveSlope + 2*(1-valveSlope)*at.valve))

	var der Chiller
	var failure error
	rates := func(z, u, dz, _ []float64) {
		p.Evaporator.P = steady.Evaporator.P + z[zEvaporating]/c.evaporator.DTdp
		p.Evaporator.Tubes.T[0] = steady.Evaporator.Tubes.T[0] + z[zFirstPass]
		p.Evaporator.Tubes.T[1] = steady.Evaporator.Tubes.T[1] + z[zSupply]
		p.Condenser.Mass = steady.Condenser.Mass + z[zSurplus]
		p.Evaporator.Mass = steady.Evaporator.Mass - z[zSurplus]
		p.place(commands{at.vanes + z[zDraw]*perDraw.vanes, at.bypass + z[zDraw]*perDraw.bypass, at.valve + z[zFeed]*perFeed, at.pump})
		var now cycle
		failure = errors.Join(failure, p.evaluate(&now), p.advance(&now, at, &der))
		dz[zEvaporating] = der.Evaporator.P * c.evaporator.DTdp
		dz[zFirstPass], dz[zSupply] = der.Evaporator.Tubes.T[0], der.Evaporator.Tubes.T[1]
		dz[zSurplus] = der.Condenser.Mass
		// The actuators' lags, without the end stops on which a small machine may be at this load.
		dz[zDraw] = (u[0] - z[zDraw]) / drawLag
		dz[zFeed] = (u[1] - z[zFeed]) / p.ExpansionValve.Stem.Lag
	}
	plant, err := control.Linearize(rates, make([]float64, plantStates), make([]float64, 2), 1)
	return plant, errors.Join(failure, err)
}

// solve adds the two integrals to the plant and finds the optimal gain.
func (r *regulator) solve(plant control.System) (k gain, err error) {
	a, b := mat.NewDense(designStates, designStates, nil), mat.NewDense(designStates, 2, nil)
	a.Copy(plant.A)
	b.Copy(plant.B)
	a.Set(zSupplyIntegral, zSupply, 1)
	a.Set(zSurplusIntegral, zSurplus, 1)

	weight := func(scale float64) float64 { return 1 / (scale * scale) }
	var q [designStates]float64
	q[zSupply], q[zSupplyIntegral] = weight(r.Supply), weight(r.Supply*r.SupplyTime)
	q[zSurplus], q[zSurplusIntegral] = weight(r.Level), weight(r.Level*r.LevelTime)
	optimal, err := control.LQR(a, b, control.Diagonal(q[:]...), control.Diagonal(weight(r.Flow), weight(r.Flow)))
	if err != nil {
		return k, err
	}
	for row := range k {
		mat.Row(k[row][:], row, optimal)
	}
	return k, nil
}
