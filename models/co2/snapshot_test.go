package co2

import "testing"

// A stored state must carry all the unit's memory, in the line and in the
// controller, into an instance that has not lived through it.
func TestSnapshotsCarryTheDelayAndTheController(t *testing.T) {
	for name, c := range map[string]struct {
		mode   int
		moment func(*Unit) bool
	}{
		"liquid on its way": {Continuous, func(m *Unit) bool { return m.Line.Mass > m.Line.Capacity/2 }},
		"superheat control": {Continuous, func(m *Unit) bool { return m.Limit == LimitSuperheat }},
		"within a pulse":    {Continuous, func(m *Unit) bool { return m.Phase == PhaseHold && m.EEVOpen && m.Duty < 0.5 }},
		"between pulses":    {Continuous, func(m *Unit) bool { return m.Phase == PhaseHold && !m.EEVOpen }},
		"Null":              {SentryFansOn, func(m *Unit) bool { return m.Phase == PhaseNull }},
		"heating":           {Continuous, func(m *Unit) bool { m.SetPoint = 280; return m.Qheat > 0 }},
		"refill":            {Continuous, func(m *Unit) bool { m.Refill = m.CO2Used > 2; return m.Tank.Taken > 1 }},
		"fan start":         {SentryFansOff, func(m *Unit) bool { return m.Phase == PhaseFanStart }},
	} {
		t.Run(name, func(t *testing.T) {
			original := start(t, func(m *Unit) { m.Mode, m.Tstart, m.Qload = c.mode, 256, 1000 })
			until(t, original, 0.25, c.moment)
			stored, err := original.Instance.Snapshot()
			if err != nil {
				t.Fatal(err)
			}
			restored := start[Unit](t, nil)
			if err := restored.Instance.Restore(stored); err != nil {
				t.Fatal(err)
			}
			for range 60 {
				step(t, original, 1)
				if step(t, restored, 1); *restored.Model != *original.Model {
					t.Fatalf("at %g s the restored unit is\n%+v\nwant\n%+v", original.Time(), *restored.Model, *original.Model)
				}
			}
		})
	}
}
