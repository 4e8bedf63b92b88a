package chiller

import (
	"math"
	"testing"
)

var capacities = []float64{200 * kW, ratedLoad, 2000 * kW, 4000 * kW}

// The design point is the source's, with its flows in proportion.
func TestRatedCapacitySizesTheMachine(t *testing.T) {
	for _, capacity := range capacities {
		r := start(t, func(m *Chiller) { m.RatedCapacity, m.HeatLoad = capacity, capacity })
		size := capacity / ratedLoad
		r.run(60)
		r.near("Qevap", r.Qevap, capacity, 1e-5*capacity)
		r.near("Qcond", r.Qcond, capacity+r.Power, 1e-5*capacity)
		r.near("mdotEvap", r.MdotEvap, 4.897*size, 0.005*size)
		r.near("mdotSupply", r.MdotSupply, 45.39*size, 1e-9)
		r.near("mdotSea", r.MdotSea, 42.49*size, 1e-6)
		r.near("charge", r.Charge, 420*size, 1e-6)
		r.near("Pcond", r.Pcond, 1.021e6, 1e3)
		r.near("Pevap", r.Pevap, 0.323e6, 1e3)
		r.near("Treturn", r.Treturn, 283.54, 0.01)
		r.near("powerElectric over the shafts' power", r.PowerElectric/(r.Power+r.PumpPower), 1.11, 0.09)
	}
}

func TestLQRHoldsTheSourcesLoadStepsAtAnySize(t *testing.T) {
	for _, capacity := range capacities {
		size := capacity / ratedLoad
		r := start(t, func(m *Chiller) { m.RatedCapacity, m.HeatLoad = capacity, 550*kW*size })
		for _, load := range []float64{700 * kW, 530 * kW} {
			r.HeatLoad = load * size
			worst, _ := r.watch(300)
			r.near("the supply's largest error", worst, 0, 0.04)
		}
	}
}

// The machine's sizes and controllers are in proportion, so all sizes pass through the same temperatures.
func TestAllSizesStartAndCutOutAlike(t *testing.T) {
	underBoth(t, func(t *testing.T, controller int) {
		var supplies []float64
		for i, capacity := range capacities {
			size := capacity / ratedLoad
			r := start(t, func(m *Chiller) {
				m.Controller, m.ExternalLoop, m.SteadyStart, m.RatedCapacity, m.MdotWater = controller, true, false, capacity, 40*size
			})
			r.run(100, func() {
				if i == 0 {
					supplies = append(supplies, r.Tsupply)
				}
				r.near("Tsupply", r.Tsupply, supplies[int(r.time())-1], 1e-3)
			})
			r.MdotWater = 2.4 * size
			r.run(1, r.keepsRunning)
			r.MdotWater = 2.2 * size
			r.run(1)
			r.near("cutout", float64(r.Cutout), cutoutNoFlow, 0)
		}
	})
}

// The affinity laws: a pump's flow follows its speed, and its power the cube.
func TestFrequencySetsTheSpeeds(t *testing.T) {
	for _, controller := range []int{Manual, PID, LQR} {
		for _, frequency := range []float64{50, 57, 63} {
			n := frequency / 60
			setup := func(m *Chiller) { m.Controller, m.HeatLoad = controller, 550*kW }
			if controller == Manual {
				setup = func(m *Chiller) { m.Controller = Manual }
			}
			steady := start(t, func(m *Chiller) { setup(m); m.Frequency = frequency })
			r := start(t, setup)
			r.Frequency = frequency
			r.run(900, r.keepsRunning)
			for _, r := range []rig{steady, r} {
				r.near("the compressor's speed", r.Compressor.Speed, n, 1e-6)
				r.near("mdotSea", r.MdotSea, 42.49*n, 1e-4)
				r.near("pumpPower", r.PumpPower, 9*kW*n*n*n, 0.1)
				if controller != Manual {
					r.near("Tsupply", r.Tsupply, r.Tset, 0.002)
					r.near("powerElectric", r.PowerElectric, steady.PowerElectric, 10)
				}
			}
		}
	}
}

