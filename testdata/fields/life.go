package fields

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/gofmu/gofmu/fmu"
)

// Dose is a tablet.
type Dose struct {
	Time   float64 `fmu:"parameter" unit:"s" display:"h"`
	Amount float64 `fmu:"parameter" unit:"kg" display:"mg" start:"500 mg"`

	taken bool
}

// Patient takes tablets by a schedule.
type Patient struct {
	Doses    []Dose
	HalfLife float64 `fmu:"parameter,tunable" unit:"s" start:"6 h"`
	Ke       float64 `fmu:"calculated" unit:"1/s"`
	Gut      float64 `fmu:"state" unit:"kg" nominal:"100 mg"`
	Blood    float64 `fmu:"state,output" unit:"kg" nominal:"100 mg"`
}

func (*Patient) Info() fmu.Info       { return lasting(86400, 600) }
func (p *Patient) Initialize(float64) { p.Ke = math.Ln2 / p.HalfLife }

func (p *Patient) Defaults() {
	for _, hour := range []float64{0, 8, 8, 20} {
		p.Doses = append(p.Doses, Dose{Time: hour * 3600, Amount: 250e-6})
	}
}

func (p *Patient) Derivatives(_ float64, der *Patient) {
	der.Gut = -p.Gut / 3600
	der.Blood = -der.Gut - p.Ke*p.Blood
}

func (p *Patient) Update(_ float64, ev *fmu.Event) {
	for i := range p.Doses {
		if d := &p.Doses[i]; !d.taken && ev.Reached(d.Time) {
			d.taken = true
			p.Gut += d.Amount
		}
	}
}

// Epidemic is an SIR model that begins with one case in a million, and records its peak.
type Epidemic struct {
	S       float64 `fmu:"state" start:"0.999999"`
	I       float64 `fmu:"state,output" start:"1e-6"`
	R       float64 `fmu:"state,output"`
	Peak    float64 `fmu:"output,discrete"`
	Growing float64 `fmu:"indicator"`
}

func (*Epidemic) Info() fmu.Info { return lasting(400*86400, 86400) }

func move(from, to *float64, flow float64) {
	*from -= flow
	*to += flow
}

func (e *Epidemic) Derivatives(_ float64, der *Epidemic) {
	move(&der.S, &der.I, 0.5/86400*e.S*e.I)
	move(&der.I, &der.R, 0.2/86400*e.I)
	e.Growing = der.I
}

func (e *Epidemic) Update(float64, *fmu.Event) { e.Peak = max(e.Peak, e.I) }

// Neuron integrates and fires, and rests for 2 ms after each spike.
type Neuron struct {
	V      float64 `fmu:"state,output" unit:"V" display:"mV" start:"-70 mV"`
	Spikes int     `fmu:"output"`
	Over   float64 `fmu:"indicator"`

	spikes  []float64
	resting bool
}

func (*Neuron) Info() fmu.Info { return lasting(0.5, 1e-3) }

func (n *Neuron) Derivatives(_ float64, der *Neuron) {
	if !n.resting {
		der.V = (-0.04 - n.V) / 0.01
	}
}

func (n *Neuron) Outputs(float64) { n.Over, n.Spikes = n.V+0.05, len(n.spikes) }

func (n *Neuron) Update(t float64, ev *fmu.Event) {
	if n.Over > 0 {
		n.V, n.spikes = -0.07, append(n.spikes, t)
	}
	n.resting = len(n.spikes) > 0 && !ev.Reached(n.spikes[len(n.spikes)-1]+0.002)
}

type growth interface{ rate(size float64) float64 }

type (
	logistic struct{ capacity *float64 }
	gompertz struct{ capacity *float64 }
)

func (l logistic) rate(n float64) float64 { return n * (1 - n / *l.capacity) }
func (g gompertz) rate(n float64) float64 { return n * math.Log(*g.capacity/n) }

// Culture grows by a law that a string chooses, and that points at a tunable parameter.
type Culture struct {
	Law      string  `fmu:"parameter" start:"gompertz"`
	Capacity float64 `fmu:"parameter,tunable" start:"100"`
	N        float64 `fmu:"state,output" start:"1"`

	law growth `fmu:"-"`
}

func (*Culture) Info() fmu.Info                        { return lasting(3, 0.1) }
func (c *Culture) Derivatives(_ float64, der *Culture) { der.N = c.law.rate(c.N) }

func (c *Culture) Setup(*fmu.Env) error {
	c.law = map[string]growth{"logistic": logistic{&c.Capacity}, "gompertz": gompertz{&c.Capacity}}[c.Law]
	if c.law == nil {
		return fmt.Errorf("there is no law %q", c.Law)
	}
	return nil
}

// Decay is a chain of three nuclides, the last of them stable, written with gonum's floats.
type Decay struct {
	Lambda []float64 `fmu:"parameter" unit:"1/s"`
	N      []float64 `fmu:"state,output" nominal:"1e20"`
	Total  float64   `fmu:"output" unit:"1/s"`

	activity []float64
}

func (*Decay) Info() fmu.Info       { return lasting(10, 0.1) }
func (d *Decay) Defaults()          { d.Lambda, d.N = []float64{0.1, 1e4, 0}, []float64{1e20, 0, 0} }
func (d *Decay) Initialize(float64) { d.activity = make([]float64, len(d.N)) }
func (d *Decay) Outputs(float64)    { d.Total = floats.Sum(d.activity) }

func (d *Decay) Derivatives(_ float64, der *Decay) {
	floats.MulTo(d.activity, d.Lambda, d.N)
	floats.ScaleTo(der.N, -1, d.activity)
	floats.Add(der.N[1:], d.activity[:2])
}
