package co2_test

import (
	"fmt"
	"log"

	"github.com/gofmu/gofmu/fmu/sim"
	"github.com/gofmu/gofmu/models/co2"
)

// How long does the unit take to cool its box from 17 to 0 °C, and on how much CO₂?
func ExampleUnit() {
	s, err := sim.Start(func(m *co2.Unit) { m.SetPoint = 273.15 })
	for err == nil && s.Model.Phase == co2.PhasePullDown {
		err = s.Step(1)
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f minutes, %.0f kg\n", s.Time()/60, s.Model.CO2Used)
	// Output: 8 minutes, 11 kg
}
