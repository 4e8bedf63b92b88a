package ode

import "math"

// These loops have twins in vector instructions too, like those of kernels.go.

// term is a multiple of one of several vectors that lie end to end.
type term struct {
	vector int
	factor float64
}

// combineScalar sets result to base plus h times the sum of the terms, and reports whether that is finite.
func combineScalar(result, base []float64, h float64, terms []term, vectors []float64) bool {
	n, i := len(result), 0
	var check float64
	for ; i+4 <= n; i += 4 {
		var a, b, c, d float64
		for _, t := range terms {
			v := (*[4]float64)(vectors[t.vector*n+i:])
			a, b, c, d = a+t.factor*v[0], b+t.factor*v[1], c+t.factor*v[2], d+t.factor*v[3]
		}
		from := (*[4]float64)(base[i:])
		a, b, c, d = from[0]+h*a, from[1]+h*b, from[2]+h*c, from[3]+h*d
		result[i], result[i+1], result[i+2], result[i+3] = a, b, c, d
		check += a + b + c + d
	}
	for ; i < n; i++ {
		var sum float64
		for _, t := range terms {
			sum += t.factor * vectors[t.vector*n+i]
		}
		result[i] = base[i] + h*sum
		check += result[i]
	}
	return check-check == 0
}

// sumSquaresScalar adds up the squares of the weighted changes, in four sums that do not wait for each other.
func sumSquaresScalar(change, weight []float64) float64 {
	var a, b, c, d float64
	square := func(i int) float64 { return change[i] * weight[i] * (change[i] * weight[i]) }
	i := 0
	for ; i+4 <= len(change); i += 4 {
		a, b, c, d = a+square(i), b+square(i+1), c+square(i+2), d+square(i+3)
	}
	sum := (a + c) + (b + d)
	for ; i < len(change); i++ {
		sum += square(i)
	}
	return sum
}

// reciprocalsScalar sets each weight to 1 over the tolerance times its state's size.
func reciprocalsScalar(weight, x, nominal []float64, tolerance float64) {
	for i := range weight {
		size := math.Abs(x[i])
		if size < nominal[i] {
			size = nominal[i]
		}
		weight[i] = 1 / (tolerance * size)
	}
}
