package main

import (
	"errors"
	"fmt"
	"slices"
)

const megabyte = 1 << 20

// A sample is what the importer has done so far, and what its process holds.
type sample struct {
	cycles, reloads, forks, restores, errors int
	resident, mapped                         int   // Bytes of memory and of address space
	cyclesOf                                 []int // Each FMU
	threads, files                           int
}

// flat fails if the process holds more in the last quarter of the samples than in the second, by
// their medians. The first quarter lets the heaps fill. Each of the FMUs has a Go runtime, whose
// memory swings with its collections, and which may start a thread or map an arena at any time.
func flat(samples []sample, fmus int) error {
	quarter := len(samples) / 4
	var grown []error
	for _, m := range []struct {
		name    string
		of      func(sample) int
		allowed int
	}{
		{"bytes of memory", func(s sample) int { return s.resident }, fmus * megabyte},
		{"bytes of address space", func(s sample) int { return s.mapped }, fmus * 80 * megabyte},
		{"threads", func(s sample) int { return s.threads }, fmus},
		{"open files", func(s sample) int { return s.files }, 0},
	} {
		early, late := median(samples[quarter:2*quarter], m.of), median(samples[len(samples)-quarter:], m.of)
		if late > early+m.allowed {
			grown = append(grown, fmt.Errorf("the process grew from %d to %d %s", early, late, m.name))
		}
	}
	return errors.Join(grown...)
}

func median(samples []sample, of func(sample) int) int {
	values := make([]int, len(samples))
	for i, s := range samples {
		values[i] = of(s)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