func TestBlackoutStopsBothMotorsAndTheyRestart(t *testing.T) {
	for _, controller := range []int{Manual, PID, LQR} {
		for _, dark := range []int{1, 60, 600} {
			r := steadyAt(t, controller, 0.9, ratedSea)
			supply, power := r.Tsupply, r.PowerElectric
			r.Frequency = 0
			r.run(dark, func() {
				if r.Running || r.Cutout != cutoutBlackout || r.PowerElectric != 0 {
					t.Fatalf("in a blackout it takes %g W: %v", r.PowerElectric, r)
				}
			})
			r.near("mdotSea", r.MdotSea, 42.49*math.Exp(-float64(dark)/3), 1e-3)
			r.Frequency = 60
			r.run(1, r.keepsRunning)
			r.run(3600)
			if controller != Manual { // Fixed valves do not bring the charge back.
				r.near("Tsupply", r.Tsupply, supply, 0.01)
				r.near("powerElectric", r.PowerElectric, power, 0.001*power)
			}
			r.keepsRunning()
		}
	}
}

func TestStartsInABlackout(t *testing.T) {
	for _, controller := range []int{Manual, PID, LQR} {
		r := start(t, func(m *Chiller) { m.Controller, m.Frequency = controller, 0 })
		if r.StartedSteady || r.Cutout != cutoutBlackout || r.PowerElectric != 0 || r.MdotSea != 0 {
			t.Errorf("it has started: %v", r)
		}
		r.Frequency = 60
		r.run(600, r.keepsRunning)
	}
}

// An induction motor that runs up an inertia takes twice the kinetic energy.
func TestRunUpTakesTwiceTheKineticEnergy(t *testing.T) {
	taken := func(kinetic float64) (energy float64) {
		r := start(t, func(m *Chiller) { m.SteadyStart, m.Motor.Energy, m.Motor.Efficiency = false, kinetic, 1 })
		const h = 0.1
		for range 400 {
			energy += r.PowerElectric * h / 2
			if err := r.step(h); err != nil {
				t.Fatal(err)
			}
			energy += r.PowerElectric * h / 2
		}
		return energy
	}
	if more := taken(3e5) - taken(0); math.Abs(more-6e5) > 200 {
		t.Errorf("300 kJ in the rotor take %g J", more)
	}
}

// The conductance is found from outside, as the heat over the mean distance of the passes from saturation.
func TestFoulingAddsAResistanceThatTheFlowDoesNotChange(t *testing.T) {
	resistance := func(fouling, share float64) float64 {
		r := start(t, func(m *Chiller) { m.HeatLoad, m.Fouling, m.SeaFlowShare = 400*kW, fouling, share })
		condenser, err := r.Condenser.content(1)
		if err != nil || !r.StartedSteady {
			t.Fatalf("%v: %v", err, r)
		}
		r.near("mdotSea", r.MdotSea, share*42.49, 1e-6)
		return (2*condenser.T - r.Condenser.Tubes.T[0] - r.TseaOut) / r.Qcond
	}
	clean := resistance(0, 1)
	for _, share := range []float64{1, 0.4} {
		for _, fouling := range []float64{0.5, 2} {
			if added := (resistance(fouling, share) - resistance(0, share)) / clean; math.Abs(added-fouling) > 1e-6 {
				t.Errorf("fouling of %g adds %g of the clean resistance, at %g of the flow", fouling, added, share)
			}
		}
	}
}

func TestLostSeaWaterEndsInTheHighPressureCutout(t *testing.T) {
	for _, controller := range []int{Manual, PID, LQR} {
		for _, load := range []float64{0.1, 0.5, 1} {
			for _, sea := range []float64{celsius, ratedSea} {
				for _, first := range []float64{0, 1} {
					r := start(t, func(m *Chiller) {
						m.Controller, m.ExternalLoop, m.TreturnIn, m.Tsea = controller, true, ratedSupply+load*3.72, sea
						m.SeaFlowShare = first
						if controller == Manual {
							m.TreturnIn, m.Tsea = ratedReturn, ratedSea // for which the valves are set
						}
					})
					r.SeaFlowShare = 0
					for r.Running && r.time() < 3000 {
						r.run(1)
					}
					if r.Cutout != cutoutHighPressure || r.MdotSea != 0 {
						t.Fatalf("it has not cut out on high pressure: %v", r)
					}
					r.SeaFlowShare = 1
					r.run(125)
					r.run(300, r.keepsRunning)
				}
			}
		}
	}
}
