package fields

import (
	"cmp"
	"math"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/control"
	"github.com/gofmu/gofmu/models/delay"
	"github.com/gofmu/gofmu/models/lookup"
	"github.com/gofmu/gofmu/models/solve"
	"github.com/gofmu/gofmu/models/tclab"
)

// Section is a length of pipe that ends in a mixed vessel.
type Section struct {
	Dead float64 `fmu:"parameter" unit:"s" start:"7"`
	C    float64 `fmu:"state,output"`
	Pipe delay.Line
}

// Pipeline carries a step of concentration through two sections.
type Pipeline struct {
	Feed     float64 `fmu:"input" start:"1"`
	Sections [2]Section
}

func (*Pipeline) Info() fmu.Info { return lasting(30, 1) }

func (p *Pipeline) each(do func(i int, s *Section)) {
	for i := range p.Sections {
		do(i, &p.Sections[i])
	}
}

func (p *Pipeline) Initialize(t float64) (err error) {
	p.each(func(_ int, s *Section) { err = cmp.Or(err, s.Pipe.Init(t, s.Dead, 0)) })
	return err
}

func (p *Pipeline) Derivatives(t float64, der *Pipeline) {
	upstream := p.Feed
	p.each(func(i int, s *Section) {
		s.Pipe.In(t, upstream)
		der.Sections[i].C, upstream = (s.Pipe.Out(t)-s.C)/5, s.C
	})
}

func (p *Pipeline) Update(t float64, ev *fmu.Event) {
	p.each(func(_ int, s *Section) { s.Pipe.Update(t, ev) })
}

type reaction struct {
	rate   func(c []float64) float64
	change map[int]float64
}

var robertson = []reaction{
	{func(c []float64) float64 { return 0.04 * c[0] }, map[int]float64{0: -1, 1: 1}},
	{func(c []float64) float64 { return 3e7 * c[1] * c[1] }, map[int]float64{1: -1, 2: 1}},
	{func(c []float64) float64 { return 1e4 * c[1] * c[2] }, map[int]float64{1: -1, 0: 1}},
}

// Kinetics is Robertson's stiff reaction, from a table of reactions.
type Kinetics struct {
	A float64 `fmu:"state,output" start:"1"`
	B float64 `fmu:"state,output" nominal:"1e-5"`
	C float64 `fmu:"state,output"`
}

func (*Kinetics) Info() fmu.Info { return lasting(40, 0.4) }

func (k *Kinetics) Derivatives(_ float64, der *Kinetics) {
	rates := []*float64{&der.A, &der.B, &der.C}
	for _, r := range robertson {
		for species, n := range r.change {
			*rates[species] += n * r.rate([]float64{k.A, k.B, k.C})
		}
	}
}

// Titration adds a strong base to acetic acid.
type Titration struct {
	Base float64 `fmu:"state" unit:"mol/l" nominal:"0.1"`
	PH   float64 `fmu:"output" name:"pH"`
}

func (*Titration) Info() fmu.Info                        { return lasting(50, 1) }
func (*Titration) Derivatives(_ float64, der *Titration) { der.Base = 1e-3 }

func (m *Titration) Outputs(float64) (err error) {
	m.PH, err = solve.Root("the charge balance", 0, 14, m.charge)
	return err
}

func (m *Titration) charge(pH float64) float64 {
	h := math.Pow(10, -pH)
	return m.Base + h - 1e-14/h - 0.1*1.8e-5/(1.8e-5+h)
}

// Network drains a tank through one pipe that forks into two.
type Network struct {
	Level float64    `fmu:"state,output" unit:"m" start:"4"`
	Flow  [2]float64 `fmu:"output" unit:"m3/s"`
}

func (*Network) Info() fmu.Info { return lasting(100, 1) }

func (n *Network) Derivatives(_ float64, der *Network) (err error) {
	loss := func(k, q float64) float64 { return k * q * math.Abs(q) }
	n.Flow, err = solve.System("the flows", [2]float64{0.01, 0.01}, func(q [2]float64) [2]float64 {
		fork := n.Level - loss(6000, q[0]+q[1])
		return [2]float64{fork - loss(9000, q[0]), fork - loss(36000, q[1])}
	})
	der.Level = -n.Flow[0] - n.Flow[1]
	return err
}

// Climate is the weather of a site.
type Climate struct {
	Tout float64 `fmu:"local" unit:"K" display:"degC"`
	Sun  float64 `fmu:"local" unit:"W/m2"`

	air, sun lookup.Table
}

