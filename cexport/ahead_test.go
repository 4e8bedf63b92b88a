package cexport

import "testing"

func TestTheClockPredictsEachHabitToTheBit(t *testing.T) {
	for name, next := range map[string]func(n float64, last step) step{
		"adding":      func(_ float64, last step) step { return step{last.t + last.h, 0.01} },
		"multiplying": func(n float64, _ step) step { return step{n * 0.01, 0.01} },
		"subtracting": func(n float64, _ step) step { return step{n * 0.01, float64((n+1)*0.01) - float64(n*0.01)} },
		"dividing":    func(n float64, _ step) step { return step{n / 100, 0.01} },
	} {
		var c clock
		var s step
		predicted, ends, hits := make([]step, 1), make([]float64, 1), 0
		for n := range 10_000 {
			if s = next(float64(n), s); s == predicted[0] {
				hits++
			}
			if n%1000 == 0 { // An input changes.
				c.interrupt(s)
			} else if c.follow(s) {
				c.predict(predicted, ends, 1e9)
			}
		}
		if hits < 9500 {
			t.Errorf("%s: %d of 10,000 steps are predicted", name, hits)
		}
	}
}
