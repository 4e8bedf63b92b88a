package ode

// vectorised says whether the processor and the operating system offer AVX2. If not, each kernel
// jumps to its twin in Go.
var vectorised = hasAVX2()

func hasAVX2() bool

// lanes holds a constant for each place of a vector.
type lanes [4]float64

// Only the assembly refers to these.
var _ = []any{
	&constants, extendScalar, iterateScalar, defectsScalar, dampScalar, sweepScalar, panelScalar,
	combineScalar, sumSquaresScalar, reciprocalsScalar,
}

// table holds the constants of the kernels in kernels.go, by the lane that they go to.
type table struct {
	toBasis  [3]lanes // From each stage
	toPoints [3]lanes // From re, im and a: x1, x2, x3 and the point inside
	toCurve  [3]lanes
	slopes   [2]lanes // From p2 and p3: at the start, inside and at the end
	nodes    lanes
	shift    [2]lanes
	three    lanes
}

var constants = table{
	toBasis:  [3]lanes{{u21, u31, u11}, {u22, u32, u12}, {u23, u33, u13}},
	toPoints: [3]lanes{{t12, t22, 1, m2}, {t13, t23, 0, m3}, {t11, t21, t31, m1}},
	toCurve:  [3]lanes{{0, q12, q22, q32}, {0, q13, q23, q33}, {0, q11, q21, q31}},
	slopes:   [2]lanes{{0, 2 * inside, 2}, {0, 3 * inside * inside, 3}},
	nodes:    lanes{c1, c2, 1},
	shift:    [2]lanes{{alpha, alpha, gamma}, {beta, beta}},
	three:    lanes{3, 3, 3},
}

//go:noescape
func extend(w *workspace, x []float64, curve []cubic, r float64)

//go:noescape
func iterate(w *workspace, x []float64, m *matrix, f *factors, perStep float64) float64

//go:noescape
func defects(w *workspace, f []float64, perStep float64, sum *quad)

//go:noescape
func damp(w *workspace, m *matrix, f *factors, sum *quad)

//go:noescape
func sweep(links []link, values []triple, x []quad)

//go:noescape
func combine(result, base []float64, h float64, terms []term, vectors []float64) bool

//go:noescape
func panel(links []link, values []triple, x []quad, rows int)

//go:noescape
func sumSquares(change, weight []float64) float64

//go:noescape
func reciprocals(weight, x, nominal []float64, tolerance float64)