func (c *Climate) Setup(env *fmu.Env) error {
	var errAir, errSun error
	c.air, errAir = lookup.Read(env.Resource("weather.csv"), "time [s]", "T [K]", lookup.Linear, lookup.Repeat)
	c.sun, errSun = lookup.Read(env.Resource("weather.csv"), "time [s]", "Sun [W/m2]", lookup.Held, lookup.Repeat)
	return cmp.Or(errAir, errSun)
}

func (c *Climate) at(t float64) { c.Tout, c.Sun = c.air.At(t), c.sun.At(t) }

func (c *Climate) Update(t float64, ev *fmu.Event) {
	c.air.Update(t, ev)
	c.sun.Update(t, ev)
}

// Building is a room and its wall under a week's weather, from rest.
type Building struct {
	Climate
	Room  float64 `fmu:"state,output" unit:"K" display:"degC"`
	Wall  float64 `fmu:"state" unit:"K" display:"degC"`
	Solar float64 `fmu:"state,output" unit:"J" display:"kWh" start:"0"`
}

func (*Building) Info() fmu.Info { return lasting(7*86400, 3600) }

func (b *Building) Initialize(t float64) error {
	b.Room, b.Wall = 290, 280
	return solve.Steady(b, t, &b.Room, &b.Wall)
}

func (b *Building) Derivatives(t float64, der *Building) {
	b.at(t)
	der.Solar = 5 * b.Sun
	der.Room = (2000 + der.Solar - 200*(b.Room-b.Wall)) / 1e6
	der.Wall = (200*(b.Room-b.Wall) - 200*(b.Wall-b.Tout)) / 2e7
}

// Classroom holds two whole boards, of which the second has its heaters the other way round.
type Classroom struct {
	Q           float64     `fmu:"input" unit:"%" start:"60"`
	T1, T2      float64     `fmu:"output" unit:"K"`
	Left, Right tclab.TCLab `fmu:"internal"`
}

func (*Classroom) Info() fmu.Info { return lasting(300, 5) }
func (c *Classroom) Defaults()    { c.Right.Alpha2 = c.Left.Alpha1 }

func (c *Classroom) Initialize(t float64) {
	c.Left.Initialize(t)
	c.Right.Initialize(t)
}

func (c *Classroom) Derivatives(t float64, der *Classroom) {
	c.Left.Q1, c.Right.Q1, c.Right.Q2 = c.Q, 0, c.Q
	c.Left.Derivatives(t, &der.Left)
	c.Right.Derivatives(t, &der.Right)
}

func (c *Classroom) Outputs(t float64) {
	for _, board := range []*tclab.TCLab{&c.Left, &c.Right} {
		board.Outputs(t)
	}
	c.T1, c.T2 = c.Left.T1, c.Right.T2
}

// Cruise holds a lag under a PI controller that cancels it, from rest at a set point that then steps.
type Cruise struct {
	Y  float64 `fmu:"state,output"`
	PI control.PID

	set float64
}

func (*Cruise) Info() fmu.Info { return lasting(10, 0.1) }
func (c *Cruise) Defaults()    { c.PI.Gains = control.Gains{K: 2, Ti: 4} }

func (c *Cruise) Initialize(t float64) error {
	c.set = 1
	if err := c.PI.Init(-100, 100); err != nil {
		return err
	}
	return solve.Steady(c, t)
}

func (c *Cruise) Derivatives(_ float64, der *Cruise) {
	u := c.PI.Output(c.set, c.Y)
	c.PI.Rates(c.set, c.Y, u, &der.PI)
	der.Y = (u - c.Y) / 4
}

func (c *Cruise) Update(_ float64, ev *fmu.Event) {
	if ev.Reached(6) {
		c.set = 2
	}
}

// Slab is a square of cells with cold edges, in its lowest mode.
type Slab struct {
	T    [][]float64 `fmu:"state"`
	Peak float64     `fmu:"output"`

	padded [7][7]float64
}

func (*Slab) Info() fmu.Info { return lasting(2, 0.1) }

func (s *Slab) Defaults() {
	for i := range 5 {
		s.T = append(s.T, nil)
		for j := range 5 {
			s.T[i] = append(s.T[i], math.Sin(math.Pi*float64(i+1)/6)*math.Sin(math.Pi*float64(j+1)/6))
		}
	}
}

func (s *Slab) Derivatives(_ float64, der *Slab) {
	p := &s.padded
	for i, row := range s.T {
		copy(p[i+1][1:], row)
	}
	for i, row := range der.T {
		for j := range row {
			row[j] = p[i][j+1] + p[i+2][j+1] + p[i+1][j] + p[i+1][j+2] - 4*p[i+1][j+1]
		}
	}
}

func (s *Slab) Outputs(float64) {
	s.Peak = math.Inf(-1)
	for _, row := range s.T {
		for _, cell := range row {
			if cell > s.Peak {
				s.Peak = cell
			}
		}
	}
}
