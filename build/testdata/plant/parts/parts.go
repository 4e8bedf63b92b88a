// Package parts holds a component for a model in another package.
package parts

// Wall is a component, generic only to make its comments harder to find.
type Wall[Tag any] struct {
	T [2][2]float64 `fmu:"state" unit:"K" display:"degC" start:"300"` // Wall temperature //gofmu:ignore It stands still.
}

// Loss is a conductance in W/K.
const Loss = 10.0
