// Package boiler is internal, so that only its own module can import it.
package boiler

import (
	"fmt"

	"example.com/plant/parts"

	"github.com/gofmu/gofmu/fmu"
)

// Boiler heats <script>alert("doc")</script> & "water",
// on two lines.
//
// A second paragraph links to [Boiler] and [a trap].
//
// [a trap]: javascript://alert(1)
type Boiler struct {
	// A heading, not a description
	Power float64 `fmu:"input" unit:"W" start:"500" group:"supply"` // Power <b>"in"</b> & ]]> -->

	// Heat capacity,
	// with its comment above.
	C     float64         `fmu:"parameter" unit:"J/K" start:"1000"`
	Label string          `fmu:"parameter" start:"</td><script>\"x\""`
	T     float64         `fmu:"state,output" unit:"K" start:"300"` // Water </text><script>
	Count int             `fmu:"output"`
	Hot   bool            `fmu:"output"`
	Wall  parts.Wall[int] `name:"wall"`
}

func (*Boiler) Info() fmu.Info {
	fmt.Println("a model may print")
	return fmu.Info{Author: `<script>"A & B"`, License: "MIT", Experiment: fmu.Experiment{Stop: 100.005, Step: 0.01}}
}

func (m *Boiler) Derivatives(_ float64, der *Boiler) { der.T = (m.Power - parts.Loss*(m.T-300)) / m.C }

func (m *Boiler) Outputs(float64) { m.Count, m.Hot = 2000000, m.T > 310 } //gofmu:ignore Hot has no event.
