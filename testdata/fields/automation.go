package fields

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/gofmu/gofmu/fmu"
)

// Phase is a step of a batch.
type Phase int

// The steps, in their order.
const (
	Idle     Phase = iota // Waits for the start
	Filling               // The inlet is open
	Mixing                // The stirrer runs
	Draining              // The outlet is open
)

// onDelay is a PLC's TON block.
type onDelay struct {
	preset time.Duration
	since  float64
	in     bool
}

func (d *onDelay) Update(t float64, ev *fmu.Event, in bool) bool {
	if in && !d.in {
		d.since = t
	}
	d.in = in
	return in && ev.Reached(d.since+d.preset.Seconds())
}

// Batch is a PLC sequence: fill in 10 s, mix for 5 s, drain in 4 s.
type Batch struct {
	Run       bool    `fmu:"input" start:"true"`
	Level     float64 `fmu:"state,output" unit:"m"`
	Phase     Phase   `fmu:"output,enum"`
	Stirrer   bool    `fmu:"output"`
	Done      int     `fmu:"output"`
	Full, Dry float64 `fmu:"indicator"`

	timer onDelay
}

func (*Batch) Info() fmu.Info { return lasting(60, 0.5) }
func (b *Batch) Defaults()    { b.timer.preset = 5 * time.Second }

func (b *Batch) Derivatives(_ float64, der *Batch) {
	der.Level = [...]float64{Filling: 0.1, Draining: -0.25}[b.Phase]
}

func (b *Batch) Outputs(float64) {
	b.Full, b.Dry, b.Stirrer = b.Level-1, -b.Level, b.Run && b.Phase == Mixing
}

func (b *Batch) Update(t float64, ev *fmu.Event) {
	mixed := b.timer.Update(t, ev, b.Phase == Mixing)
	if [...]bool{b.Run, b.Full > 0, mixed, b.Dry > 0}[b.Phase] {
		if b.Phase = (b.Phase + 1) % 4; b.Phase == Idle {
			b.Done++
		}
		ev.Again()
	}
}

type ring[T any] struct {
	items [4]T
	next  uint8
}

func (r *ring[T]) push(item T) { r.items[r.next%4], r.next = item, r.next+1 }

// Logger samples a ramp at 10 Hz, and reports the mean of four samples once a second.
type Logger struct {
	Mean float64 `fmu:"output,discrete"`

	fast, slow fmu.Clock
	last       ring[float32]
}

func (*Logger) Info() fmu.Info { return lasting(30.5, 0.5) }

func (l *Logger) Update(t float64, ev *fmu.Event) {
	if l.fast.Tick(ev, 0.1) {
		l.last.push(float32(t))
	}
	if l.slow.Tick(ev, 1) {
		l.Mean = 0
		for sample := range slices.Values(l.last.items[:]) {
			l.Mean += float64(sample) / 4
		}
	}
}

// Servo is a plant in state space, whose gonum vectors look into its variables.
type Servo struct {
	U float64   `fmu:"input" start:"1"`
	A []float64 `fmu:"parameter"`
	X []float64 `fmu:"state"`
	Y float64   `fmu:"output"`

	a    *mat.Dense    `fmu:"-"`
	b, x *mat.VecDense `fmu:"-"`
}

func (*Servo) Info() fmu.Info    { return lasting(3, 0.1) }
func (s *Servo) Defaults()       { s.A, s.X = []float64{0, 1, -2, -3}, make([]float64, 2) }
func (s *Servo) Outputs(float64) { s.Y = s.x.AtVec(0) }

func (s *Servo) Setup(*fmu.Env) {
	s.a, s.b, s.x = mat.NewDense(2, 2, s.A), mat.NewVecDense(2, []float64{0, 2}), mat.NewVecDense(2, s.X)
}

func (s *Servo) Derivatives(_ float64, der *Servo) {
	rate := mat.NewVecDense(2, der.X)
	rate.MulVec(s.a, s.x)
	rate.AddScaledVec(rate, s.U, s.b)
}

// Lag is a first-order lag with a function for its source.
type Lag struct {
	Y float64 `fmu:"state,output"`

	source func() float64 `fmu:"-"`
}

func (l *Lag) Derivatives(_ float64, der *Lag) { der.Y = l.source() - l.Y }

// Diagram wires blocks together with closures.
type Diagram struct {
	U             float64 `fmu:"input" start:"1"`
	First, Second Lag
}

func (*Diagram) Info() fmu.Info { return lasting(3, 0.1) }

func (d *Diagram) Defaults() {
	d.First.source = func() float64 { return d.U }
	d.Second.source = func() float64 { return d.First.Y }
}

func (d *Diagram) Derivatives(t float64, der *Diagram) {
	d.First.Derivatives(t, &der.First)
	d.Second.Derivatives(t, &der.Second)
}

// Loan steps itself by months, and ends the run when it is paid.
type Loan struct {
	Payment float64 `fmu:"parameter" start:"100"`
	Debt    float64 `fmu:"output" start:"1000"`
	Months  int     `fmu:"output"`

	env *fmu.Env
}

const month = 30 * 86400

func (*Loan) Info() fmu.Info       { return lasting(24*month, month) }
func (l *Loan) Setup(env *fmu.Env) { l.env = env }

func (l *Loan) Step(t, h float64) {
	for l.Debt > 0 && float64(l.Months+1)*month <= t+h+1 {
		l.Months++
		l.Debt = 1.01*l.Debt - l.Payment
	}
	if l.Debt <= 0 {
		l.env.Stop("the loan is paid")
	}
}

// Counter is a queue with random arrivals and service, busy for half of the time.
type Counter struct {
	Seed int     `fmu:"parameter" start:"1"`
	Busy float64 `fmu:"output"` // Share of the time

	source             rand.PCG
	arrival, work, end float64
}

func (*Counter) Info() fmu.Info       { return lasting(1e5, 1000) }
func (c *Counter) Initialize(float64) { c.source.Seed(uint64(c.Seed), 0) }

func (c *Counter) Step(t, h float64) {
	for random := rand.New(&c.source); c.arrival < t+h; c.arrival += 2 * random.ExpFloat64() {
		service := random.ExpFloat64()
		c.work, c.end = c.work+service, math.Max(c.end, c.arrival)+service
	}
	c.Busy = (c.work - max(c.end-t-h, 0)) / (t + h)
}

// Tracker is a sampled Kalman filter, whose covariance gonum updates in private memory.
type Tracker struct {
	Gain float64 `fmu:"output,discrete"`

	p     [4]float64
	clock fmu.Clock
}

func (*Tracker) Info() fmu.Info { return lasting(50, 1) }

func (k *Tracker) Update(_ float64, ev *fmu.Event) {
	if !k.clock.Tick(ev, 1) {
		return
	}
	p, f := mat.NewDense(2, 2, k.p[:]), mat.NewDense(2, 2, []float64{1, 1, 0, 1})
	var ahead, gained mat.Dense
	ahead.Product(f, p, f.T())
	ahead.Add(&ahead, mat.NewDense(2, 2, []float64{0.25, 0.5, 0.5, 1}))
	k.Gain = ahead.At(0, 0) / (ahead.At(0, 0) + 1)
	gained.Outer(1/(ahead.At(0, 0)+1), ahead.ColView(0), ahead.ColView(0))
	p.Sub(&ahead, &gained)
}
