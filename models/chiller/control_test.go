package chiller

import (
	"math"
	"math/cmplx"
	"testing"

	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/solve"
)

// fixedFor550 puts the actuators where the controllers settle under 550 kW, and leaves them there.
func fixedFor550(t *testing.T) func(*Chiller) {
	t.Helper()
	steady := steadyAt(t, PID, 550*kW/ratedLoad, ratedSea)
	return func(m *Chiller) {
		m.Controller, m.HeatLoad = Manual, 550*kW
		m.Vanes, m.NTEV, m.NHGBP = steady.VanesOpen, steady.TEVOpen, steady.HGBPOpen
	}
}

func TestLoopHoldsLittleWater(t *testing.T) {
	r := start(t, nil)
	if volume := r.Loop.Volume + r.Evaporator.Tubes.Volume; volume > 2.7 {
		t.Errorf("the loop holds %g m³, want at most 2.7", volume)
	}

	// Seen from outside: with the compressor off, the load warms no more than 2.7 m³ of water would
	// account for, metal and refrigerant included.
	r.On, r.HeatLoad = false, 100*kW
	r.run(900)
	before := r.Tsupply
	r.run(100)
	if volume := 100 * r.HeatLoad / (r.Tsupply - before) / 4.19e6; volume > 2.7 || volume < 2.2 {
		t.Errorf("the loop warms like %.2f m³ of water, want 2.2 to 2.7", volume)
	}
}

func TestSettlingFromRest(t *testing.T) {
	settling := func(setup func(*Chiller)) float64 {
		r := start(t, func(m *Chiller) { m.SteadyStart, m.HeatLoad = false, 550*kW; setup(m) })
		_, settled := r.watch(3000)
		return settled
	}
	pid := settling(func(m *Chiller) { m.Controller = PID })
	lqr := settling(func(m *Chiller) { m.Controller = LQR })
	fixed := settling(fixedFor550(t))
	t.Logf("PID %g s, LQR %g s, fixed %g s", pid, lqr, fixed)
	if pid > 175 || lqr > 125 || lqr > pid || fixed < 3*175 {
		t.Error("want at most 175 s with PID, 125 s and no more than PID with LQR, and far more without control")
	}
}

func TestLoadSteps(t *testing.T) {
	deviation := func(setup func(*Chiller)) float64 {
		r := start(t, func(m *Chiller) { m.HeatLoad = 550 * kW; setup(m) })
		r.HeatLoad = 700 * kW
		up, _ := r.watch(300)
		r.HeatLoad = 530 * kW
		down, _ := r.watch(300)
		return max(up, down)
	}
	pid := deviation(func(m *Chiller) { m.Controller = PID })
	lqr := deviation(func(m *Chiller) { m.Controller = LQR })
	fixed := deviation(fixedFor550(t))
	t.Logf("PID %.3f K, LQR %.3f K, fixed %.2f K", pid, lqr, fixed)
	if lqr > 0.15 || lqr > pid || fixed < 10*0.15 {
		t.Error("want at most 0.15 K and no more than PID with LQR, and ten times that without control")
	}
}

// The source's regulator holds only near the one load that it was linearised at.
func TestLQRHoldsLoadStepsAllOverTheEnvelope(t *testing.T) {
	for _, sea := range []float64{0, 12, 20, 35} {
		for _, load := range []float64{0.1, 0.3, 0.5, 0.7, 0.9} {
			r := steadyAt(t, LQR, load, celsius+sea)
			for _, step := range []float64{0.2, -0.2} {
				r.HeatLoad += step * ratedLoad
				worst, _ := r.watch(400)
				r.near("the supply's largest error", worst, 0, 0.15)
				r.near("Tsupply", r.Tsupply, r.Tset, 0.005)
			}
		}
	}
}

// The source's regulator has no integral action, so each of these leaves it with an offset.
func TestDisturbancesLeaveNoOffset(t *testing.T) {
	underBoth(t, func(t *testing.T, controller int) {
		r := steadyAt(t, controller, 0.7, ratedSea)
		for _, disturb := range []func(){
			func() { r.Tsea = celsius + 2 },
			func() { r.Tset += 5 },
			func() { r.Tsea = celsius + 35 },
			func() { r.Tset = celsius + 4 },
			func() { r.HeatLoad = 0.05 * ratedLoad },
			func() { r.HeatLoad = ratedLoad },
		} {
			disturb()
			r.run(1200, r.keepsRunning)
			r.near("Tsupply", r.Tsupply, r.Tset, 0.002)
		}
	})
}

