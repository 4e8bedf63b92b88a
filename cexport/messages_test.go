package cexport_test

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gofmu/gofmu/build"
	"github.com/gofmu/gofmu/internal/host"
)

func TestAnInnerStopAndACleanUpReachTheLogger(t *testing.T) {
	out := t.TempDir()
	if _, err := build.FMUs(t.Context(), []string{"./testdata/nested:Outer"}, build.Options{OutDir: out, NoReference: true}); err != nil {
		t.Fatal(err)
	}
	file, err := host.Open(t.Context(), filepath.Join(out, "Outer.fmu"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	var log strings.Builder
	c, err := file.Instantiate(host.Options{Log: func(m host.Message) { fmt.Fprintln(&log, m) }})
	if err != nil {
		t.Fatal(err)
	}
	if err := errors.Join(c.EnterInitializationMode(), c.ExitInitializationMode()); err != nil {
		t.Fatal(err)
	}
	if err := c.DoStep(0, 2); !strings.Contains(fmt.Sprint(err), "the fuse has blown") {
		t.Errorf("the step's error is %v", err)
	}
	c.Free()
	if strings.Count(log.String(), "the results are not written") != 1 {
		t.Errorf("the log is %q", &log)
	}
}
