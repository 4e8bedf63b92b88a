// Package co2 models an open-cycle CO₂ transport refrigeration unit: liquid
// from a tank boils in an air coil and leaves through a back-pressure
// regulator to the atmosphere.
//
// [Evaporator] is the coil with its regulator and fans, fed a given flow.
// [Unit] adds the tank, the supply line, the pulsed expansion valve, the heater,
// the cargo box and the controller.
//
// The physics follows P. Kennedy, "Characterization and Modelling of an Open
// Cycle CO₂ Transport Refrigeration System", PhD thesis, Dublin City
// University. Section and equation numbers in comments are that thesis's.
// docs/co2.md has the equations, the departures from it and the results.
package co2
