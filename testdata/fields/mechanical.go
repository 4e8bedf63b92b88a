package fields

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/lookup"
)

// Shaft is a turning inertia.
type Shaft struct {
	J   float64 `fmu:"parameter" unit:"kg.m2" start:"1"`
	Phi float64 `fmu:"state" unit:"rad" display:"deg"`
	W   float64 `fmu:"state,output" unit:"rad/s" display:"rpm"`
}

func (s Shaft) driven(torque float64) Shaft { return Shaft{Phi: s.W, W: torque / s.J} }

// Gearbox has backlash: two equal inertias swap their speeds at each touch of the teeth.
type Gearbox struct {
	Motor, Load Shaft
	Flank       [2]float64 `fmu:"indicator"`
	Touches     int        `fmu:"output"`

	side float64
}

func (*Gearbox) Info() fmu.Info { return lasting(1, 0.01) }
func (g *Gearbox) Defaults()    { g.Motor.W = 1 }

func (g *Gearbox) Derivatives(_ float64, der *Gearbox) {
	torque := 5000 * math.Abs(g.side) * (g.Motor.Phi - g.Load.Phi - 0.1*g.side)
	der.Motor, der.Load = g.Motor.driven(-torque), g.Load.driven(torque)
}

func (g *Gearbox) Outputs(float64) {
	twist := g.Motor.Phi - g.Load.Phi
	g.Flank = [2]float64{twist - 0.1, -twist - 0.1}
}

func (g *Gearbox) Update(float64, *fmu.Event) {
	before := g.side
	switch {
	case g.Flank[0] > 0:
		g.side = 1
	case g.Flank[1] > 0:
		g.side = -1
	default:
		g.side = 0
	}
	if before == 0 && g.side != 0 {
		g.Touches++
	}
}

// Motion is what a block does.
type Motion int

// The motions, whose values are the sign of the speed.
const (
	Backward Motion = iota - 1 // It slides back
	Stuck                      // Friction holds it
	Forward                    // It slides on
)

// Slider is a block on a spring with dry friction.
type Slider struct {
	X       float64 `fmu:"state,output" unit:"m" start:"1.05"`
	V       float64 `fmu:"state,output" unit:"m/s"`
	Motion  Motion  `fmu:"output,enum"`
	Reverse float64 `fmu:"indicator"`
}

func (*Slider) Info() fmu.Info    { return lasting(20, 0.1) }
func (s *Slider) Outputs(float64) { s.Reverse = -float64(s.Motion) * s.V }

func (s *Slider) Derivatives(_ float64, der *Slider) {
	if s.Motion == Stuck {
		return
	}
	der.X, der.V = s.V, -s.X-0.1*float64(s.Motion)
}

func (s *Slider) Update(_ float64, ev *fmu.Event) {
	if ev.Initial || s.Reverse > 0 {
		s.V, s.Motion = 0, Stuck
		if math.Abs(s.X) > 0.1 {
			s.Motion = Motion(-math.Copysign(1, s.X))
		}
	}
}

// Orbit is a transfer orbit from perigee, with a burn at apogee that makes it a circle.
type Orbit struct {
	R      r3.Vec  `fmu:"state,output" unit:"m" nominal:"1e7"`
	V      r3.Vec  `fmu:"state" unit:"m/s" nominal:"1e3"`
	Radius float64 `fmu:"output" unit:"m" display:"km"`
	DeltaV float64 `fmu:"output,discrete" unit:"m/s"`
	Climb  float64 `fmu:"indicator"`
}

const earth, parking, geostationary = 3.986004418e14, 6678e3, 42164e3

func (*Orbit) Info() fmu.Info { return lasting(40000, 100) }

func (o *Orbit) Initialize(float64) {
	o.R = r3.Vec{X: parking}
	o.V = r3.Scale(math.Sqrt(earth*(2/parking-2/(parking+geostationary))), r3.Unit(r3.Vec{Y: 1, Z: 1}))
}

func (o *Orbit) Derivatives(_ float64, der *Orbit) {
	der.R, der.V = o.V, r3.Scale(-earth/math.Pow(r3.Norm(o.R), 3), o.R)
}

func (o *Orbit) Outputs(float64) {
	o.Radius, o.Climb = r3.Norm(o.R), 1
	if o.DeltaV == 0 {
		o.Climb = r3.Dot(o.R, o.V)
	}
}

func (o *Orbit) Update(_ float64, ev *fmu.Event) {
	if !ev.Initial && o.Climb <= 0 {
		o.DeltaV = math.Sqrt(earth/o.Radius) - r3.Norm(o.V)
		o.V = r3.Add(o.V, r3.Scale(o.DeltaV, r3.Unit(o.V)))
	}
}

type attitude struct {
	Q quat.Number `fmu:"state"`
	W r3.Vec      `fmu:"state,output" unit:"rad/s"`
}

func (a *attitude) Initialize(float64) { a.Q, a.W = quat.Number{Real: 1}, r3.Vec{X: 0.3, Z: 1} }

// Top is a free symmetric body, which takes its Initialize from an embedded struct.
type Top struct {
	attitude
	H r3.Vec `fmu:"output"` // Angular momentum in space
}

func (*Top) Info() fmu.Info      { return lasting(10, 0.1) }
func (b *Top) momentum() r3.Vec  { return r3.Vec{X: b.W.X, Y: b.W.Y, Z: 2 * b.W.Z} }
func (b *Top) Outputs(_ float64) { b.H = r3.Rotation(b.Q).Rotate(b.momentum()) }

func (b *Top) Derivatives(_ float64, der *Top) {
	der.Q = quat.Scale(0.5, quat.Mul(b.Q, quat.Number{Imag: b.W.X, Jmag: b.W.Y, Kmag: b.W.Z}))
	der.W = r3.Cross(b.momentum(), b.W)
	der.W.Z /= 2
}

