// Package unruly holds a model that does, on demand, all that can spoil a sweep.
package unruly

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/gofmu/gofmu/fmu"
)

// Manner is how a case goes.
type Manner int

// The manners.
const (
	Well Manner = iota
	Fails
	Hangs
	Exits
	Stops
	KillsWorker
)

// Unruly integrates K·U, and misbehaves from 1 s on.
type Unruly struct {
	Manner Manner  `fmu:"parameter,enum"`
	Pause  float64 `fmu:"parameter" unit:"s"` // Real time that a case takes
	K      float64 `fmu:"parameter" start:"1" max:"100"`
	Double bool    `fmu:"parameter"`
	U      float64 `fmu:"input" unit:"W" display:"kW" start:"1"`
	X      float64 `fmu:"state,output"`

	done bool
}

// Info gives the default experiment.
func (*Unruly) Info() fmu.Info { return fmu.Info{Experiment: fmu.Experiment{Stop: 2, Step: 1}} }

// Derivatives gives the integrator.
func (m *Unruly) Derivatives(_ float64, der *Unruly) {
	if der.X = m.K * m.U; m.Double {
		der.X *= 2
	}
}

// Update misbehaves.
func (m *Unruly) Update(_ float64, ev *fmu.Event) error {
	if !ev.Reached(1) || m.done {
		return nil
	}
	m.done = true
	time.Sleep(time.Duration(m.Pause * float64(time.Second)))
	switch m.Manner {
	case Fails:
		return errors.New("it fails on demand")
	case Hangs:
		time.Sleep(time.Hour)
	case Exits:
		fmt.Println("last words")
		os.Exit(3)
	case Stops:
		ev.Stop("enough")
	case KillsWorker:
		if parent, err := os.FindProcess(os.Getppid()); err == nil {
			_ = parent.Kill()
		}
		time.Sleep(time.Hour)
	}
	return nil
}
