package solve

import "math"

// lu is a dense square matrix, row by row, and then its factors. Unlike gonum's it can lie on the stack.
type lu struct {
	a      []float64
	pivots []int
}

// factor eliminates with partial pivoting. It reports false if the matrix is singular or not finite.
func (m lu) factor() bool {
	n := len(m.pivots)
	for k := range n {
		p := k
		for i := k + 1; i < n; i++ {
			if math.Abs(m.a[i*n+k]) > math.Abs(m.a[p*n+k]) {
				p = i
			}
		}
		m.pivots[k] = p
		for j := k; j < n; j++ {
			m.a[k*n+j], m.a[p*n+j] = m.a[p*n+j], m.a[k*n+j]
		}
		pivot := m.a[k*n+k]
		if pivot == 0 || !finite(pivot) {
			return false
		}
		for i := k + 1; i < n; i++ {
			factor := m.a[i*n+k] / pivot
			m.a[i*n+k] = factor
			for j := k + 1; j < n && factor != 0; j++ {
				m.a[i*n+j] -= factor * m.a[k*n+j]
			}
		}
	}
	return true
}

// solve replaces b by the solution, and returns its largest magnitude, or NaN if it holds one.
func (m lu) solve(b []float64) (largest float64) {
	n := len(m.pivots)
	for k, p := range m.pivots {
		b[k], b[p] = b[p], b[k]
		for i := k + 1; i < n; i++ {
			b[i] -= m.a[i*n+k] * b[k]
		}
	}
	for k := n - 1; k >= 0; k-- {
		for j := k + 1; j < n; j++ {
			b[k] -= m.a[k*n+j] * b[j]
		}
		b[k] /= m.a[k*n+k]
		largest = max(largest, math.Abs(b[k]))
	}
	return largest
}
