//go:build !amd64

package ode

func extend(w *workspace, x []float64, curve []cubic, r float64) {
	extendScalar(w, x, curve, r)
}

func iterate(w *workspace, x []float64, m *matrix, f *factors, perStep float64) float64 {
	return iterateScalar(w, x, m, f, perStep)
}

func defects(w *workspace, f []float64, perStep float64, sum *quad) {
	defectsScalar(w, f, perStep, sum)
}

func damp(w *workspace, m *matrix, f *factors, sum *quad) {
	dampScalar(w, m, f, sum)
}

func sweep(links []link, values []triple, x []quad) {
	sweepScalar(links, values, x)
}

func combine(result, base []float64, h float64, terms []term, vectors []float64) bool {
	return combineScalar(result, base, h, terms, vectors)
}

func panel(links []link, values []triple, x []quad, rows int) {
	panelScalar(links, values, x, rows)
}

func sumSquares(change, weight []float64) float64 {
	return sumSquaresScalar(change, weight)
}

func reciprocals(weight, x, nominal []float64, tolerance float64) {
	reciprocalsScalar(weight, x, nominal, tolerance)
}
