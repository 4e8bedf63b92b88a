// Command probe is compiled together with the models of a build, and tells the
// builder what only their code knows. A generated file fills in models.
//
//	probe INDEX FILE            write a model's declaration, or its mistakes
//	probe INDEX FILE REQUEST    write the result of its default experiment
//
// Requests and replies are JSON, the latter in a file because a model may print. Package build has
// the types at the other end.
package main

import (
	"encoding/json"
	"errors"
	"log"
	"os"
	"strconv"

	"github.com/gofmu/gofmu/fmu"
)

var models []func() (*fmu.Model, error)

type request struct {
	Resources                string // Their folder
	Autonomous, OutputsAlone bool
	Restore                  bool // Also run the end again, from a saved state.
}

type reply struct {
	Model    *fmu.Model
	Mistakes []fmu.FieldError // Field is empty for a mistake in the model as a whole.
	Columns  []int            // Value references
	Rows     [][]float64      // The time, then the columns
	Failure  string           // Why the experiment stopped
	Observed observed
}

func main() {
	index, err := strconv.Atoi(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var r reply
	switch model, err := models[index](); {
	case err != nil:
		r.Mistakes = mistakes(err)
	case len(os.Args) == 3:
		r.Model = model
	default:
		e := experiment{model: model}
		if err := json.Unmarshal([]byte(os.Args[3]), &e.request); err != nil {
			log.Fatal(err)
		}
		if r, err = e.run(); err != nil {
			r = reply{Failure: err.Error()}
		}
	}
	data, err := json.Marshal(r)
	if err == nil {
		err = os.WriteFile(os.Args[2], data, 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// mistakes takes a joined error apart.
func mistakes(err error) (all []fmu.FieldError) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			all = append(all, mistakes(err)...)
		}
		return all
	}
	if field, ok := errors.AsType[*fmu.FieldError](err); ok {
		return []fmu.FieldError{*field}
	}
	return []fmu.FieldError{{Problem: err.Error()}}
}
