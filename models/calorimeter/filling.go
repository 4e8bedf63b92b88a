package calorimeter

import (
	"cmp"
	"fmt"
)

// Filling holds what depends on the fluid in the reactor. The wall's size is
// part of it, because the source calibrated an equivalent solid wall for each fluid.
type Filling struct {
	SpecificHeat  float64 `fmu:"parameter" name:"specificHeat" unit:"J/(kg.K)" min:"0"`        // Specific heat capacity, if fluid selects this set
	AlphaBottom   float64 `fmu:"parameter" name:"alphaBottom" unit:"W/(m2.K)" min:"0"`         // Heat-transfer coefficient to the bottom, if fluid selects this set
	AlphaWall     float64 `fmu:"parameter" name:"alphaWall" unit:"W/(m2.K)" min:"0"`           // Heat-transfer coefficient to the wall, if fluid selects this set
	WallThickness float64 `fmu:"parameter" name:"wallThickness" unit:"m" display:"mm" min:"0"` // Thickness of the equivalent wall, if fluid selects this set
	WallHeight    float64 `fmu:"parameter" name:"wallHeight" unit:"m" display:"mm" min:"0"`    // Wetted height of the equivalent wall at the start, if fluid selects this set

	Density float64 `fmu:"parameter" name:"density" unit:"kg/m3" min:"0"` // Density, if fluid selects this set; 0 for a vessel that is never full
	Tfreeze float64 `fmu:"parameter" unit:"K" display:"degC" min:"0"`     // Freezing point, if fluid selects this set; 0 for no warning
	Tboil   float64 `fmu:"parameter" unit:"K" display:"degC" min:"0"`     // Boiling point, if fluid selects this set; 0 for no warning
}

// water and glycol follow Tables 4.8 and 4.9. They freeze and boil as at 1 atm.
func water() Filling {
	return Filling{
		SpecificHeat: 4190, AlphaBottom: 709.367, AlphaWall: 504.677, WallThickness: 0.0417267, WallHeight: 0.0466921,
		Density: 998, Tfreeze: 273.15, Tboil: 373.15,
	}
}

func glycol() Filling {
	return Filling{
		SpecificHeat: 2303, AlphaBottom: 250, AlphaWall: 500, WallThickness: 0.0268912, WallHeight: 0.0226459,
		Density: 1118, Tfreeze: 260.25, Tboil: 470.45,
	}
}

func (f *Filling) check() error {
	if f.Tboil > 0 && f.Tboil <= f.Tfreeze {
		return fmt.Errorf("%s must be above Tfreeze, which is %g K, got %g K", "Tboil", f.Tfreeze, f.Tboil)
	}
	return cmp.Or(
		positive("specificHeat", f.SpecificHeat), positive("alphaBottom", f.AlphaBottom), positive("alphaWall", f.AlphaWall),
		positive("wallThickness", f.WallThickness), positive("wallHeight", f.WallHeight),
	)
}

// filling checks all three sets of parameters, and returns the chosen one.
func (m *Calorimeter) filling() (Filling, error) {
	if err := cmp.Or(within("water", m.Water.check()), within("glycol", m.Glycol.check()), within("custom", m.Custom.check())); err != nil {
		return Filling{}, err
	}
	switch m.Fluid {
	case Water:
		return m.Water, nil
	case Glycol:
		return m.Glycol, nil
	case Custom:
		return m.Custom, nil
	}
	return Filling{}, fmt.Errorf("fluid must be 0 (water), 1 (ethylene glycol) or 2 (custom), got %d", m.Fluid)
}

func positive(name string, value float64) error {
	if value > 0 {
		return nil
	}
	return fmt.Errorf("%s must be positive, got %g", name, value)
}

// within completes the name at the start of a component's error.
func within(component string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s.%w", component, err)
}
