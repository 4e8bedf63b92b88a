package worker

import (
	"bytes"
	"io"
	"regexp"
)

// Report matches the first line of what Go's runtime prints when a process dies.
var Report = regexp.MustCompile(`(?m)(SIG(SEGV|ABRT|BUS|FPE|ILL|TRAP|SYS): .*|^Exception 0x\w+|^fatal error: .*|^panic: .*)`)

// signalReport matches a report of a fault in C, whose many goroutines say nothing to the user.
var signalReport = regexp.MustCompile(`SIG(SEGV|ABRT|BUS|FPE|ILL|TRAP|SYS): |^Exception 0x|^fatal error: unexpected signal`)

// caller matches the method of internal/host in such a report.
var caller = regexp.MustCompile(`internal/host\.\(\*(?:Instance|FMU)\)\.([A-Z]\w+)\(`)

// maxKept bounds a line that waits for its end, and the part of a report that is kept.
const maxKept = 64 << 10

// A relay passes on a worker's standard error, up to the report of a fault in C.
type relay struct {
	out    io.Writer
	line   []byte
	report []byte // From its first line on
	hidden bool
}

func (r *relay) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		if r.line = append(r.line, piece...); bytes.HasSuffix(piece, []byte("\n")) || len(r.line) > maxKept {
			r.pass()
		}
	}
	return len(p), nil
}

func (r *relay) pass() {
	if r.report == nil && Report.Match(r.line) {
		r.report, r.hidden = []byte{}, signalReport.Match(r.line)
	}
	if r.report != nil && len(r.report) < maxKept {
		r.report = append(r.report, r.line...)
	}
	if !r.hidden {
		_, _ = r.out.Write(r.line) // The worker must go on without a reader.
	}
	r.line = r.line[:0]
}

// finish passes on the rest. If the worker lived, what looked like a report was the FMU's own text.
func (r *relay) finish(lived bool) {
	if len(r.line) > 0 {
		r.line = append(r.line, '\n')
		r.pass()
	}
	if lived && r.hidden {
		_, _ = r.out.Write(r.report)
	}
}

// explain adds to a crash what the report says.
func (r *relay) explain(c *Crash) {
	if first := Report.Find(r.report); first != nil {
		c.Cause = string(bytes.TrimSpace(first))
	}
	if m := caller.FindSubmatch(r.report); m != nil && r.hidden {
		c.Call = map[string]string{
			"Library": "the loading of its library", "Close": "the unloading of its library", "Free": "fmi2FreeInstance",
			"GetState": "fmi2GetFMUstate", "UpdateState": "fmi2GetFMUstate", "SetState": "fmi2SetFMUstate", "FreeState": "fmi2FreeFMUstate",
		}[string(m[1])]
		if c.Call == "" {
			c.Call = "fmi2" + string(m[1])
		}
	}
}
