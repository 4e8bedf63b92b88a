package cases

import (
	"math"

	"github.com/gofmu/gofmu/fmu"
)

type relay struct {
	Level    float64 `fmu:"state"`
	draining bool
}

func (r *relay) rates(der *relay) {
	if r.Level > 2 {
		r.draining = true // want "Relays[i].draining: Derivatives remembers"
	} else if r.Level < 1 {
		r.draining = false
	}
	if der.Level = 1; r.draining {
		der.Level = -1
	}
}

var lastLevel float64

type Remembers struct {
	Relays           []relay
	X                float64     `fmu:"state"`
	Hold             bool        `fmu:"input"`
	Highest          float64     `fmu:"output"`
	Peaks            [40]float64 `fmu:"output"`
	Total            float64     `fmu:"output"`
	Slope            float64     `fmu:"output"`
	Above            float64     `fmu:"output"`
	Tracked          float64     `fmu:"output"`
	Calls            float64     `fmu:"output"`
	Rise             float64     `fmu:"output"`
	Count            float64     `fmu:"output"`
	Cached           float64     `fmu:"output"`
	Sampled          float64     `fmu:"output,discrete"`
	last, start, top float64
	calls            int
	started          bool
	history          []float64
	seen             map[int]float64 `fmu:"-"`
}

func (m *Remembers) Defaults() { m.Relays, m.seen = make([]relay, 2), map[int]float64{} }

func (m *Remembers) Derivatives(_ float64, der *Remembers) {
	for i := range m.Relays {
		m.Relays[i].rates(&der.Relays[i])
	}
	der.X = m.X - lastLevel
	lastLevel = m.X // want "lastLevel: Derivatives remembers"
	m.calls++       // want "calls: Derivatives remembers"
}

func (m *Remembers) Outputs(t float64) {
	m.Highest = max(m.Highest, m.X) // want "Highest: Outputs remembers"
	for i := range m.Peaks {
		m.Peaks[i] = math.Max(m.Peaks[i], m.X) // want "Peaks: Outputs remembers"
	}
	for _, r := range m.Relays {
		m.Total += r.Level // want "Total: Outputs remembers"
	}
	m.Slope = m.X / (t - m.last)
	m.last = t // want "last: Outputs remembers"
	if m.X > 1 {
		m.Above = m.X // want "Above: only at times"
	}
	if !m.Hold {
		m.Tracked = m.X // want "Tracked: only at times"
	}
	if !m.started {
		m.started, m.start = true, m.X // want "start: Outputs remembers"
	}
	m.history = append(m.history, m.X) // want "history: Outputs remembers"
	m.Calls, m.Rise, m.Count, m.Cached = float64(m.calls), m.X-m.start, float64(len(m.history)), m.seen[0]
	m.seen[0] = m.X // want "seen: Outputs remembers"
	if m.X > m.top {
		m.top = m.X // want "top: Outputs remembers"
	}
}

func (m *Remembers) Update(float64, *fmu.Event) { m.Sampled = m.top }

type valve struct {
	Opening float64 `fmu:"state"`
	Flow    float64 `fmu:"output"`
}

func (v *valve) Outputs(float64) { v.Flow = 2 * v.Opening }
func (v valve) passed() float64  { return v.Flow }

type Stale struct {
	Level, Mass float64 `fmu:"state"`
	Outflow     float64 `fmu:"output"`
	Valves      [2]valve
	Fresh       valve
}

func (m *Stale) Derivatives(t float64, der *Stale) {
	if t > 1 {
		der.Level = -m.Outflow // want "Outflow: Outputs computes it later"
	}
	for i := range m.Valves {
		der.Valves[i].Opening = m.Valves[i].passed() // want "Valves[i].Flow: Outputs computes it later"
	}
	m.Fresh.Outputs(t)
	der.Mass, der.Fresh.Opening = m.Fresh.Flow, 0
}

func (m *Stale) Outputs(t float64) {
	m.Outflow = m.Level
	m.Fresh.Outputs(t)
	for i := range m.Valves {
		m.Valves[i].Outputs(t)
	}
}

// Optional has a memory in only one of its modes.
type Optional struct {
	Banded   bool    `fmu:"parameter"`
	Mode     int     `fmu:"input"`
	X        float64 `fmu:"state"`
	on, high bool
	part     float64
}

func (m *Optional) band() {
	if math.Abs(m.X) > 1 {
		m.high = m.X > 0 // want "high: Derivatives remembers"
	}
}

func (m *Optional) Derivatives(_ float64, der *Optional) {
	if m.Banded {
		if m.X > 2 {
			m.on = false // want "on: Derivatives remembers"
		} else if m.X < 1 {
			m.on = true
		}
	} else {
		m.on = m.X < 1.5
	}
	switch m.Mode {
	case 0:
		m.band()
	case 1:
		m.high = m.X > 0
	}
	if m.X > 1 {
		m.part = m.X
	}
	switch m.Mode {
	case 0:
		m.part = 1
	case 1:
		m.part = -m.X
	}
	if m.on && m.high {
		der.X = m.part
	}
}
