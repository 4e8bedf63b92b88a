package main

import (
	"errors"
	"math"
	"math/cmplx"

	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

func drawAll(steps []step, fluids []fluid) error {
	return errors.Join(
		save("open-loop", openLoop(steps, fluids)),
		save("bode", byFluid(fluids, bode)),
		save("gang-of-four", byFluid(fluids, gang)),
		save("disturbance", byFluid(fluids, response("2.5 W reaction", func(l loop) study.Trace { return l.disturbed }))),
		save("set-point", byFluid(fluids, response("set point up by 1 K", func(l loop) study.Trace { return l.moved }))),
		save("calorimetry", byFluid(fluids, calorimetry)),
	)
}

// byFluid gives each fluid a column of panels.
func byFluid(fluids []fluid, column func(fluid) []panel) (columns [][]panel) {
	for _, f := range fluids {
		columns = append(columns, column(f))
	}
	return columns
}

func openLoop(steps []step, fluids []fluid) [][]panel {
	const shown = 1500
	fall := panel{title: "step of 1 A", x: seconds, y: "fall of Treactor (K)"}
	gain := panel{title: "plant and reduced model", x: frequency, y: "gain (K/A)", logY: true, floor: 1e-5, legendLeft: true}
	for _, s := range steps[:3] {
		fall.add(s.name, s.time[:shown], s.fall[:shown])
	}
	for _, f := range fluids {
		full, _ := control.Bode(f.full.Reactor)
		gain.add(f.name, f.full.Omega, full)
	}
	published := make([]float64, shown)
	for t := 30; t < shown; t++ {
		published[t] = 1.66 * (1 - math.Exp(-float64(t-30)/90))
	}
	fall.reference("Table 5.5", steps[0].time[:shown], published)
	for i, f := range fluids {
		reduced, _ := control.Bode(f.reduced.Reactor)
		gain.reference(map[int]string{0: "reduced"}[i], f.full.Omega, reduced)
	}
	return [][]panel{{fall}, {gain}}
}

func bode(f fluid) []panel {
	gain := panel{title: f.name + ": open loop", x: frequency, y: "gain", logY: true, floor: 1e-4, legendLeft: true}
	phase := panel{x: frequency, y: "phase (°)", floor: -360, legendLeft: true}
	for _, l := range f.loops {
		g, p := control.Bode(l.Open)
		gain.add(l.name, f.full.Omega, g)
		phase.add(l.name, f.full.Omega, p)
	}
	return []panel{gain, phase}
}

func gang(f fluid) (panels []panel) {
	for i, label := range [][2]string{
		{"sensitivity", "gain"}, {"complementary sensitivity", "gain"}, {"load disturbance to Treactor", "gain (K/A)"}, {"noise to command", "gain (A/K)"},
	} {
		p := panel{title: f.name + ": " + label[0], x: frequency, y: label[1], logY: true, floor: 1e-4, legendLeft: i == 1}
		for _, l := range f.loops {
			var gain []float64
			for _, g := range l.Gang {
				gain = append(gain, cmplx.Abs([]complex128{g.Sensitivity, g.Complementary, g.Load, g.Noise}[i]))
			}
			p.add(map[bool]string{true: l.name}[i < 2], f.full.Omega, gain)
		}
		panels = append(panels, p)
	}
	return panels
}

func response(title string, trace func(loop) study.Trace) func(fluid) []panel {
	const shown = 601
	return func(f fluid) []panel {
		miss := panel{title: f.name + ": " + title, x: seconds, y: "Treactor − Tref (K)"}
		command := panel{x: seconds, y: "I (A)"}
		for _, l := range f.loops {
			r := trace(l)
			miss.add("", r.Time[:shown], r.Error[:shown])
			command.add(l.name, r.Time[:shown], r.I[:shown])
		}
		return []panel{miss, command}
	}
}

func calorimetry(f fluid) []panel {
	const shown = 1001
	flows := panel{title: f.name + ": pulse of 2.5 W", x: seconds, y: "Qsensor + Qwall (W)", legendTop: true}
	meter := panel{x: seconds, y: "Qmeasured (W)"}
	for _, l := range f.loops {
		r := l.pulsed
		flows.add(l.name, r.Time[:shown], r.Heat[:shown])
		meter.add("", r.Time[:shown], r.Measured[:shown])
	}
	time, released := []float64{0, study.PulseOn, study.PulseOn, study.PulseOff, study.PulseOff, shown - 1}, []float64{0, 0, 2.5, 2.5, 0, 0}
	flows.reference("Qreaction", time, released)
	meter.reference("", time, released)
	return []panel{flows, meter}
}
