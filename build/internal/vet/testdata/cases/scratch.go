package cases

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/fmu"
)

type node struct {
	T     float64 `fmu:"state"`
	Shown float64 `fmu:"local"`
	flux  float64
}

// Scratch writes each field before it reads it.
type Scratch struct {
	Enabled bool    `fmu:"parameter" start:"1"`
	Mode    int     `fmu:"input"`
	X       float64 `fmu:"state"`
	Nodes   []node
	Row     [4]float64 `fmu:"state"`

	Sum, Either, Chosen, Ranked, Found, Signed, Optional, Last, Gated, Solved float64 `fmu:"output"`

	sum, guarded, flagged, parted, gain float64
	flux, lazy, list, sweep             []float64
	edges                               [5]float64
	evaluations                         int
	ready, on                           bool
	work                                *mat.VecDense `fmu:"-"`
}

func (m *Scratch) Defaults() { m.Nodes, m.work = make([]node, 3), mat.NewVecDense(4, nil) }

func (m *Scratch) Initialize(float64) {
	m.flux, m.sweep, m.edges[0] = make([]float64, 3), make([]float64, 3), 1
}

func (m *Scratch) part() bool {
	if m.X < 0 {
		return false
	}
	m.parted = math.Sqrt(m.X)
	return true
}

func (m *Scratch) Derivatives(_ float64, der *Scratch) error {
	m.evaluations++
	if m.X > 1e9 {
		return errors.New("too large")
	}
	if !m.ready {
		m.ready, m.gain = true, 2
	}
	if m.lazy == nil {
		m.lazy = make([]float64, 3)
	}
	m.sum, m.list = 0, m.list[:0]
	for i, n := range m.Nodes {
		if n.T > 0 {
			m.flux[i] = n.T
		} else {
			m.flux[i] = -n.T
		}
		m.Nodes[i].flux, m.lazy[i], m.sum = n.T, n.T, m.sum+n.T
		if n.T > 1 {
			m.list = append(m.list, n.T)
		}
	}
	for i := range m.Nodes {
		carried := 0.0
		if i > 0 {
			carried = m.sweep[i-1]
		}
		m.sweep[i] = carried + m.flux[i]
		der.Nodes[i].T = m.Nodes[i].flux + m.lazy[i] + m.sweep[i] + float64(len(m.list))
	}
	der.Row[0] = m.edges[0]
	for i := 1; i < 4; i++ {
		m.edges[i] = m.Row[i]
		der.Row[i] = m.edges[i] - m.edges[i-1]
	}
	der.X = m.gain
	if m.X > 1 {
		m.guarded = m.X
	}
	flag := false
	if m.X > 2 {
		m.flagged, flag = m.X, true
	}
	if 1 < m.X {
		der.X += m.guarded
	}
	if flag {
		der.X += m.flagged
	}
	if m.part() {
		der.X += m.parted
	}
	return nil
}

func (m *Scratch) Outputs(float64) {
	m.Sum = m.sum
	for i := range m.Nodes {
		m.Nodes[i].Shown = m.Nodes[i].flux
	}
	switch {
	case m.X < 0:
		m.Either = 0
	case m.X >= 0 && m.X < 1:
		m.Either = m.X
	case m.X >= 1:
		m.Either = 1
	}
	switch m.Mode {
	case 0:
		m.Chosen = m.X
	case 1:
		m.Chosen = -m.X
	}
	if m.Mode < 1 {
		m.Ranked = 0
	} else if m.Mode < 3 {
		m.Ranked = m.X
	}
	for _, limit := range []float64{0, 1, math.Inf(1)} {
		if m.X < limit {
			m.Found = limit
			break
		}
	}
	if m.X > 0 {
		m.Signed = 1
	}
	if m.X <= 0 {
		m.Signed = -1
	}
	if m.Enabled {
		m.Optional = m.X
	}
	if m.on {
		m.Gated = m.X
	}
	m.work.ScaleVec(m.X, mat.NewVecDense(4, m.Row[:]))
	m.Solved = m.work.AtVec(0)
	for i := range 3 {
		if m.Last = float64(i); m.X < m.Last {
			return
		}
	}
}

func (m *Scratch) Update(float64, *fmu.Event) {
	if m.on = m.Mode > 0; !m.on {
		m.Gated = 0
	}
}

type Siren struct {
	Level, Depth                              float64 `fmu:"state"`
	U                                         float64 `fmu:"input"`
	On                                        bool    `fmu:"input"`
	Gain                                      float64 `fmu:"parameter,tunable" start:"1"`
	Alarm, Late, High, Follows, Watched, Same bool    `fmu:"output"`
	Stage                                     int     `fmu:"output"`
	Held                                      float64 `fmu:"output,discrete"`
	Text                                      string  `fmu:"output"`
	Crossing                                  float64 `fmu:"indicator"`
	count                                     int
}

func (m *Siren) Derivatives(_ float64, der *Siren) { der.Level, der.Depth = 1, 1 }

func (m *Siren) Outputs(t float64) {
	m.Alarm = m.Level > 0.5 // want "Alarm: changes with no event"
	m.Late = t > 3          // want "Late: changes with no event"
	m.High = m.U > 0        // want "High: changes with no event"
	if m.Stage = 0; m.Level > 1 {
		m.Stage = 1 // want "Stage: changes with no event"
	}
	m.Follows, m.Held, m.Text = !m.On, m.Gain*float64(m.count), fmt.Sprint(m.count)
	m.Watched, m.Crossing = m.Depth > 2, m.Depth-2
	if m.Level > 9 {
		m.Same = m.On
		return
	}
	m.Same = m.On
}

func (m *Siren) Update(float64, *fmu.Event) {
	if m.Level > 0 {
		m.count++
	}
}
