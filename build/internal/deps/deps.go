// Package deps finds which variables of a model depend on which, by a static
// analysis of the model's methods.
//
// It interprets their SSA form abstractly: in place of a number, each scalar
// holds the set of knowns that it depends on and the places that it may point
// to. Every call is followed in its own context, and a store replaces what it
// certainly overwrites. docs/dependencies.md says what a user can rely on.
package deps

import (
	"cmp"
	"context"
	"fmt"

	"github.com/gofmu/gofmu/fmu"
)

// Job says where a model's source is.
type Job struct {
	Dir     string   // Folder in which the go command runs
	Package string   // Import path of the model's package
	Type    string   // Name of the model's struct type
	Env     []string // Added to the go command's environment
	Flags   []string // Build flags of the go command, such as -modfile
	Cache   *Cache   // May be nil
}

// Result holds, for each value reference, the sorted value references that it
// depends on. Both lists have one entry for each variable of the model. Equal
// entries share their memory, so that a large model needs little: do not change them.
type Result struct {
	// Running lists the inputs and states that an output, local or derivative
	// depends on at one instant, events included. A state depends on itself.
	Running [][]int
	// Initial lists the inputs and variables with start values that a variable
	// without a start value depends on during initialisation.
	Initial [][]int
	// Autonomous is true if it is certain that, between events, no rate depends on the time, or on a state that counts it.
	Autonomous bool
	// OutputsAlone is true if it is certain that Outputs reads nothing that Derivatives writes, that
	// Derivatives writes no variable or indicator but rates and locals, and that neither has a memory.
	OutputsAlone bool
	// Notes tell the author where the analysis had to assume that everything
	// depends on everything, or has no trace. The lists are valid all the same.
	Notes []string
	// Trace is nil if the code could not be loaded.
	Trace *Trace
}

// Analyse finds the dependencies of the model that job locates. Code that it
// cannot load or follow is no error: it gives a note, and lists that are longer
// than they need be.
func Analyse(ctx context.Context, job Job, model *fmu.Model) (Result, error) {
	result, err := analyse(ctx, job, model)
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if err != nil {
		trace := result.Trace
		result = everything(model)
		result.Trace = trace
		result.Notes = []string{fmt.Sprintf("%s declares that all its outputs depend on all its inputs, and its code is not searched for mistakes: %v", model.Info.Name, err)}
	}
	return result, nil
}

func analyse(ctx context.Context, job Job, model *fmu.Model) (result Result, err error) {
	// Giving up unwinds to here. So would a construct of a later Go than the SSA builder knows.
	defer func() {
		if r := recover(); r != nil {
			err = fmt.Errorf("%v", r)
		}
	}()
	source, err := cmp.Or(job.Cache, new(Cache)).source(ctx, job)
	if err != nil {
		return Result{}, err
	}
	result.Trace = source.newTrace()
	return newSubject(newAnalysis(ctx, source), model).dependencies(), nil
}

// isRunningKnown and isInitialKnown say what others may depend on (FMI 2.0 section 2.2.8).
func isRunningKnown(v fmu.Variable) bool { return v.Role == fmu.Input || v.State }
func isInitialKnown(v fmu.Variable) bool { return v.Role == fmu.Input || v.Start != nil }

// everything is the result that holds whatever the code does.
func everything(model *fmu.Model) Result {
	var running, initial []int
	for ref, v := range model.Variables {
		if isRunningKnown(v) {
			running = append(running, ref)
		}
		if isInitialKnown(v) {
			initial = append(initial, ref)
		}
	}
	r := Result{Running: make([][]int, len(model.Variables)), Initial: make([][]int, len(model.Variables))}
	for ref, v := range model.Variables {
		switch {
		case isFixed(v):
		case v.Role == fmu.Input || v.State && !model.HasEvents:
			r.Running[ref] = []int{ref}
		default:
			r.Running[ref] = running
		}
		if v.Start == nil {
			r.Initial[ref] = initial
		}
	}
	return r
}

func isDiscreteInput(v fmu.Variable) bool {
	return v.Role == fmu.Input && (v.Discrete || v.Type != fmu.Real)
}

func isFixed(v fmu.Variable) bool { return v.Role == fmu.Parameter || v.Role == fmu.Calculated }
