package main

import (
	"strings"
	"testing"
)

// testdata/importers/test_soak.py runs the soak itself.
func TestFlatTellsGrowthFromWarmingUpAndSwings(t *testing.T) {
	for says, change := range map[string]func(s *sample, i int){
		"":              func(s *sample, i int) { s.resident += (min(i, 4)*10 + i%2*4) * megabyte },
		"of memory":     func(s *sample, i int) { s.resident += i * 50_000 * 16 }, // 16 bytes in each of a million cycles
		"address space": func(s *sample, i int) { s.mapped += i * 64 * megabyte },
		"threads":       func(s *sample, i int) { s.threads += i },
		"open files":    func(s *sample, i int) { s.files += i / 12 },
	} {
		samples := make([]sample, stretches)
		for i := range samples {
			change(&samples[i], i)
		}
		if err := flat(samples, 5); (err == nil) != (says == "") || err != nil && !strings.Contains(err.Error(), says) {
			t.Errorf("for growth in %q the error is %v", says, err)
		}
	}
}
