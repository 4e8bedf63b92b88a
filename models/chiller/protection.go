package chiller

import "github.com/gofmu/gofmu/fmu"

// The values of the output Cutout.
const (
	cutoutNone = iota
	cutoutFreezing
	cutoutLowPressure
	cutoutHighPressure
	cutoutNoFlow
	cutoutBlackout
)

// safeties describes each cut-out, in the order of the values above.
var safeties = [...]struct {
	message    string
	hysteresis float64 // By how much the cause must clear, in the unit of its margin
	delayed    bool    // The restart also waits for the restart delay
}{
	{"the compressor is cut out: the chilled water is close to freezing", 2, true},
	{"the compressor is cut out: the evaporating pressure is too low", 0.5, true},
	{"the compressor is cut out: the condensing pressure is too high", 3, true},
	{"the compressor is cut out: there is no chilled-water flow", 1, false},
	{"the compressor is cut out: there is a blackout, or the supply's frequency is too low", 2, false},
}

// protection stops the compressor under any controller, and restarts it when the cause has gone.
type protection struct {
	Freezing       float64 `fmu:"parameter" name:"TsupplyMin" unit:"K" display:"degC" start:"273.65" min:"270" max:"285"` // Supply temperature that cuts the compressor out
	LowPressure    float64 `fmu:"parameter" name:"PevapMin" unit:"Pa" display:"kPa" start:"1.5e5" min:"5e4" max:"3e5"`    // Evaporating pressure that cuts it out
	HighPressure   float64 `fmu:"parameter" name:"PcondMax" unit:"Pa" display:"kPa" start:"1.9e6" min:"1e6" max:"3e6"`    // Condensing pressure that cuts it out
	LeastFlow      float64 `fmu:"parameter" name:"mdotMin" unit:"kg/s" start:"2.3" min:"0"`                               // Chilled-water flow that cuts it out, at scale 1
	LeastFrequency float64 `fmu:"parameter" name:"frequencyMin" unit:"Hz" start:"40" min:"10" max:"57"`                   // Frequency of the supply that cuts it out
	Delay          float64 `fmu:"parameter" name:"restartDelay" unit:"s" start:"120" min:"1"`                             // Least time off after a cut-out on temperature or pressure

	// Saved states fix the length of Margin.
	Margin [4]float64 `fmu:"indicator"` // Distance from each of the machine's cut-outs, in K, bar, bar and kg/s
	Supply float64    `fmu:"indicator"` // Distance from a blackout, in Hz

	until float64 // The time before which there is no restart
}

// margin is the distance from a cut-out.
func (p *protection) margin(cutout int) *float64 {
	if cutout == cutoutBlackout {
		return &p.Supply
	}
	return &p.Margin[cutout-1]
}

// watch sets the margins from the outputs.
func (p *protection) watch(m *Chiller) {
	const bar = 1e5
	p.Margin = [...]float64{
		m.Tsupply - p.Freezing,
		(m.Pevap - p.LowPressure) / bar,
		(p.HighPressure - m.Pcond) / bar,
		m.MdotSupply/m.Scale - p.LeastFlow,
	}
	p.Supply = m.Frequency - p.LeastFrequency
	if m.Cutout != cutoutNone {
		*p.margin(m.Cutout) -= safeties[m.Cutout-1].hysteresis
	}
}

// breached is the first cut-out whose margin has run out. A blackout comes before the loss of
// flow, which it causes in a ship.
func (p *protection) breached() int {
	for _, cutout := range [...]int{cutoutFreezing, cutoutLowPressure, cutoutHighPressure, cutoutBlackout, cutoutNoFlow} {
		if *p.margin(cutout) <= 0 {
			return cutout
		}
	}
	return cutoutNone
}

// update gives the cut-out that holds from now on, when held did until now.
func (p *protection) update(t float64, ev *fmu.Event, held int) int {
	if held != cutoutNone && (!ev.Reached(p.until) || *p.margin(held) <= 0) {
		return held
	}
	cause := p.breached()
	if cause != cutoutNone {
		ev.Warn(safeties[cause-1].message)
		p.until = t
		if safeties[cause-1].delayed {
			p.until += p.Delay
		}
		ev.At(p.until)
	}
	return cause
}
