// Package models holds what the benchmark times besides the plants.
package models

import (
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/models/calorimeter"
)

// Fine is the calorimeter with 150 nodes in each solid.
type Fine struct{ calorimeter.Calorimeter }

// Info renames the FMU.
func (m *Fine) Info() fmu.Info {
	info := m.Calorimeter.Info()
	info.Name = "Fine"
	return info
}

// Defaults sets the number of nodes.
func (m *Fine) Defaults() {
	m.Calorimeter.Defaults()
	calorimeter.Nodes(150)(&m.Calorimeter)
}

// Derivatives are the calorimeter's.
func (m *Fine) Derivatives(t float64, der *Fine) error {
	return m.Calorimeter.Derivatives(t, &der.Calorimeter)
}
