package testenv

import "testing"

var kept []byte

func TestAllocationsCountsEachOne(t *testing.T) {
	for _, want := range []int{1, 0, 3} {
		got := Allocations(func() {
			for range want {
				kept = make([]byte, 64)
			}
		})
		if got != float64(want) || len(kept) != 64 {
			t.Errorf("%g allocations, want %d", got, want)
		}
	}
}
