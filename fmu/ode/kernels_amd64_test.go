//go:build !amd64.v3

// With GOAMD64=v3 the compiler fuses what the vector instructions do not. FMUs are built with v1.

package ode_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gofmu/gofmu/fmu/ode"
)

func TestVectorInstructionsChangeNoBit(t *testing.T) {
	if !*ode.Vectorised {
		t.Skip("the processor has no AVX2")
	}
	defer func() { *ode.Vectorised = true }()
	sheet, _ := plate(30, false)
	swings := &problem{x0: make([]float64, 55), rates: func(_ float64, x, dx []float64) { // 32 + 16 + 4 + 3 states
		for i := range x {
			dx[i] = 3 * (x[(i+1)%55] - x[(i+54)%55])
		}
	}}
	swings.x0[0] = 1
	random := rand.New(rand.NewPCG(5, 6))
	for i, p := range []*problem{sheet, swings, hires(), pleiades(), network(random), network(random), network(random)} {
		var results [2][]float64
		for k := range results {
			*ode.Vectorised = k == 0
			s, x := p.start(t, 1e-8)
			advance(t, s, 2.9, x)
			results[k] = x
		}
		if !slices.Equal(results[0], results[1]) {
			t.Errorf("problem %d gives other bits", i)
		}
	}
}
