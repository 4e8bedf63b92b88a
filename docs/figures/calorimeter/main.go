// Command calorimeter redraws the plots of docs/calorimeter.md and prints its tables. Run it from the checkout's root.
package main

import (
	"errors"
	"fmt"
	"log"
	"math/cmplx"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/calorimeter"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/testdata/calorimeter/study"
)

// fluid holds the results for one fluid.
type fluid struct {
	name          string
	full, reduced study.Spectrum
	loops         []loop
}

// step holds an open-loop response to 1 A.
type step struct {
	name       string
	time, fall []float64
	fit        control.StepFit
}

// loop holds the results under one controller.
type loop struct {
	name string
	study.Loop
	disturbed, moved, pulsed study.Trace
}

func main() {
	var fluids []fluid
	for _, choice := range study.Fluids {
		f, err := examine(choice)
		if err != nil {
			log.Fatal(err)
		}
		fluids = append(fluids, f)
	}
	steps, err := stepResponses()
	if err != nil {
		log.Fatal(err)
	}
	if err := errors.Join(drawAll(steps, fluids), printSteps(steps)); err != nil {
		log.Fatal(err)
	}
	printLoops(fluids)
}

func stepResponses() ([]step, error) {
	steps := []step{{name: "water"}, {name: "glycol"}, {name: "water, nominal, from Tref"}, {name: "water, nominal"}}
	var errs [4]error
	steps[0].time, steps[0].fall, steps[0].fit, errs[0] = study.OpenLoop(calorimeter.Water, 1, study.FromZero)
	steps[1].time, steps[1].fall, steps[1].fit, errs[1] = study.OpenLoop(calorimeter.Glycol, 1, study.FromZero)
	steps[2].time, steps[2].fall, steps[2].fit, errs[2] = study.OpenLoop(calorimeter.Water, 1, study.Nominal)
	steps[3].time, steps[3].fall, steps[3].fit, errs[3] = study.OpenLoop(calorimeter.Water, 1, study.Nominal, study.FromZero)
	return steps, errors.Join(errs[:]...)
}

func examine(choice study.Choice) (f fluid, err error) {
	const frequencies = 200
	f.name = choice.Name
	plant, err := study.Plant(choice.Value)
	if err != nil {
		return f, err
	}
	s, err := sim.Start[calorimeter.Calorimeter](nil)
	if err != nil {
		return f, err
	}
	reduced, _, err := plant.Reduce(len(s.Model.LQG.X))
	if err != nil {
		return f, err
	}
	var errs [4]error
	f.full, errs[0] = study.Sample(plant, frequencies)
	f.reduced, errs[1] = study.Sample(reduced, frequencies)
	err = errors.Join(errs[:]...)
	for _, c := range study.Controllers {
		l, setup := loop{name: c.Name}, study.With(choice.Value, c.Value)
		l.Loop, errs[0] = f.full.Close(setup)
		l.disturbed, errs[1] = study.Disturb(setup, 2.5)
		l.moved, errs[2] = study.Move(setup, 1)
		l.pulsed, errs[3] = study.Pulse(setup, 2.5)
		f.loops, err = append(f.loops, l), errors.Join(err, errors.Join(errs[:]...))
	}
	return f, err
}

func printSteps(steps []step) error {
	fmt.Println("| Step of 1 A | Gain | Lag | Delay | Intercept | AMIGO | Ziegler-Nichols |")
	for _, s := range steps {
		amigo, err := control.AMIGO(s.fit)
		if err != nil {
			return err
		}
		zn, err := control.ZieglerNichols(s.fit)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.2f K/A | %.0f s | %.0f s | %.2f K/A | %.3g | %.3g |\n", s.name, s.fit.Gain, s.fit.Lag, s.fit.Delay, s.fit.Intercept, amigo, zn)
	}
	return nil
}

func printLoops(fluids []fluid) {
	for _, f := range fluids {
		var worst float64
		for i, g := range f.full.Reactor {
			worst = max(worst, cmplx.Abs((g-f.reduced.Reactor[i])/f.full.Reactor[0]))
		}
		fmt.Printf("With %s the reduced model is off by %.1g %% of the static gain.\n", f.name, 100*worst)
	}
	fmt.Println("\n| Fluid | Controller | Crossover | Phase margin | Gain margin | Sensitivity peak | Noise gain |")
	for _, f := range fluids {
		for _, l := range f.loops {
			var noise float64
			for _, g := range l.Gang {
				noise = max(noise, cmplx.Abs(g.Noise))
			}
			m := l.Margins
			fmt.Printf("| %s | %s | %.3f rad/s | %.0f° | %.1f | %.2f | %.0f A/K |\n", f.name, l.name, m.Crossover, m.Phase, m.Gain, m.Sensitivity, noise)
		}
	}
	fmt.Println("\n| Fluid | Controller | 2.5 W: peak | settles | command | 1 K: overshoot | settles | command |")
	for _, f := range fluids {
		for _, l := range f.loops {
			fmt.Printf("| %s | %s |", f.name, l.name)
			for _, r := range []study.Trace{l.disturbed, l.moved} {
				fmt.Printf(" %.2f K | %.0f s | %.1f A |", r.Peak(), r.Settling(), r.Effort())
			}
			fmt.Println()
		}
	}
}
