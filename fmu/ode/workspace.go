package ode

import "math"

// workspace is scratch memory, which carries nothing from one step to the next.
type workspace struct {
	perState   float64   // 1 over their number
	bound      float64   // On what Newton's iteration leaves in the attempted step
	weight     []float64 // Reciprocal of each state's tolerance
	x1, x2, x3 []float64 // The stages
	f1, f2, f3 []float64 // Their rates
	probe      []float64 // Any other point at which the system is evaluated
	stages     []quad    // Their distance from the step's start
	change     []quad    // Right-hand side, then solution, of a linear system
	curve      []cubic   // Polynomial of the attempted step
	resting    []int32   // States that may be at rest
	held       []int32   // Those still in question, or any other list
	slopes     []float64 // The rates at the explicit method's stages, end to end
	zero       []float64
	za, zb     []float64 // Indicators at trial points
}

func newWorkspace(n, indicators int) workspace {
	block := make([]float64, (9+stageCount)*n+2*indicators)
	take := func(k int) (part []float64) {
		part, block = block[:k:k], block[k:]
		return part
	}
	return workspace{
		perState: 1 / float64(n),
		weight:   take(n), x1: take(n), x2: take(n), x3: take(n), f1: take(n), f2: take(n), f3: take(n), probe: take(n),
		stages: make([]quad, n), change: make([]quad, n), curve: make([]cubic, n),
		resting: make([]int32, n), held: make([]int32, n),
		zero: take(n), slopes: take(stageCount * n), za: take(indicators), zb: take(indicators),
	}
}

// norm is the size of a change of the states, as a multiple of the tolerance.
func (w *workspace) norm(change []float64) float64 {
	return math.Sqrt(sumSquares(change, w.weight[:len(change)]) * w.perState)
}
