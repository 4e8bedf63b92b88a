package cases

import (
	"github.com/gofmu/gofmu/fmu"
)

type Misspelt struct {
	X float64 `fmu:"state"`
}

func (m *Misspelt) Derivatives(_ float64, der *Misspelt) { der.X = 1 }
func (m *Misspelt) Initialise(float64)                   {}                    // want ": Initialize(t float64)"
func (m *Misspelt) Init() error                          { return nil }        // want ": Initialize(t float64)"
func (m *Misspelt) outputs(float64)                      {}                    // want ": Outputs(t float64)"
func (m *Misspelt) Output()                              {}                    // want ": Outputs(t float64)"
func (m *Misspelt) Default()                             {}                    // want ": Defaults()"
func (m *Misspelt) info() fmu.Info                       { return fmu.Info{} } // want ": Info() fmu.Info"
func (m *Misspelt) OnEvent(float64, *fmu.Event)          {}                    // want ": Update(t float64, ev *fmu.Event)"
func (m *Misspelt) Udpate(float64)                       {}                    // want ": Update("
func (m *Misspelt) SetUp(*fmu.Env) error                 { return nil }        // want ": Setup("
func (m *Misspelt) Setup(fmu.Env) error                  { return nil }        // want ": Setup("
func (m *Misspelt) Derivative(float64, *Misspelt)        {}                    // want ": Derivatives(t float64, der *Misspelt)"

// Innocent has methods of its own.
type Innocent struct {
	Y    float64 `fmu:"output"`
	Part part
}

func (m *Innocent) Outputs(t float64)  { m.output(t) }
func (m *Innocent) output(t float64)   { m.Y = t }
func (m *Innocent) Output() float64    { return m.Y }
func (m *Innocent) Setup(string) error { return nil }
func (m *Innocent) Close() error       { return nil }
func (m *Innocent) Stop()              {}
func (m *Innocent) Steps() int         { return 0 }
func (m *Innocent) SetInput(float64)   {}
func (m *Innocent) Inputs(float64)     {}
func (m *Innocent) Updated() bool      { return false }
func (m *Innocent) String() string     { return "" }

type part struct {
	Gain float64 `fmu:"parameter" start:"1"`
}

func (p *part) Setup(int)                {}
func (p *part) Init(lo, hi float64)      {}
func (p *part) Output(x float64) float64 { return p.Gain * x }
func (p *part) Initialise(float64)       {} // want "Part: Initialize(t float64)"
