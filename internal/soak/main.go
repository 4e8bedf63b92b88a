// Command soak shows that FMUs last. One process on Linux makes many cycles of instantiating,
// running and freeing them on two threads, with reloads, forks, restores and wrong calls among
// them. It fails if a result differs from the first, or if the process grows.
// Run it in the top folder of the checkout:
//
//	go run ./internal/soak [-cycles N] FMU...
package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/internal/platform"
	"github.com/gofmu/gofmu/xml"
)

const (
	threads   = 2 // As in host/soak.h
	stretches = 20
	// stepShare keeps a cycle short: it is the instances that are on trial, not the solver.
	stepShare = 1.0 / 1024
)

func main() {
	cycles := flag.Int("cycles", 1_000_000, "the number of cycles")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := soak(ctx, *cycles, flag.Args())
	stop()
	atomicfile.RemoveAll()
	if err != nil {
		fmt.Fprintln(os.Stderr, "soak:", err)
		os.Exit(1)
	}
}

func soak(ctx context.Context, cycles int, fmus []string) error {
	if len(fmus) == 0 || cycles < stretches*threads {
		return fmt.Errorf("name the FMUs, and at least %d cycles", stretches*threads)
	}
	work, err := atomicfile.TempDir("", "gofmu-soak-")
	if err != nil {
		return err
	}
	var models strings.Builder
	for i, fmu := range fmus {
		if err := describe(ctx, &models, fmu, filepath.Join(work, strconv.Itoa(i))); err != nil {
			return fmt.Errorf("%s: %w", fmu, err)
		}
	}
	program := filepath.Join(work, "soak")
	compile := exec.CommandContext(ctx, cmp.Or(os.Getenv("CC"), "cc"), "-std=c11", "-O2", "-Wall", "-Wextra", "-Werror",
		"internal/soak/host/soak.c", "internal/soak/host/cycle.c", "-o", program, "-pthread", "-ldl")
	if said, err := compile.CombinedOutput(); err != nil {
		return fmt.Errorf("compiling the importer: %w\n%s", err, said)
	}

	importer := exec.CommandContext(ctx, program, strconv.Itoa(cycles), strconv.Itoa(stretches))
	importer.Stdin, importer.Stderr = strings.NewReader(models.String()), os.Stderr
	lines, err := importer.StdoutPipe()
	if err == nil {
		err = importer.Start()
	}
	if err != nil {
		return err
	}
	samples, errRead := follow(lines, len(fmus))
	if err := errors.Join(errRead, importer.Wait()); err != nil {
		return fmt.Errorf("the importer: %w", err)
	}
	if err := flat(samples, len(fmus)); err != nil {
		return err
	}
	last := samples[len(samples)-1]
	for i, fmu := range fmus {
		fmt.Printf("%9d %s\n", last.cyclesOf[i], filepath.Base(fmu))
	}
	fmt.Printf("%d cycles, with %d reloads, %d forks, %d restores and %d refused calls, in %.0f s of processor time.\n",
		last.cycles, last.reloads, last.forks, last.restores, last.errors, (importer.ProcessState.UserTime() + importer.ProcessState.SystemTime()).Seconds())
	fmt.Println("Every result equals the first. Memory, threads and open files are flat.")
	return nil
}

// describe unpacks an FMU for each thread, and writes what the importer must know of it. A cycle
// moves the first Real input off its start value, and takes short steps.
func describe(ctx context.Context, w *strings.Builder, fmu, dir string) error {
	archive, err := host.OpenArchive(fmu)
	if err != nil {
		return err
	}
	defer archive.Close()
	d, err := archive.Description()
	if err != nil {
		return err
	}
	var input *xml.Variable
	var outputs []string
	for i := range d.Variables {
		switch v := &d.Variables[i]; {
		case v.Type != xml.Real:
		case v.Causality == xml.Input && v.Start != nil && input == nil:
			input = v
		case v.Causality == xml.Output:
			outputs = append(outputs, fmt.Sprint(v.ValueReference))
		}
	}
	if input == nil || outputs == nil || d.CoSimulation == nil || d.ModelExchange == nil || d.Experiment.Step == nil {
		return errors.New("the soak needs a Real input and output, both interfaces and a default step")
	}
	native, _ := platform.Native()
	for thread := range threads {
		folder := dir + "-" + strconv.Itoa(thread)
		if err := os.MkdirAll(folder, 0o777); err != nil {
			return err
		}
		if err := archive.Unpack(ctx, folder); err != nil {
			return err
		}
		fmt.Fprintln(w, filepath.Join(folder, "binaries", native.Name, d.CoSimulation.ModelIdentifier+native.Extension))
	}
	fmt.Fprintln(w, d.GUID, *d.Experiment.Step*stepShare, input.ValueReference, cmp.Or(1.01*input.Start.Real, 1), len(outputs), strings.Join(outputs, " "))
	return nil
}

// follow reads the importer's samples, and prints each as it comes.
func follow(r io.Reader, fmus int) (samples []sample, err error) {
	fmt.Printf("%9s %12s %18s %8s %6s\n", "cycles", "memory (MB)", "address space (MB)", "threads", "files")
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		s := sample{cyclesOf: make([]int, fmus)}
		fields := []any{&s.cycles, &s.reloads, &s.forks, &s.restores, &s.errors, &s.resident, &s.mapped, &s.threads, &s.files}
		for i := range s.cyclesOf {
			fields = append(fields, &s.cyclesOf[i])
		}
		if _, err := fmt.Sscan(lines.Text(), fields...); err != nil {
			return nil, err
		}
		fmt.Printf("%9d %12.1f %18d %8d %6d\n", s.cycles, float64(s.resident)/megabyte, s.mapped/megabyte, s.threads, s.files)
		samples = append(samples, s)
	}
	return samples, lines.Err()
}
