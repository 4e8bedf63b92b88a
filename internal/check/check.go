// Package check judges an FMI 2.0 FMU from any tool: its archive, its
// description, its library and its behaviour.
//
// The FMU's code runs only in child processes, one for each trial, so that a
// crash or a hang becomes a finding. docs/check.md lists the rules.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofmu/gofmu/internal/atomicfile"
	"github.com/gofmu/gofmu/internal/host"
	"github.com/gofmu/gofmu/xml"
)

// DefaultTimeout is how long one call into an FMU may take, unless Options say otherwise.
const DefaultTimeout = time.Minute

// Options says how to check an FMU.
type Options struct {
	Command []string      // A program and its arguments, which calls Serve. Required.
	Timeout time.Duration // How long one call into the FMU may take. Default: DefaultTimeout.

	Started  func(name string) // If not nil, is told of each part as it starts,
	Finished func(Part)        // and as it ends.
}

// Part is the result of one part of the check.
type Part struct {
	Name     string
	Findings []xml.Finding
	Note     string // What it covered, or why it was skipped
	Skipped  bool
}

// Report holds the parts of a check, in the order in which they ran.
type Report []Part

// Count returns the number of findings of each severity.
func (r Report) Count() (errs, warnings int) {
	for _, p := range r {
		for _, f := range p.Findings {
			if f.Warning {
				warnings++
			} else {
				errs++
			}
		}
	}
	return errs, warnings
}

// fault adds an error.
func (p *Part) fault(rule, fix, format string, args ...any) {
	p.Findings = append(p.Findings, xml.Finding{Rule: rule, Message: fmt.Sprintf(format, args...), Fix: fix})
}

// warn adds a warning.
func (p *Part) warn(rule, fix, format string, args ...any) {
	p.fault(rule, fix, format, args...)
	p.Findings[len(p.Findings)-1].Warning = true
}

func (p *Part) skip(why string) { p.Skipped, p.Note = true, why }

func (p *Part) has(rule string) bool {
	return slices.ContainsFunc(p.Findings, func(f xml.Finding) bool { return f.Rule == rule })
}

// checker is one call of Run.
type checker struct {
	Options
	dir    string // Holds the unpacked FMU and what the trials leave for each other
	report Report
}

// Run checks the FMU at path. Whatever is wrong with the FMU is in the report;
// an error means that the check itself could not be made.
func Run(ctx context.Context, path string, o Options) (Report, error) {
	if len(o.Command) == 0 || os.Getenv(childVariable) != "" {
		return nil, errors.New("check needs a command that serves its trials")
	}
	o.Timeout = cmp.Or(o.Timeout, DefaultTimeout)
	dir, err := atomicfile.TempDir("", "gofmu-check-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder to unpack %s in: %w", path, err)
	}
	defer func() { _ = atomicfile.Remove(dir) }()
	c := &checker{Options: o}
	if c.dir, err = filepath.Abs(dir); err != nil {
		return nil, err
	}
	if err := c.run(ctx, path); err != nil {
		return nil, cmp.Or(ctx.Err(), err)
	}
	return c.report, nil
}

func (c *checker) start(name string) Part {
	if c.Started != nil {
		c.Started(name)
	}
	return Part{Name: name}
}

func (c *checker) finish(p Part) {
	c.report = append(c.report, p)
	if c.Finished != nil {
		c.Finished(p)
	}
}

func (c *checker) run(ctx context.Context, path string) error {
	if err := readable(path); err != nil {
		return err
	}
	part := c.start("archive")
	archive, err := host.OpenArchive(path)
	if err != nil {
		part.fault("archive", "export the FMU again as a plain zip file, with relative paths only", "%s", withoutPath(err, path))
		c.finish(part)
		return nil
	}
	defer func() { _ = archive.Close() }()
	checkEntries(&part, archive)
	unpacked, err := c.unpack(ctx, &part, archive)
	if err != nil {
		return err
	}
	c.finish(part)

	part = c.start("description")
	d, err := archive.Description()
	if err != nil {
		part.fault("description", "put a well-formed FMI 2.0 modelDescription.xml at the top of the archive", "%s", withoutPath(err, path))
		c.finish(part)
		return nil
	}
	part.Findings = xml.Check(d)
	c.finish(part)

	part = c.start("binaries")
	f := host.Unpacked(filepath.Join(c.dir, fmuFolder), d)
	kinds := checkBinaries(&part, archive, f, unpacked)
	c.finish(part)
	if !unpacked {
		return nil
	}
	for _, kind := range kinds {
		if err := c.behaviour(ctx, f, kind, kind == kinds[0]); err != nil {
			return err
		}
	}
	return nil
}

// unpack reports whether the FMU's files could be read. A full disk is not the FMU's fault.
func (c *checker) unpack(ctx context.Context, part *Part, archive *host.Archive) (bool, error) {
	dir := filepath.Join(c.dir, fmuFolder)
	if err := os.Mkdir(dir, 0o700); err != nil {
		return false, err
	}
	err := archive.Unpack(ctx, dir)
	var system *fs.PathError
	if ctx.Err() != nil || errors.As(err, &system) && system.Op == "write" {
		return false, cmp.Or(err, ctx.Err())
	}
	if err != nil && !part.has("encryption") && !part.has("compression") { // Those have named the cause.
		part.fault("damaged-entry", "export or download the FMU again", "%s", withoutPath(err, archive.Path))
	}
	return err == nil, nil
}

// behaviour runs the trials of one interface.
func (c *checker) behaviour(ctx context.Context, f *host.FMU, kind host.Kind, first bool) error {
	for i, t := range trials {
		if t.only != nil && !t.only(kind, first) {
			continue
		}
		part := c.start(fmt.Sprintf("%s: %s", kind, t.name))
		if t.unless != nil {
			if why := t.unless(f.Interface(kind)); why != "" {
				part.skip(why)
				c.finish(part)
				continue
			}
		}
		finished, err := c.try(ctx, &part, job{Dir: c.dir, Kind: kind, Trial: i})
		if err != nil {
			return err
		}
		c.finish(part)
		if t.basic && !finished {
			c.finish(Part{Name: fmt.Sprintf("%s: the rest", kind), Skipped: true, Note: fmt.Sprintf("it needs the part %q to pass", t.name)})
			break
		}
	}
	return nil
}
