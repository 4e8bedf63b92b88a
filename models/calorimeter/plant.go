package calorimeter

import (
	"cmp"
	"math"

	"github.com/gofmu/gofmu/models/heat"
)

// defaultNodes is the number of nodes in each solid of the FMU.
const defaultNodes = 15

// Plant is the instrument without its controller. Heat leaves the reactor for the bath by two paths:
//
//	film, inner bottom, paste, sensor, paste, Peltier element, paste, outer bottom, film
//	film, wall, film
type Plant struct {
	Mass          float64 `fmu:"parameter" name:"mass" unit:"kg" display:"g" min:"0" start:"0.1"`      // Mass of the fluid at the start
	Radius        float64 `fmu:"parameter" name:"radius" unit:"m" display:"mm" min:"0" start:"0.0275"` // Inner radius of the reactor
	CurrentFactor float64 `fmu:"parameter" name:"currentFactor" unit:"1" min:"0"`                      // Current in the Peltier element per ampere of command

	Reactor     heat.Mass     `name:"reactor"`
	InnerBottom heat.Plate    `name:"innerBottom"`
	Sensor      heat.Sensor   `name:"sensor"`
	Peltier     heat.Peltier  `name:"peltier"`
	OuterBottom heat.Plate    `name:"outerBottom"`
	Wall        heat.Cylinder `name:"wall"`
	Paste       heat.Contact  `name:"paste"`
	Bath        heat.Bath     `name:"bath"`

	bottomFilm, wallFilm float64 // resistances of the fluid's films, K/W
	joints               joints
}

// joints holds the conductances between the nodes of neighbouring components, in W/K.
type joints struct {
	reactorBottom, bottomSensor, bottomBath, reactorWall, wallBath float64
}

// defaultPlant follows Table A.1, which gives neither the sensor's layers nor the outer bottom's thickness.
func (p *Plant) defaultPlant() {
	steel := heat.Material{Density: 8010, SpecificHeat: 460, Conductivity: 13.8}
	brass := heat.Material{Density: 8400, SpecificHeat: 380, Conductivity: 115}
	aluminium := heat.Material{Density: 2700, SpecificHeat: 900, Conductivity: 200}
	telluride := heat.Material{Density: 7700, SpecificHeat: 154, Conductivity: 1.5}

	p.CurrentFactor = 1 / 3.39
	p.InnerBottom = heat.NewPlate(steel, 0.004, defaultNodes)
	p.Sensor.Top = heat.NewPlate(aluminium, 0.00175, defaultNodes)
	p.Sensor.Core = heat.NewPlate(telluride, 0.0005, defaultNodes)
	p.Sensor.Bottom = heat.NewPlate(aluminium, 0.00175, defaultNodes)
	p.Peltier = heat.Peltier{Seebeck: 0.05253, Resistance: 2.3553, Conductance: 0.5074}
	p.OuterBottom = heat.NewPlate(brass, 0.004, defaultNodes)
	p.Wall = heat.NewCylinder(steel, defaultNodes)
	p.Paste = heat.Contact{Conductivity: 0.18, Thickness: 1e-5}
	p.Bath = heat.Bath{Offset: 0.2, Conductance: 400}
}

func (p *Plant) solids() [6]*heat.Solid {
	return [...]*heat.Solid{
		&p.InnerBottom.Solid, &p.Sensor.Top.Solid, &p.Sensor.Core.Solid, &p.Sensor.Bottom.Solid, &p.OuterBottom.Solid, &p.Wall.Solid,
	}
}

func (p *Plant) setNodes(n int) {
	for _, s := range p.solids() {
		s.T = make([]float64, max(n, 0)) // Initialize refuses a solid without nodes
	}
}

// prepare checks the parameters and computes all that stays constant.
func (p *Plant) prepare(f Filling) error {
	area := math.Pi * p.Radius * p.Radius
	err := cmp.Or(
		positive("radius", p.Radius),
		positive("currentFactor", p.CurrentFactor),
		p.Reactor.Init(p.Mass, f.SpecificHeat),
		within("innerBottom", p.InnerBottom.Init(area)),
		within("sensor", p.Sensor.Init(area)),
		within("peltier", p.Peltier.Init()),
		within("outerBottom", p.OuterBottom.Init(area)),
		within("wall", p.Wall.Init(p.Radius, f.WallThickness, f.WallHeight)),
		within("paste", p.Paste.Init(area)),
		within("bath", p.Bath.Init()),
	)
	if err != nil {
		return err
	}
	bottom, wall := p.Reactor.Face(f.AlphaBottom*area), p.Reactor.Face(f.AlphaWall*2*math.Pi*p.Radius*f.WallHeight)
	bath := p.Bath.Face(0)
	p.bottomFilm, p.wallFilm = bottom.R, wall.R
	p.joints = joints{
		reactorBottom: heat.Conductance(bottom, p.InnerBottom.Front()),
		bottomSensor:  heat.Conductance(p.InnerBottom.Back().Through(p.Paste.Resistance()), p.Sensor.Front()),
		bottomBath:    heat.Conductance(p.OuterBottom.Back(), bath),
		reactorWall:   heat.Conductance(wall, p.Wall.Front()),
		wallBath:      heat.Conductance(p.Wall.Back(), bath),
	}
	return p.checkRunaway()
}

// heatRates writes the derivatives of all temperatures to der. The fluid, the wall and
// the wall's flows are those at the start, and stand for fill times as much.
func (p *Plant) heatRates(released, setPoint, command, fill float64, der *Plant) {
	pumped, rejected := p.pump(command)
	intoBottom := p.joints.reactorBottom * (p.Reactor.T - p.InnerBottom.Front().T)
	intoSensor := p.joints.bottomSensor * (p.InnerBottom.Back().T - p.Sensor.Front().T)
	intoWall := p.intoWall()
	fromBottom, fromWall := p.intoBath(setPoint)

	p.Reactor.Rates((released-intoBottom)/fill, intoWall, &der.Reactor)
	p.Wall.Rates(intoWall, fromWall, &der.Wall)
	p.InnerBottom.Rates(intoBottom, intoSensor, &der.InnerBottom)
	p.Sensor.Rates(intoSensor, pumped, &der.Sensor)
	p.OuterBottom.Rates(rejected, fromBottom, &der.OuterBottom)
}

// wetWall adds to der what a rising level does: dry wall, which is as warm as the bath, joins the
// wetted one. Growth is the share of that which joins in a second.
func (p *Plant) wetWall(growth, setPoint float64, der *Plant) {
	dry := p.Bath.Face(setPoint).T
	for i, t := range p.Wall.T {
		der.Wall.T[i] += growth * (dry - t)
	}
}

// pump returns the heat that the Peltier element takes from the sensor and gives to the outer bottom.
func (p *Plant) pump(command float64) (pumped, rejected float64) {
	paste := p.Paste.Resistance()
	return p.Peltier.Flows(p.CurrentFactor*command, p.Sensor.Back().Through(paste), p.OuterBottom.Front().Through(paste))
}

func (p *Plant) intoWall() float64 { return p.joints.reactorWall * (p.Reactor.T - p.Wall.Front().T) }

func (p *Plant) intoBath(setPoint float64) (fromBottom, fromWall float64) {
	bath := p.Bath.Face(setPoint).T
	return p.joints.bottomBath * (p.OuterBottom.Back().T - bath), p.joints.wallBath * (p.Wall.Back().T - bath)
}

func (p *Plant) sensorTemperature() float64 {
	_, bottom := p.Sensor.Temperatures()
	return bottom
}
