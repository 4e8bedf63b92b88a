package study

import (
	"math"
	"testing"

	"github.com/gofmu/gofmu/models/co2"
)

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func between(t *testing.T, name string, got, low, high float64) {
	t.Helper()
	if !(got >= low && got <= high) {
		t.Errorf("%s is %.4g, want %.4g to %.4g", name, got, low, high)
	}
}

// checkStatic holds points to the errors of the thesis's model, but for the
// pressure drop, where that model is off by 101 kPa.
func checkStatic(t *testing.T, points []Point, zeta float64) {
	t.Helper()
	e := MeanError(points)
	t.Logf("mean errors: %+.3g", e)
	between(t, "the mean error of zeta", e.Zeta, 0, zeta)
	between(t, "the mean error of EROT", e.EROT, 0, 1.46)
	between(t, "the mean error of EAOT", e.EAOT, 0, 2.92)
	between(t, "the mean error of the pressure drop", e.Drop, 0, 25)
	for i, p := range points {
		between(t, "capacity over the energy balance", p.Capacity/StaticTests[i].Measured.Capacity, 0.98, 1.02)
	}
}

func TestStaticCalibration(t *testing.T) {
	checkStatic(t, must(RunStatic(must(DefaultFactors())(t)))(t), 0.037)
}

func TestStaticPrediction(t *testing.T) {
	points, _, err := CrossValidate()
	// The rig finds the boundary to one U-bend, 0.042 of the tube. This allows a fifth more.
	checkStatic(t, must(points, err)(t), 0.05)
}

func TestDefaultFactorsAreTheFit(t *testing.T) {
	defaults := must(DefaultFactors())(t)
	for i, fitted := range must(FitFactors(StaticTests))(t) {
		between(t, "a default factor", defaults[i], fitted-0.001, fitted+0.001)
	}
}

func TestPullDownAndHold(t *testing.T) {
	held := must(Run(4500, 1))(t).FromSetPoint()
	if held == nil {
		t.Fatal("the box has not reached -25 °C")
	}
	between(t, "the time to -25 °C", held[0].Time, 2150, 2650)
	between(t, "the CO2 to -25 °C", held[0].Used, 52, 65)
	low, high := held.Range(EAIT)
	between(t, "the box's largest error from then on", max(Frozen-low, high-Frozen), 0, 0.25)
}

// Only -25 °C is fitted, so the peak at 0 °C is a prediction.
func TestPeaksInCycleSentry(t *testing.T) {
	for _, c := range []struct {
		setPoint  float64
		mode      int
		tolerance float64
	}{{Frozen, co2.SentryFansOff, 1.5}, {Fresh, co2.SentryFansOff, 1.5}, {Frozen, co2.SentryFansOn, 1}} {
		_, peak := must(Run(8000, 1, Control(c.mode, c.setPoint)))(t).FromSetPoint().Range(EAIT)
		rig := MeasuredCycles[c.setPoint][c.mode].Peak
		between(t, "the highest EAIT above the set point", peak-c.setPoint, rig-c.tolerance, rig+c.tolerance)
	}
}

// One lag cannot give both the rig's peaks and its times, so those with the fans on are held only as a regression test.
func TestBoxCalibration(t *testing.T) {
	pullDown, _, err := RunPullDown()
	between(t, "the pull-down over the rig's", must(pullDown, err)(t)/MeasuredPullDown, 0.98, 1.02)
	got, rig := must(RunCycle(co2.SentryFansOff, Frozen))(t), MeasuredCycles[Frozen][co2.SentryFansOff]
	between(t, "Null without fans over the rig's", got.Null/rig.Null, 0.9, 1.1)
	between(t, "the recovery from it over the rig's", got.Recovery/rig.Recovery, 0.85, 1.15)
	got = must(RunCycle(co2.SentryFansOn, Frozen))(t)
	between(t, "Null with fans, where the rig's is 114 s", got.Null, 75, 85)
	between(t, "the recovery from it, where the rig's is 149 s", got.Recovery, 165, 185)
}

func TestUseInEachMode(t *testing.T) {
	var use [3]Use
	for mode := range use {
		use[mode] = must(RunUse(mode, Frozen))(t)
		between(t, "the CO2 to -25 °C", use[mode].PullDown, 57, 60) // the rig's three runs
	}
	t.Logf("%+.3g", use)
	continuous, fansOn, fansOff := use[co2.Continuous], use[co2.SentryFansOn], use[co2.SentryFansOff]

	// The rig's figures are differences of whole kilograms, in a drifting ambient.
	between(t, "continuous mode's CO2 in the window, a regression test: the rig's is 11", continuous.Window, 15, 15.6)
	between(t, "that of cycle sentry", fansOn.Window, 13-2.5, 13+2.5)
	between(t, "that with the fans off", fansOff.Window, 6-2, 6+2)
	saving, _ := fansOff.Saving(continuous)
	between(t, "the saving with the fans off, a regression test: the rig's is 0.43", saving, 0.56, 0.62)

	// The walls and the fans, over the 340 kJ/kg from the valve to vapour at -27 °C.
	balance := (405/13.2*42 + 251) / 340e3 * 3600
	between(t, "settled use over the energy balance", continuous.Settled/balance, 0.98, 1.03)
	between(t, "continuous mode's largest error", max(-continuous.Low, continuous.High), 0, 0.25)
}

// The floor holds the cooling back until the lining has given up its heat.
func TestFreshHold(t *testing.T) {
	low, high := must(Run(5000, 1, Control(co2.Continuous, Fresh)))(t).After(4000).Range(EAIT)
	between(t, "the box's largest error", max(Fresh-low, high-Fresh), 0, 0.25)
}

func TestSuperheatLaws(t *testing.T) {
	var got [2]Flooding
	for law := range got {
		f, _, err := RunFlooding(law)
		got[law] = must(f, err)(t)
		between(t, "the valve's open share", f.Open, 0.8, 0.97) // the rig's is 0.89 and 0.87
	}
	t.Logf("%+.3g", got)
	between(t, "the time flooded under PI control, a calibration", math.Abs(got[co2.SuperheatPI].Flooded-0.44), 0, 0.015)
	between(t, "the time flooded under feed-forward", got[co2.SuperheatFeedForward].Flooded, 0, 0.01)
	between(t, "feed-forward's longest zone", got[co2.SuperheatFeedForward].PeakZeta, 0.95-0.05, 0.95+0.045)
}
