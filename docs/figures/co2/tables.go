package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/models/co2"
	"github.com/gofmu/gofmu/testdata/co2/study"
)

const page = "docs/co2.md"

// table is a Markdown table under construction.
type table struct{ strings.Builder }

func (t *table) head(cells ...string) {
	t.row("%s", strings.Join(cells, " | "))
	t.WriteString(strings.Repeat("|---", len(cells)) + "|\n")
}

func (t *table) row(format string, values ...any) { fmt.Fprintf(t, "| "+format+" |\n", values...) }

// writeTables replaces what stands in the page between <!-- name --> and the next <!-- end -->.
func writeTables() error {
	content, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	text := string(content)
	for name, fill := range map[string]func(*table) error{
		"static": staticTable, "runs": runsTable, "cycles": cyclesTable, "use": useTable, "superheat": superheatTable,
	} {
		var t table
		if err := fill(&t); err != nil {
			return err
		}
		begin, end := "<!-- "+name+" -->\n", "<!-- end -->"
		before, rest, _ := strings.Cut(text, begin)
		_, after, found := strings.Cut(rest, end)
		if !found {
			return fmt.Errorf("%s has no place for the table %s", page, name)
		}
		text = before + begin + "\n" + t.String() + "\n" + end + after
	}
	return atomicfile.Write(page, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func staticTable(t *table) error {
	defaults, err := study.DefaultFactors()
	if err != nil {
		return err
	}
	fitted, errFitted := study.RunStatic(defaults)
	predicted, factors, errPredicted := study.CrossValidate()
	if err := errors.Join(errFitted, errPredicted); err != nil {
		return err
	}
	row := func(test, kind string, p study.Point) {
		t.row("%s | %s | %.3f | %.2f | %.2f | %.0f | %.2f", test, kind, p.Zeta, p.EROT, p.EAOT, p.Drop, p.Capacity)
	}
	t.head("Test", "", "ζ", "EROT °C", "EAOT °C", "ΔP kPa", "Capacity kW")
	for i, test := range study.StaticTests {
		row(fmt.Sprintf("%g °C, %g kg/s, %g kJ/kg", test.EAIT, test.Flow, test.HIn), "measured", test.Measured)
		row("", "the thesis's model", test.Source)
		row("", "fitted on all three", fitted[i])
		row("", fmt.Sprintf("predicted, with %.2f, %.2f, %.2f", factors[i][0], factors[i][1], factors[i][2]), predicted[i])
	}
	row("**Mean error**", "the thesis's model", study.MeanError(study.SourcePoints()))
	row("", "**fitted on all three**", study.MeanError(fitted))
	row("", "**predicted**", study.MeanError(predicted))
	return nil
}

func runsTable(t *table) error {
	frozen, errFrozen := study.Run(4500, 0.25)
	flatOut, errFlatOut := study.Run(3000, 1, study.Control(co2.Continuous, study.ZeroCelsius-60))
	fresh, errFresh := study.Run(1000, 1, study.Control(co2.Continuous, study.Fresh))
	if err := errors.Join(errFrozen, errFlatOut, errFresh); err != nil {
		return err
	}
	held := frozen.FromSetPoint()
	low, high := held.Range(study.EAIT)
	flooded := flatOut.From(func(s study.Sample) bool { return s.CoilMode == co2.CoilFlooded })[0]
	open := flatOut[:int(flooded.Time)].After(100)
	mean := func(of func(study.Sample) float64) float64 { return open.Mean(of) / 1e3 }

	t.head("", "Rig", "Model", "")
	t.row("Pull-down from 17 to -25 °C | %d s (2308 to 2464) | %.0f s | fitted", study.MeasuredPullDown, held[0].Time)
	t.row("CO₂ for it | 58 kg (57 to 60) | %.1f kg | follows from the fitted time", held[0].Used)
	t.row("`EAIT` from then on, continuous | ±0.25 K | %.2f to %.2f K | our own tuning", hundredths(low-study.Frozen), hundredths(high-study.Frozen))
	t.row("Flow of the open valve | 0.0236 to 0.0249 kg/s | %.4f kg/s | from the published Kv", open[0].Used/open[0].Time)
	t.row("ECOP, valve open | 665 kPa | %.0f kPa | sets the regulator's area", mean(func(s study.Sample) float64 { return s.ECOP }))
	t.row("ECIP, valve open | about 900 kPa | %.0f kPa | predicted", mean(func(s study.Sample) float64 { return s.ECIP }))
	t.row("The coil floods, valve open | 1815 to 1848 s | %.0f s | predicted", flooded.Time)
	t.row("Pull-down to 0 °C | 503 s (1214 and 1339 in cycle sentry) | %.0f s | predicted", fresh.FromSetPoint()[0].Time)
	return nil
}

func cyclesTable(t *table) error {
	t.head("Set point", "Fans in Null", "Peak of `EAIT`, K", "Null, s", "Recovery, s", "")
	for _, setPoint := range []float64{study.Frozen, study.Fresh} {
		for _, mode := range []int{co2.SentryFansOn, co2.SentryFansOff} {
			got, err := study.RunCycle(mode, setPoint)
			if err != nil {
				return err
			}
			rig, fans, kind := study.MeasuredCycles[setPoint][mode], "on", "fitted"
			if mode == co2.SentryFansOff {
				fans = "off"
			}
			if setPoint == study.Fresh {
				kind = "predicted"
			}
			peak := fmt.Sprintf("%.1f", got.Peak)
			if !math.IsNaN(rig.Peak) {
				peak += fmt.Sprintf(" (%g)", rig.Peak)
			}
			t.row("%.0f °C | %s | %s | %.0f (%g) | %.0f (%g) | %s", setPoint-study.ZeroCelsius, fans, peak, got.Null, rig.Null, got.Recovery, rig.Recovery, kind)
		}
	}
	return nil
}

func useTable(t *table) error {
	names := [3]string{"continuous", "cycle sentry, fans on", "cycle sentry, fans off"}
	t.head("Set point", "Mode", "Pull-down kg", fmt.Sprintf("Next %d s, kg", study.HoldWindow), "Settled kg/h", "`EAIT` K", "Lining K")
	for _, c := range []struct {
		setPoint         float64
		pullDown, window [3]string // the rig's
		saving           string
	}{
		{study.Frozen, [3]string{" (58)", " (57)", " (60)"}, [3]string{" (11)", " (13)", " (6)"}, " (43 %)"},
		{setPoint: study.Fresh},
	} {
		var use [3]study.Use
		for mode := range use {
			u, err := study.RunUse(mode, c.setPoint)
			if err != nil {
				return err
			}
			use[mode] = u
			t.row("%.0f °C | %s | %.1f%s | %.1f%s | %.1f | %.2f to %.2f | %+.1f", c.setPoint-study.ZeroCelsius, names[mode],
				u.PullDown, c.pullDown[mode], u.Window, c.window[mode], u.Settled, hundredths(u.Low), hundredths(u.High), u.Lining)
		}
		window, settled := use[co2.SentryFansOff].Saving(use[co2.Continuous])
		t.row(" | **fans off saves** | | **%.0f %%%s** | **%.0f %%** | |", 100*window, c.saving, 100*settled)
	}
	return nil
}

// hundredths rounds x so that nothing prints as -0.00.
func hundredths(x float64) float64 { return float64(int(math.Round(100*x))) / 100 }

func superheatTable(t *table) error {
	t.head("Law", "Time flooded", "Valve open", "Longest ζ", "Pull-down")
	for law, rig := range []struct{ name, kind, open, zeta string }{
		{"PI", "fitted", "89", "1"}, {"feed-forward", "predicted", "87", "about 0.95"},
	} {
		f, _, err := study.RunFlooding(law)
		if err != nil {
			return err
		}
		t.row("%s | %.0f %% (%.0f %%), %s | %.0f %% (%s %%) | %.2f (%s) | %.0f s, %.1f kg",
			rig.name, 100*f.Flooded, 100*study.MeasuredFlooded[law], rig.kind, 100*f.Open, rig.open, f.PeakZeta, rig.zeta, f.Time, f.Used)
	}
	return nil
}
