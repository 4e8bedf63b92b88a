package main

import (
	"errors"
	"os"
	"path/filepath"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/internal/plot"
	"github.com/gofmu/gofmu/models/co2"
	"github.com/gofmu/gofmu/testdata/co2/study"
	"github.com/gofmu/gofmu/xml"
)

const folder = "docs/img/co2"

// figure is a stretch of one run.
type figure struct {
	file, title string
	mode, law   int
	setPoint    float64
	from, to    float64
	variables   []string
}

var (
	whole   = []string{"EAIT", "EAOT", "EROT", "ECIP", "ECOP", "zeta", "co2Used"}
	control = []string{"EAIT", "Tbox", "box.TLining", "zeta", "duty"}
	outlet  = []string{"EROT", "zeta", "duty"}

	figures = []figure{
		{"pull-down", "Pull-down from 17 °C to -25 °C", co2.Continuous, co2.SuperheatPI, study.Frozen, 0, 3000, whole},
		{"continuous", "Continuous control at -25 °C", co2.Continuous, co2.SuperheatPI, study.Frozen, 2300, 5400, control},
		{"sentry-fans-on", "Cycle sentry at -25 °C, fans on in Null", co2.SentryFansOn, co2.SuperheatPI, study.Frozen, 2300, 5400, control},
		{"sentry-fans-off", "Cycle sentry at -25 °C, fans off in Null", co2.SentryFansOff, co2.SuperheatPI, study.Frozen, 2300, 5400, control},
		{"fresh", "Continuous control at 0 °C, with the discharge-air floor", co2.Continuous, co2.SuperheatPI, study.Fresh, 0, 5000, []string{"EAIT", "EAOT", "duty"}},
		{"superheat-pi", "PI superheat control", co2.SentryFansOn, co2.SuperheatPI, study.Frozen, 1850, 2500, outlet},
		{"superheat-feed-forward", "Feed-forward superheat control", co2.SentryFansOn, co2.SuperheatFeedForward, study.Frozen, 1850, 2500, outlet},
	}
)

func values(s study.Sample) map[string]float64 {
	return map[string]float64{
		"EAIT": s.EAIT, "Tbox": s.Box, "EAOT": s.EAOT, "EROT": s.EROT, "ECIP": s.ECIP, "ECOP": s.ECOP,
		"zeta": s.Zeta, "duty": s.Duty, "co2Used": s.Used, "box.TLining": s.Lining,
	}
}

func drawPlots() error {
	model, err := fmu.Declare[co2.Unit](nil)
	if err != nil {
		return err
	}
	description := xml.Describe(model, nil, nil)
	err = os.MkdirAll(folder, 0o750)
	for _, f := range figures {
		err = errors.Join(err, f.draw(description))
	}
	return err
}

func (f figure) draw(d *xml.Description) error {
	run, err := study.Run(f.to, 0.25, study.Control(f.mode, f.setPoint), func(m *co2.Unit) { m.SuperheatControl = f.law })
	if err != nil {
		return err
	}
	picture := plot.New(f.title)
	for _, name := range f.variables {
		trace := picture.Trace(d, d.Variable(name), name, plot.Line)
		for _, s := range run.After(f.from) {
			trace.Add(s.Time, values(s)[name])
		}
	}
	return picture.Save(filepath.Join(folder, f.file+".png"))
}
