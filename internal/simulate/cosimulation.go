package simulate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/internal/host"
)

// The least numbers of steps in which an input crosses its whole range. A stair
// with no slope has the ramp's mean. One with a slope begins on the ramp, and so
// lags by half a stair in an FMU that declares that it interpolates and does not.
const (
	meanStairs   = 100
	slopedStairs = 1000
)

// coSimulation steps an FMU that has a solver of its own.
type coSimulation struct {
	*Simulation
	fmu    *host.FMU
	slopes bool    // the FMU is given an input's slope
	stairs float64 // 0 if it is known to follow that

	ref    [1]uint32 // scratch
	order  [1]int32
	number [1]float64
}

func newCoSimulation(s *Simulation, f *host.FMU, slopes bool) *coSimulation {
	face := f.Description.CoSimulation
	c := &coSimulation{Simulation: s, fmu: f, order: [1]int32{1}, stairs: meanStairs}
	s.variableStep = face.CanHandleVariableCommunicationStepSize
	switch c.slopes = slopes && face.CanInterpolateInputs && (s.variableStep || f.Native()); {
	case c.slopes && f.Native():
		c.stairs = 0
	case c.slopes:
		c.stairs = slopedStairs
	}
	// Where there can be no stairs, the FMU's own step follows a ramp better than a multiple of it.
	if own := Default(f.Description).Step; !s.variableStep && own > 0 && slices.ContainsFunc(s.signals, func(g *signal) bool { return g.ramps }) {
		if parts := math.Round(s.e.Step / own); parts > 1 && math.Abs(parts*own/s.e.Step-1) < 1e-9 {
			s.stride = s.e.Step / parts
		}
	}
	return c
}

var errNoSlopes = errors.New("the FMU declares that it takes slopes, and refuses them")

func (c *coSimulation) start() error {
	for _, g := range c.signals {
		if g.ramps && c.slopes && c.setSlope(g, 0) != nil {
			return errNoSlopes
		}
	}
	if !c.fmu.FromOpenModelica() {
		return nil
	}
	d, advice := c.fmu.Description, `so its results depend on --step; Model Exchange (fmuType="me") is free of that`
	flags, _ := os.ReadFile(filepath.Join(c.fmu.Dir, "resources", d.CoSimulation.ModelIdentifier+"_flags.json")) // The default has no file.
	if len(d.Derivatives) > 0 && !strings.Contains(string(flags), "cvode") {
		c.e.Warn("this export of OpenModelica takes one explicit Euler step for each communication step, " + advice)
	} else if d.EventIndicators > 0 {
		c.e.Warn("this export of OpenModelica looks for events only at the end of each step, " + advice)
	}
	return nil
}

func (c *coSimulation) step(_ context.Context, end float64) error {
	slack, pieces := c.e.slack(end), 1.0
	for _, g := range c.signals {
		if _, slope := g.at(c.Time); slope != 0 && c.variableStep {
			pieces = max(pieces, math.Ceil(math.Abs(slope)*(end-c.Time)/(g.series.Max-g.series.Min)*c.stairs-1e-6))
		}
	}
	if length := (end - c.Time) / pieces; pieces > 1 && length > 100*slack {
		end = c.Time + length
	}
	for _, g := range c.signals {
		value, slope := g.at(c.Time)
		if !c.slopes || g.to.Time < end-slack {
			// The middle of a stair is the ramp's mean.
			g.pass((c.Time + end) / 2)
			value, _ = g.at((c.Time + end) / 2)
			slope = 0
		}
		if err := c.give(g, value, slope); err != nil {
			return err
		}
	}
	return c.doStep(end)
}

func (c *coSimulation) hold() error {
	for _, g := range c.signals {
		if g.slope != 0 {
			value, _ := g.at(c.Time)
			if err := c.give(g, value, 0); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *coSimulation) change(set func() error) error { return set() }

// give sets one input, unless it is at rest at that value.
func (c *coSimulation) give(g *signal, value, slope float64) error {
	if value == g.value && slope == 0 && g.slope == 0 {
		return nil
	}
	if err := g.set(c.Instance, value); err != nil || slope == 0 && g.slope == 0 {
		return err
	}
	return c.setSlope(g, slope)
}

func (c *coSimulation) setSlope(g *signal, slope float64) error {
	c.ref[0], c.number[0], g.slope = g.series.Variable.ValueReference, slope, slope
	if err := c.Instance.SetRealInputDerivatives(c.ref[:], c.order[:], c.number[:]); err != nil {
		return fmt.Errorf("cannot set the slope of %s: %w", g.series.Variable.Name, err)
	}
	return nil
}

func (c *coSimulation) doStep(end float64) error {
	in, length := c.Instance, end-c.Time
	if !c.variableStep {
		length = c.stride
	}
	err := in.DoStep(c.Time, length)
	if err == nil {
		c.Time = end
		if _, ended := in.Terminated(); ended {
			return ErrEnded
		}
	}
	if err == nil || in.Status() != host.Discard {
		return err
	}
	if ended, _ := in.GetBooleanStatus(host.Terminated); !ended {
		return fmt.Errorf("%w; a shorter --step may help", err)
	}
	if t, err := in.GetRealStatus(host.LastSuccessfulTime); err == nil && t > c.Time && t <= end+c.e.slack(end) {
		c.Time = t
	}
	return ErrEnded
}