// The source's regulator must be derived again by hand for another machine.
func TestLQRIsDesignedForTheMachineThatItRuns(t *testing.T) {
	stock := start(t, nil)
	r := start(t, func(m *Chiller) {
		m.HeatLoad, m.RatedCharge = 550*kW, 600
		m.Evaporator.Tubes.Volume, m.Evaporator.Tubes.Conductance = 0.6, 1.2e5
		m.Compressor.Vanes.Lag = 6
	})
	if ours, theirs := r.LQR.gains[2][0][zDraw], stock.LQR.gains[2][0][zDraw]; math.Abs(ours/theirs-1) < 0.2 {
		t.Errorf("the gain is %g, and %g for the default machine", ours, theirs)
	}
	r.HeatLoad = 700 * kW
	worst, _ := r.watch(400)
	r.near("the supply's largest error", worst, 0, 0.15)
}

func TestGainIsScheduledOverLoad(t *testing.T) {
	r := start(t, nil)
	var k gain
	for i, load := range scheduleLoads {
		r.LQR.schedule(load, &k)
		r.near("the gain at a design load", k[0][zEvaporating], r.LQR.gains[i][0][zEvaporating], 1e-12)
	}
	low, high := r.LQR.gains[0][0][zEvaporating], r.LQR.gains[1][0][zEvaporating]
	r.LQR.schedule((scheduleLoads[0]+scheduleLoads[1])/2, &k)
	r.near("the gain between two", k[0][zEvaporating], (low+high)/2, 1e-12)
	r.LQR.schedule(-1, &k)
	r.near("the gain below the first", k[0][zEvaporating], low, 0)
	if full := r.LQR.gains[len(scheduleLoads)-1][0][zEvaporating]; math.Abs(full/low-1) < 0.1 {
		t.Errorf("the gain is %g at 10 %% load and %g at 110 %%", low, full)
	}
}

// The model that the gains are designed on leaves out the condenser and the suction pipe, so it is
// held against the whole machine.
func TestLinearModelPredictsTheMachine(t *testing.T) {
	const load, more = 0.6, 0.05 // kg/s of draw
	stock := steadyAt(t, PID, load, ratedSea)
	plant, err := stock.linearise(load)
	if err != nil {
		t.Fatal(err)
	}
	plant.C.Set(0, zSupply, 1)
	_, linear, err := plant.StepResponse(0, 0, 1, 20)
	if err != nil {
		t.Fatal(err)
	}

	var c cycle
	if err := stock.evaluate(&c); err != nil {
		t.Fatal(err)
	}
	supply := func(draw float64) float64 {
		r := start(t, func(m *Chiller) {
			m.Controller, m.ExternalLoop, m.TreturnIn = Manual, true, stock.Treturn
			m.Vanes, m.NTEV = stock.VanesOpen, stock.TEVOpen
		})
		r.Vanes = 100 * stock.Limits.vanesFor(stock.authority(&c), stock.MdotEvap+draw)
		r.run(20)
		return r.Tsupply
	}
	change := supply(more) - supply(0)
	stock.near("the linear model's change of supply", more*linear[20], change, 0.1*math.Abs(change))
}

// poles are the eigenvalues of the running machine with its controller.
func (r rig) poles() []complex128 {
	m := *r.Chiller
	der := m
	states, rates := m.unknowns(), der.unknowns()
	steady := make([]float64, len(states))
	for i, s := range states {
		steady[i] = *s.(solve.Scaled).State
	}
	linear, err := control.Linearize(func(x, _, dx, _ []float64) {
		for i, s := range states {
			*s.(solve.Scaled).State = steady[i] + x[i]*s.(solve.Scaled).Scale/100
		}
		if err := m.charged(&der); err != nil {
			r.t.Fatal(err)
		}
		for i, s := range states {
			dx[i] = *rates[i].(solve.Scaled).State / (s.(solve.Scaled).Scale / 100)
		}
	}, make([]float64, len(states)), make([]float64, 1), 1)
	if err != nil {
		r.t.Fatal(err)
	}
	poles, err := linear.Poles()
	if err != nil {
		r.t.Fatal(err)
	}
	return poles
}

func TestClosedLoopIsWellDampedAllOverTheEnvelope(t *testing.T) {
	underBoth(t, func(t *testing.T, controller int) {
		overEnvelope(func(load, sea float64) {
			r := steadyAt(t, controller, load, sea)
			for _, pole := range r.poles() {
				if damping := -real(pole) / cmplx.Abs(pole); !(damping > 0.4) {
					t.Errorf("the pole %.3g has a damping ratio of %.2f: %v", pole, damping, r)
				}
			}
		})
	})
}