// Arm is a double pendulum whose mass matrix gonum solves, in workspaces that the model keeps.
type Arm struct {
	Angle  [2]float64 `fmu:"state,output" start:"0.5"`
	Speed  [2]float64 `fmu:"state"`
	Energy float64    `fmu:"output" unit:"J"`

	mass *mat.SymDense `fmu:"-"`
	chol mat.Cholesky  `fmu:"-"`
}

func (*Arm) Info() fmu.Info     { return lasting(5, 0.05) }
func (a *Arm) Setup(_ *fmu.Env) { a.mass = mat.NewSymDense(2, []float64{2, 0, 0, 1}) }

func (a *Arm) Derivatives(_ float64, der *Arm) error {
	sin, cos := math.Sincos(a.Angle[0] - a.Angle[1])
	a.mass.SetSym(0, 1, cos)
	a.chol.Factorize(a.mass)
	force := mat.NewVecDense(2, []float64{
		-sin*a.Speed[1]*a.Speed[1] - 2*9.81*math.Sin(a.Angle[0]),
		sin*a.Speed[0]*a.Speed[0] - 9.81*math.Sin(a.Angle[1]),
	})
	der.Angle = a.Speed
	return a.chol.SolveVecTo(mat.NewVecDense(2, der.Speed[:]), force)
}

func (a *Arm) Outputs(float64) {
	w := mat.NewVecDense(2, a.Speed[:])
	a.Energy = mat.Inner(w, a.mass, w)/2 - 9.81*(2*math.Cos(a.Angle[0])+math.Cos(a.Angle[1]))
}

// Bead is a mass on a string.
type Bead struct {
	Y, V float64 `fmu:"state" nominal:"1e-3"`
}

// Necklace is a slice of beads that swings in its lowest mode.
type Necklace struct {
	Beads  []Bead
	Middle float64 `fmu:"output"`
}

func (*Necklace) Info() fmu.Info    { return lasting(10, 0.1) }
func (n *Necklace) Defaults()       { n.Beads = make([]Bead, 9) }
func (n *Necklace) Outputs(float64) { n.Middle = 1000 * n.Beads[len(n.Beads)/2].Y }

func (n *Necklace) Initialize(float64) {
	for i := range n.Beads {
		n.Beads[i].Y = 1e-3 * math.Sin(math.Pi*float64(i+1)/10)
	}
}

func (n *Necklace) Derivatives(_ float64, der *Necklace) {
	y := func(i int) float64 {
		if i < 0 || i == len(n.Beads) {
			return 0
		}
		return n.Beads[i].Y
	}
	for i, bead := range n.Beads {
		der.Beads[i] = Bead{Y: bead.V, V: y(i-1) - 2*bead.Y + y(i+1)}
	}
}

// Gear is a gear of a car.
type Gear int32

// The gears.
const (
	Low  Gear = iota + 1 // For pulling away
	High                 // For cruising
)

// Car accelerates on an engine map from a file, and shifts up at 20 m/s.
type Car struct {
	Pedal float64 `fmu:"input" start:"0.5"`
	First Gear    `fmu:"parameter,enum"`
	Gear  Gear    `fmu:"output,enum"`
	Speed float64 `fmu:"state,output" unit:"m/s" display:"km/h"`
	Shift float64 `fmu:"indicator"`

	engine lookup.Grid
}

var ratios = map[Gear]float64{Low: 20, High: 10}

func (*Car) Info() fmu.Info       { return lasting(30, 0.5) }
func (c *Car) Defaults()          { c.First = Low }
func (c *Car) Initialize(float64) { c.Gear = c.First }
func (c *Car) Outputs(float64)    { c.Shift = c.Speed - 20 }

func (c *Car) Setup(env *fmu.Env) (err error) {
	c.engine, err = lookup.ReadGrid(env.Resource("maps/engine.csv"), lookup.Linear, lookup.Refuse)
	return err
}

func (c *Car) Derivatives(_ float64, der *Car) {
	der.Speed = ratios[c.Gear] * c.engine.At(ratios[c.Gear]*c.Speed, c.Pedal) / 1000
}

func (c *Car) Update(float64, *fmu.Event) {
	if c.Shift > 0 {
		c.Gear = High
	}
}

// Kilograms is a mass.
type Kilograms float64

// Stage is a stage of a rocket.
type Stage struct {
	Dry  Kilograms `fmu:"parameter" unit:"kg"`
	Fuel Kilograms `fmu:"state" unit:"kg"`
	Left float64   `fmu:"indicator"`
}

// Rocket drops each stage when it is empty.
type Rocket struct {
	Stages  [2]Stage
	Speed   float64 `fmu:"state,output" unit:"m/s"`
	Burning int     `fmu:"output"`
}

func (*Rocket) Info() fmu.Info { return lasting(200, 1) }
func (r *Rocket) Defaults()    { r.Stages = [2]Stage{{Dry: 1000, Fuel: 9000}, {Dry: 200, Fuel: 1800}} }

func (r *Rocket) Derivatives(_ float64, der *Rocket) {
	if r.Burning == len(r.Stages) {
		return
	}
	var mass Kilograms
	for _, s := range r.Stages[r.Burning:] {
		mass += s.Dry + s.Fuel
	}
	der.Stages[r.Burning].Fuel, der.Speed = -100, 3000*100/float64(mass)
}

func (r *Rocket) Outputs(float64) {
	for i := range r.Stages {
		r.Stages[i].Left = float64(r.Stages[i].Fuel)
	}
}

func (r *Rocket) Update(float64, *fmu.Event) {
	for r.Burning < len(r.Stages) && r.Stages[r.Burning].Left <= 0 {
		r.Burning++
	}
}
