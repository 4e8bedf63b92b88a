package host

import "unsafe"

// EventInfo is an fmi2EventInfo.
type EventInfo struct {
	NewDiscreteStatesNeeded bool
	Terminate               bool
	NominalsChanged         bool
	StatesChanged           bool
	NextTimeDefined         bool
	NextTime                float64
}

// EnterEventMode calls fmi2EnterEventMode.
func (in *Instance) EnterEventMode() error { return in.call(fnEnterEventMode) }

// NewDiscreteStates calls fmi2NewDiscreteStates.
func (in *Instance) NewDiscreteStates() (EventInfo, error) {
	var c struct {
		flags [5]int32
		next  float64
	}
	err := in.call(fnNewDiscreteStates, uintptr(unsafe.Pointer(&c)))
	return EventInfo{c.flags[0] != 0, c.flags[1] != 0 || in.terminated != nil, c.flags[2] != 0, c.flags[3] != 0, c.flags[4] != 0, c.next}, err
}

// EnterContinuousTimeMode calls fmi2EnterContinuousTimeMode.
func (in *Instance) EnterContinuousTimeMode() error { return in.call(fnEnterContinuousTimeMode) }

// CompletedIntegratorStep calls fmi2CompletedIntegratorStep, keeping the right to restore an earlier state.
func (in *Instance) CompletedIntegratorStep() (enterEventMode, terminate bool, err error) {
	var event, end int32
	err = in.call(fnCompletedIntegratorStep, 0, uintptr(unsafe.Pointer(&event)), uintptr(unsafe.Pointer(&end)))
	return event != 0, end != 0 || in.terminated != nil, err
}

// SetTime calls fmi2SetTime.
func (in *Instance) SetTime(t float64) error {
	if err := in.ready(fnSetTime); err != nil {
		return err
	}
	return in.outcome(fnSetTime, in.lib.setTime(in.component, t))
}

func (in *Instance) vector(f function, values []float64) error {
	return in.call(f, uintptr(first(values)), uintptr(len(values)))
}

// SetContinuousStates calls fmi2SetContinuousStates.
func (in *Instance) SetContinuousStates(x []float64) error {
	return in.vector(fnSetContinuousStates, x)
}

// GetContinuousStates calls fmi2GetContinuousStates.
func (in *Instance) GetContinuousStates(x []float64) error {
	return in.vector(fnGetContinuousStates, x)
}

// GetDerivatives calls fmi2GetDerivatives.
func (in *Instance) GetDerivatives(der []float64) error { return in.vector(fnGetDerivatives, der) }

// GetEventIndicators calls fmi2GetEventIndicators.
func (in *Instance) GetEventIndicators(z []float64) error { return in.vector(fnGetEventIndicators, z) }

// GetNominalsOfContinuousStates calls fmi2GetNominalsOfContinuousStates.
func (in *Instance) GetNominalsOfContinuousStates(nominals []float64) error {
	return in.vector(fnGetNominalsOfContinuousStates, nominals)
}
