package chiller

// waterLoop is the internal chilled-water circuit outside the evaporator: five equal mixed volumes,
// which are the supply pipe (two), the load, and the return pipe (two).
type waterLoop struct {
	Flow   float64    `fmu:"parameter" name:"mdot" unit:"kg/s" start:"45.39" min:"5"` // Chilled-water flow, at scale 1
	Volume float64    `fmu:"parameter" name:"volume" unit:"m3" start:"2" min:"0.01"`  // Water in the pipes and the load, without the evaporator's tubes, at scale 1
	T      [5]float64 `fmu:"state" unit:"K" display:"degC"`                           // Water along the loop; the third volume takes the load
}

// loadVolume is the index of the volume that takes the heat load.
const loadVolume = 2

func (l *waterLoop) outlet() float64 { return l.T[len(l.T)-1] }

// fill sets the water before the load to supply, and the rest to back.
func (l *waterLoop) fill(supply, back float64) {
	for i := range l.T {
		l.T[i] = back
		if i < loadVolume {
			l.T[i] = supply
		}
	}
}

// carry passes the water that leaves the evaporator round the loop.
func (l *waterLoop) carry(s *stream, load float64, der *waterLoop) {
	volume := l.Volume / float64(len(l.T))
	for i, t := range l.T {
		heat := 0.0
		if i == loadVolume {
			heat = load
		}
		der.T[i] = s.through(t, volume, 0, heat)
	}
}
