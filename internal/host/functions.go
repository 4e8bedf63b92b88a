package host

import (
	"fmt"

	"github.com/ebitengine/purego"
)

// Kind is one of the standard's two interfaces. The zero value is CoSimulation.
type Kind int

// The interfaces.
const (
	CoSimulation Kind = iota
	ModelExchange
)

func (k Kind) String() string {
	if k == ModelExchange {
		return "Model Exchange"
	}
	return "co-simulation"
}

// Status is an fmi2Status.
type Status int32

// The statuses, with the standard's values.
const (
	OK Status = iota
	Warning
	Discard
	Failed // fmi2Error
	Fatal
	Pending
)

func (s Status) String() string {
	if s < OK || s > Pending {
		return fmt.Sprintf("the invalid status %d", int32(s))
	}
	return [...]string{"fmi2OK", "fmi2Warning", "fmi2Discard", "fmi2Error", "fmi2Fatal", "fmi2Pending"}[s]
}

// Error is a call that returned neither fmi2OK nor fmi2Warning.
type Error struct {
	Function string // such as "fmi2DoStep"
	Status   Status
	Message  string // what the FMU logged about it; safe to print
}

func (e *Error) Error() string {
	if e.Message == "" {
		return fmt.Sprintf("%s returned %s, and the FMU logged no reason", e.Function, e.Status)
	}
	return fmt.Sprintf("%s (%s returned %s)", e.Message, e.Function, e.Status)
}

// function identifies one of the standard's functions.
type function int

const (
	fnGetTypesPlatform function = iota
	fnGetVersion
	fnSetDebugLogging
	fnInstantiate
	fnFreeInstance
	fnSetupExperiment
	fnEnterInitializationMode
	fnExitInitializationMode
	fnTerminate
	fnReset
	fnGetReal
	fnGetInteger
	fnGetBoolean
	fnGetString
	fnSetReal
	fnSetInteger
	fnSetBoolean
	fnSetString
	fnGetFMUstate
	fnSetFMUstate
	fnFreeFMUstate
	fnSerializedFMUstateSize
	fnSerializeFMUstate
	fnDeSerializeFMUstate
	fnGetDirectionalDerivative

	fnEnterEventMode // the first of Model Exchange
	fnNewDiscreteStates
	fnEnterContinuousTimeMode
	fnCompletedIntegratorStep
	fnSetTime
	fnSetContinuousStates
	fnGetDerivatives
	fnGetEventIndicators
	fnGetContinuousStates
	fnGetNominalsOfContinuousStates

	fnSetRealInputDerivatives // the first of co-simulation
	fnGetRealOutputDerivatives
	fnDoStep
	fnCancelStep
	fnGetStatus
	fnGetRealStatus
	fnGetIntegerStatus
	fnGetBooleanStatus
	fnGetStringStatus

	functionCount
)

// functionNames is in the order of the constants.
var functionNames = [functionCount]string{
	"GetTypesPlatform", "GetVersion", "SetDebugLogging", "Instantiate", "FreeInstance",
	"SetupExperiment", "EnterInitializationMode", "ExitInitializationMode", "Terminate", "Reset",
	"GetReal", "GetInteger", "GetBoolean", "GetString", "SetReal", "SetInteger", "SetBoolean", "SetString",
	"GetFMUstate", "SetFMUstate", "FreeFMUstate", "SerializedFMUstateSize", "SerializeFMUstate", "DeSerializeFMUstate",
	"GetDirectionalDerivative",
	"EnterEventMode", "NewDiscreteStates", "EnterContinuousTimeMode", "CompletedIntegratorStep", "SetTime",
	"SetContinuousStates", "GetDerivatives", "GetEventIndicators", "GetContinuousStates", "GetNominalsOfContinuousStates",
	"SetRealInputDerivatives", "GetRealOutputDerivatives", "DoStep", "CancelStep",
	"GetStatus", "GetRealStatus", "GetIntegerStatus", "GetBooleanStatus", "GetStringStatus",
}

func (f function) String() string { return "fmi2" + functionNames[f] }

func (f function) belongsTo(kind Kind) bool {
	return f < fnEnterEventMode || (f < fnSetRealInputDerivatives) == (kind == ModelExchange)
}

// Library is an FMU's loaded binary.
type Library struct {
	kind    Kind
	handle  uintptr
	address [functionCount]uintptr // 0 where the function is missing

	// The functions that take a double by value need purego's typed calls.
	// The rest go through SyscallN, which is several times cheaper.
	setupExperiment func(c uintptr, toleranceDefined int32, tolerance, start float64, stopDefined int32, stop float64) int32
	doStep          func(c uintptr, t, h float64, noEarlierState int32) int32
	setTime         func(c uintptr, t float64) int32
}

func loadLibrary(path string, kind Kind) (*Library, error) {
	handle, err := openLibrary(path)
	if err != nil {
		return nil, err
	}
	l := &Library{kind: kind, handle: handle}
	for f := range functionCount {
		l.address[f] = symbol(handle, f.String())
	}
	for f, typed := range map[function]any{fnSetupExperiment: &l.setupExperiment, fnDoStep: &l.doStep, fnSetTime: &l.setTime} {
		if l.address[f] != 0 {
			purego.RegisterFunc(typed, l.address[f])
		}
	}
	return l, nil
}

// Missing returns the functions of the library's interface that it does not export.
func (l *Library) Missing() []string {
	return missingFunctions(l.kind, func(f function) bool { return l.address[f] != 0 })
}

func missingFunctions(kind Kind, has func(function) bool) (names []string) {
	for f := range functionCount {
		if f.belongsTo(kind) && !has(f) {
			names = append(names, f.String())
		}
	}
	return names
}

// Version returns what fmi2GetVersion does, or "" if it is missing.
func (l *Library) Version() string { return l.constant(fnGetVersion) }

// TypesPlatform returns what fmi2GetTypesPlatform does, or "" if it is missing.
func (l *Library) TypesPlatform() string { return l.constant(fnGetTypesPlatform) }

func (l *Library) constant(f function) string {
	if l.address[f] == 0 {
		return ""
	}
	address, _, _ := purego.SyscallN(l.address[f])
	return goString(address, maxMessage)
}
