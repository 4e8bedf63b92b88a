// Package fields holds small models from many fields of engineering, in the styles of their trades.
// Each has an answer known from elsewhere, and must build without a warning.
package fields

import "github.com/gofmu/gofmu/fmu"

// lasting gives a default experiment.
func lasting(stop, step float64) fmu.Info {
	return fmu.Info{Experiment: fmu.Experiment{Stop: stop, Step: step}}
}
