package ode

// These are the loops in which the solver spends its time. On amd64 each has a twin in vector
// instructions, which does the same operations in the same order, so that a result does not
// depend on the processor.

// quad is one state's part of the stage equations in the eigenvector basis: the two parts of a
// complex unknown, and a real one. Where only real systems are solved, the three are right-hand sides.
type quad struct {
	re, im, a float64
	_         float64 // Fills a vector
}

// inside is where in a step its defect is taken, as a fraction.
const inside = 0.4

// The polynomial's coefficient of power i is qi1·a + qi2·re + qi3·im, by divided differences.
const (
	q31 = (((t31 - t21/c2) / (1 - c2)) - (t21/c2-t11/c1)/(c2-c1)) / (1 - c1)
	q32 = (((1 - t22/c2) / (1 - c2)) - (t22/c2-t12/c1)/(c2-c1)) / (1 - c1)
	q33 = (((0 - t23/c2) / (1 - c2)) - (t23/c2-t13/c1)/(c2-c1)) / (1 - c1)
	q21 = (t21/c2-t11/c1)/(c2-c1) - (c1+c2)*q31
	q22 = (t22/c2-t12/c1)/(c2-c1) - (c1+c2)*q32
	q23 = (t23/c2-t13/c1)/(c2-c1) - (c1+c2)*q33
	q11 = t31 - q21 - q31
	q12 = 1 - q22 - q32
	q13 = 0 - q23 - q33

	// Its value inside, in the same way
	m1 = inside * (q11 + inside*(q21+inside*q31))
	m2 = inside * (q12 + inside*(q22+inside*q32))
	m3 = inside * (q13 + inside*(q23+inside*q33))
)

// extendScalar guesses the stages of a step from x by extending the last one's curve, which was 1/r as long.
func extendScalar(w *workspace, x []float64, curve []cubic, r float64) {
	n := len(x)
	r1, r2 := c1*r, c2*r
	curve, stages, x1, x2, x3 := curve[:n], w.stages[:n], w.x1[:n], w.x2[:n], w.x3[:n]
	for i, x := range x {
		c := &curve[i]
		q2 := c.p2 + 3*c.p3 // the polynomial about its end
		q1 := c.p1 + c.p2 + q2
		z1, z2, z3 := r1*(q1+r1*(q2+r1*c.p3)), r2*(q1+r2*(q2+r2*c.p3)), r*(q1+r*(q2+r*c.p3))
		stages[i] = quad{re: u21*z1 + u22*z2 + u23*z3, im: u31*z1 + u32*z2 + u33*z3, a: u11*z1 + u12*z2 + u13*z3}
		x1[i], x2[i], x3[i] = x+z1, x+z2, x+z3
	}
}

// iterateScalar makes one Newton correction to the stages of a step from x, whose rates are in f1, f2
// and f3. It returns the sum of the correction's weighted squares.
func iterateScalar(w *workspace, x []float64, m *matrix, f *factors, perStep float64) float64 {
	n := len(x)
	shift := triple{alpha * perStep, beta * perStep, gamma * perStep}
	f1, f2, f3, stages, change, weight := w.f1[:n], w.f2[:n], w.f3[:n], w.stages[:n], w.change[:n], w.weight[:n]
	for i := range stages {
		v := shift.times(stages[i])
		change[i] = quad{
			re: u21*f1[i] + u22*f2[i] + u23*f3[i] - v.re,
			im: u31*f1[i] + u32*f2[i] + u33*f3[i] - v.im,
			a:  u11*f1[i] + u12*f2[i] + u13*f3[i] - v.a,
		}
	}
	sweepScalar(m.lower, f.links, change)
	for i, pivot := range f.pivots[:n] {
		change[i] = pivot.times(change[i])
	}
	sweepScalar(m.upper, f.links[len(m.lower):], change)
	for i := range change {
		d, v := &change[i], &stages[i]
		v.re, v.im, v.a = v.re+d.re, v.im+d.im, v.a+d.a
	}
	w.expand(x, 0, n)
	sum := squares(change, weight)
	return sum.re + sum.im + sum.a
}

