// Command co2 redraws the plots of docs/co2.md and rewrites its tables of results. With the argument fit,
// it prints the fitted parameters instead. Run it from the checkout's root.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"slices"

	"github.com/gofmu/gofmu/testdata/co2/study"
)

func main() {
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 0:
		err = errors.Join(drawPlots(), writeTables())
	case slices.Equal(args, []string{"fit"}):
		err = printFits()
	default:
		err = errors.New("usage: go run ./docs/figures/co2 [fit]")
	}
	if err != nil {
		log.Fatal(err)
	}
}

func printFits() error {
	factors, err := study.FitFactors(study.StaticTests)
	if err != nil {
		return err
	}
	fmt.Printf("coil.factor: spread %.3f, air %.3f, friction %.3f\n", factors[0], factors[1], factors[2])
	box, err := study.FitBox()
	if err != nil {
		return err
	}
	fmt.Printf("box: airCapacity %.3g, liningCapacity %.3g, liningUA and stillUA %.3g\n", box[0], box[1], box[2])
	fmt.Printf("sensor: lag %.3g, stillLag %.3g\n", box[3], box[4])
	superheat, err := study.FitSuperheat()
	if err != nil {
		return err
	}
	fmt.Printf("controller.superheat.setPoint: %g\n", superheat)
	return nil
}
