package chiller

import "math"

// tubes is the water side of a heat exchanger: two passes, each a mixed volume with its metal.
type tubes struct {
	Conductance   float64    `fmu:"parameter" name:"conductance" unit:"W/K" min:"1"`   // Conductance of one pass at the rated flow, all of it active, at scale 1
	RatedFlow     float64    `fmu:"parameter" name:"mdotRated" unit:"kg/s" min:"0.1"`  // Water flow at which the conductance is given, at scale 1
	Volume        float64    `fmu:"parameter" name:"volume" unit:"m3" min:"0.001"`     // Water in the tubes and water boxes, at scale 1
	MetalCapacity float64    `fmu:"parameter" name:"metalCapacity" unit:"J/K" min:"0"` // Heat capacity of the tubes and tube sheets, at scale 1
	T             [2]float64 `fmu:"state" unit:"K" display:"degC"`                     // Water leaving each pass
}

// passHeat is the heat that each pass gives to the refrigerant, in W.
type passHeat [2]float64

func (q passHeat) total() float64 { return q[0] + q[1] }

func (t *tubes) outlet() float64 { return t.T[1] }

// conductance is that of one pass at the given flow. The water's film is half of the resistance at
// the rated flow and follows flow^0.8 (Dittus and Boelter), down to what free convection leaves.
func (t *tubes) conductance(flow float64) float64 {
	const freeConvection = 0.02 // as a share of the rated flow
	f := flow / t.RatedFlow
	film := math.Exp(0.4 * math.Log((f*f+freeConvection*freeConvection)/(1+freeConvection*freeConvection)))
	return t.Conductance * 2 * film / (1 + film)
}

// heat is what the passes give to refrigerant at temperature sat. boiling and condensing are the
// conductances of a pass that is warmer and colder than the refrigerant.
func (t *tubes) heat(sat, boiling, condensing float64) (q passHeat) {
	for i, water := range t.T {
		if excess := water - sat; excess > 0 {
			q[i] = boiling * excess
		} else {
			q[i] = condensing * excess
		}
	}
	return q
}

// carry passes s through the tubes, which lose the heat q.
func (t *tubes) carry(s *stream, q passHeat, der *tubes) {
	for i := range t.T {
		der.T[i] = s.through(t.T[i], t.Volume/2, t.MetalCapacity/2, -q[i])
	}
}

// steady gives the temperatures at which the tubes, with conductance g a pass and a water flow of
// capacity rate c (W/K), give the heat q to the refrigerant. They are relative to the outlet.
func (t *tubes) steady(q, g, c float64) (firstPass, refrigerant float64) {
	scale := q / (g * (2*c + g))
	return scale * g, -scale * c
}