// expand computes all that follows from the stages of a range of states: their points and their curve.
func (w *workspace) expand(x []float64, start, end int) {
	for i := start; i < end; i++ {
		x, re, im, a := x[i], w.stages[i].re, w.stages[i].im, w.stages[i].a
		w.x1[i], w.x2[i], w.x3[i] = x+(t12*re+t13*im+t11*a), x+(t22*re+t23*im+t21*a), x+(re+t31*a)
		w.probe[i] = x + (m2*re + m3*im + m1*a)
		w.curve[i] = cubic{x, q12*re + q13*im + q11*a, q22*re + q23*im + q21*a, q32*re + q33*im + q31*a}
	}
}

func squares(change []quad, weight []float64) (sum quad) {
	for i, weight := range weight[:len(change)] {
		re, im, a := change[i].re*weight, change[i].im*weight, change[i].a*weight
		sum.re, sum.im, sum.a = sum.re+re*re, sum.im+im*im, sum.a+a*a
	}
	return sum
}

// defectsScalar puts into change by how much the attempted curve's slope misses the rates f at its
// start, f1 inside and f3 at its end. It gives the sums of their weighted squares.
func defectsScalar(w *workspace, f []float64, perStep float64, sum *quad) {
	n := len(f)
	curve, fInside, fEnd, change := w.curve[:n], w.f1[:n], w.f3[:n], w.change[:n]
	for i := range curve {
		c := &curve[i]
		change[i] = quad{
			re: f[i] - c.p1*perStep,
			im: fInside[i] - (c.p1+2*inside*c.p2+3*inside*inside*c.p3)*perStep,
			a:  fEnd[i] - (c.p1+2*c.p2+3*c.p3)*perStep,
		}
	}
	*sum = squares(change, w.weight)
}

// dampScalar solves the real system for the three right-hand sides in change, in place. It gives the
// sums of the solutions' weighted squares.
func dampScalar(w *workspace, m *matrix, f *factors, sum *quad) {
	sweepReal(m.lower, f.links, w.change)
	for i, pivot := range f.pivots[:len(w.change)] {
		v := &w.change[i]
		v.re, v.im, v.a = v.re*pivot.a, v.im*pivot.a, v.a*pivot.a
	}
	sweepReal(m.upper, f.links[len(m.lower):], w.change)
	*sum = squares(w.change, w.weight)
}

// sweepScalar applies links of the real and the complex factors to x.
func sweepScalar(links []link, values []triple, x []quad) {
	values = values[:len(links)]
	for k, l := range links {
		to, v := &x[l.to], values[k].times(x[l.from])
		to.re, to.im, to.a = to.re-v.re, to.im-v.im, to.a-v.a
	}
}

// panelWidth is how many columns of a nest a panel has.
const panelWidth = 4

// panelScalar is a sweep over columns of a nest, the last of which has the given number of rows.
// Each of those rows takes what all the columns owe it at once.
func panelScalar(links []link, values []triple, x []quad, rows int) {
	var columns [panelWidth][]triple
	var from [panelWidth]quad
	for c := range panelWidth {
		within := panelWidth - 1 - c
		if within > 0 || rows > 0 {
			from[c] = x[links[0].from]
		}
		sweepScalar(links[:within], values, x)
		if columns[c] = values[within:][:rows]; within > 0 {
			links, values = links[within+rows:], values[within+rows:]
		}
	}
	for k, l := range links {
		var byRe, byIm triple
		for c := range panelWidth {
			v, x := &columns[c][k], &from[c]
			byRe = triple{byRe.re + v.re*x.re, byRe.im + v.im*x.re, byRe.a + v.a*x.a}
			byIm = triple{re: byIm.re + v.re*x.im, im: byIm.im + v.im*x.im}
		}
		to := &x[l.to]
		to.re, to.im, to.a = to.re-(byRe.re-byIm.im), to.im-(byRe.im+byIm.re), to.a-byRe.a
	}
}

func sweepReal(links []link, values []triple, x []quad) {
	values = values[:len(links)]
	for k, l := range links {
		to, from, v := &x[l.to], &x[l.from], values[k].a
		to.re, to.im, to.a = to.re-v*from.re, to.im-v*from.im, to.a-v*from.a
	}
}
