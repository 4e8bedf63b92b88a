package fields

import (
	"math"
	"math/cmplx"
)

// values holds variables by their FMI names.
type values map[string]float64

// answer is where a model's default experiment ends, by a closed form unless it says otherwise.
type answer struct {
	model     model
	tolerance float64 // relative; absolute for a value of 0
	want      values  // with the time, if the model ends the run
}

var (
	exp, log, sqrt = math.Exp, math.Log, math.Sqrt
	spikes         = 0.01*log(3) + 0.002 // the neuron's period
)

// bateman is the share of a tablet that is in the blood some hours later.
func bateman(hours float64) float64 {
	const ke = math.Ln2 / 6
	return (exp(-ke*hours) - exp(-hours)) / (1 - ke)
}

var answers = []answer{
	{of[Battery](), 1e-5, values{"time": 3420, "SOC": 0.05}},
	{of[Rectifier](), 1e-4, values{"Vc": 7.78585444}},                // SciPy's solve_ivp
	{of[Buck](), 1e-4, values{"IL": 1.20953004, "Vout": 4.90773267}}, // SciPy's expm
	{of[Stator](), 1e-4, values{"Amps": cmplx.Abs(100 / (0.5 + 5i) * (1 - cmplx.Exp(-2-20i)))}},
	{of[Photodiode](), 1e-4, values{"V": 5 * (1 - exp(-0.4)) * exp(-1.4)}},
	{of[Meter](), 1e-9, values{"Cost": 31*24*0.1 + 21*12*0.2}},

	{of[Gearbox](), 1e-4, values{"Touches": 4, "Motor.W": 1, "Load.Phi": 0.4 + 0.02*math.Pi}},
	{of[Slider](), 1e-3, values{"X": -0.05, "V": 0, "Motion": 0}},
	{of[Orbit](), 1e-4, values{"Radius": geostationary, "DeltaV": sqrt(earth/geostationary) * (1 - sqrt(2*parking/(parking+geostationary)))}},
	{of[Top](), 1e-4, values{"H.X": 0.3, "H.Y": 0, "H.Z": 2, "W.Y": 0.3 * math.Sin(10)}},
	{of[Arm](), 1e-4, values{"Energy": -3 * 9.81 * math.Cos(0.5)}},
	{of[Necklace](), 1e-4, values{"Middle": math.Cos(20 * math.Sin(math.Pi/20))}},
	{of[Car](), 1e-5, values{"Gear": 2, "Speed": 100 - 80*exp(-(30-12.5*log(5.0/3))/50)}},
	{of[Rocket](), 1e-5, values{"Burning": 2, "Speed": 3000 * log(4*10)}},

	{of[Pipeline](), 1e-5, values{"Sections[2].C": 1 - exp(-3.2)*(1+3.2)}},
	{of[Kinetics](), 1e-4, values{"A": 0.7158271, "B": 9.185535e-6, "C": 0.2841637}}, // as SUNDIALS publishes it
	{of[Titration](), 1e-6, values{"pH": -math.Log10((sqrt(0.050018*0.050018+4*9e-7) - 0.050018) / 2)}},
	{of[Network](), 1e-5, values{"Level": 2.25, "Flow[1]": 0.01, "Flow[2]": 0.005}},
	{of[Building](), 1e-6, values{"Room": 296.98401434, "Wall": 286.80536393, "Solar": 7 * 4 * 3600 * 2000}}, // SciPy's solve_ivp
	{of[Classroom](), 1e-6, values{"T1": 345.08894198, "T2": 345.08894198}},                                  // SciPy's solve_ivp
	{of[Cruise](), 1e-5, values{"Y": 2 - exp(-2)}},
	{of[Slab](), 1e-5, values{"Peak": exp(-16 * math.Pow(math.Sin(math.Pi/12), 2))}},

	{of[Patient](), 1e-5, values{"Blood": 250e-6 * (bateman(24) + 2*bateman(16) + bateman(4))}},
	{of[Epidemic](), 1e-5, values{"Peak": 1 - (1+log(2.5*0.999999))/2.5, "R": 0.8926449}}, // R = 1 − S₀·exp(−2.5·R)
	{of[Neuron](), 1e-3, values{"Spikes": 38, "V": -0.04 - 0.03*exp(-(0.5-38*spikes)/0.01)}},
	{of[Culture](), 1e-5, values{"N": 100 * exp(log(0.01)*exp(-3))}},
	{of[Decay](), 1e-5, values{"N[1]": 1e20 * exp(-1), "Total": 1e19 * exp(-1) * (1 + 1e4/(1e4-0.1))}},

	{of[Batch](), 1e-6, values{"Done": 3, "Phase": 1, "Level": 0.3}},
	{of[Logger](), 1e-6, values{"Mean": 29.85}},
	{of[Servo](), 1e-5, values{"Y": 1 - 2*exp(-3) + exp(-6)}},
	{of[Diagram](), 1e-5, values{"Second.Y": 1 - 4*exp(-3)}},
	{of[Loan](), 1e-9, values{"time": 11 * month, "Debt": 10000 - 9000*math.Pow(1.01, 11)}},
	{of[Counter](), 0.02, values{"Busy": 0.5}},  // three standard deviations
	{of[Tracker](), 1e-9, values{"Gain": 0.75}}, // Kalata's α at a tracking index of 1
}
