package co2

import "fmt"

// box is the insulated cargo box, as three heat capacities. The fast one is the air with all that
// follows it within seconds. Behind it lie the cargo, and the lining of the walls and floor, through
// which heat leaks in.
type box struct {
	UA             float64 `fmu:"parameter" name:"UA" unit:"W/K" min:"0" start:"30.7"`                // Steady conductance from ambient to box air, with the fans on
	AirCapacity    float64 `fmu:"parameter" name:"airCapacity" unit:"J/K" min:"5e3" start:"71.2e3"`   // Heat capacity of the air and light fittings
	LiningCapacity float64 `fmu:"parameter" name:"liningCapacity" unit:"J/K" min:"1e3" start:"480e3"` // Heat capacity of the walls and floor
	LiningUA       float64 `fmu:"parameter" name:"liningUA" unit:"W/K" min:"1" start:"479"`           // Conductance from them to the box air, with the fans on
	StillUA        float64 `fmu:"parameter" name:"stillUA" unit:"W/K" min:"1" start:"479"`            // The same with the fans off
	DoorUA         float64 `fmu:"parameter" name:"doorUA" unit:"W/K" min:"0" start:"150"`             // Air exchange through the open door, as a conductance

	CargoCapacity float64 `fmu:"parameter" name:"cargoCapacity" unit:"J/K" min:"0" start:"0"`                   // Heat capacity of the cargo
	CargoLag      float64 `fmu:"parameter" name:"cargoLag" unit:"s" min:"1" start:"10800"`                      // Time constant with which it follows the air, with the fans on
	CargoOffset   float64 `fmu:"parameter,relative" name:"cargoOffset" unit:"K" min:"-100" max:"100" start:"0"` // How much warmer than Tstart it is loaded

	TAir    float64 `fmu:"state" name:"TAir" unit:"K" display:"degC"`    // Temperature of the air
	TLining float64 `fmu:"state" name:"TLining" unit:"K" display:"degC"` // Temperature of the lining
	TCargo  float64 `fmu:"state" name:"TCargo" unit:"K" display:"degC"`  // Temperature of the cargo, if there is any
}

func (b *box) initialize(startT float64) error {
	if b.LiningUA <= b.UA {
		return fmt.Errorf("box.liningUA is %g W/K: it is in series with the insulation, so it must be above box.UA, %g W/K", b.LiningUA, b.UA)
	}
	b.TAir, b.TLining, b.TCargo = startT, startT, startT+b.CargoOffset
	return nil
}

// derivatives takes the net heat that the load, fans and coils give to the air.
func (b *box) derivatives(ambientT, heat float64, fanOn, doorOpen bool, der *box) {
	insulation, film := b.UA*b.LiningUA/(b.LiningUA-b.UA), b.StillUA
	if fanOn {
		film = b.LiningUA
	}
	if doorOpen {
		heat += b.DoorUA * (ambientT - b.TAir)
	}
	if b.CargoCapacity > 0 { // still air weakens its film as it does the lining's
		der.TCargo = film / b.LiningUA * (b.TAir - b.TCargo) / b.CargoLag
		heat -= b.CargoCapacity * der.TCargo
	}
	fromLining := film * (b.TLining - b.TAir)
	der.TAir = (heat + fromLining) / b.AirCapacity
	der.TLining = (insulation*(ambientT-b.TLining) - fromLining) / b.LiningCapacity
}

// cargoT is the cargo's temperature, or the air's in an empty box.
func (b *box) cargoT() float64 {
	if b.CargoCapacity == 0 {
		return b.TAir
	}
	return b.TCargo
}
