package instance

import (
	"fmt"
	"strings"
)

// Mode is a stage in the life of an instance.
type Mode int

// The modes. The numbers are stored in snapshots.
const (
	Instantiated   Mode = iota // Start values can be set.
	Initializing               // So they can, and each read computes the initial state from them.
	Stepping                   // Co-simulation only.
	EventMode                  // Model Exchange only.
	ContinuousMode             // Model Exchange only.
	Terminated                 // The run has ended.
	Failed                     // A step or an event failed. Values can be read for debugging.
)

var modeNames = [...]string{
	"before initialisation", "during initialisation", "between steps", "in event mode", "in continuous-time mode",
	"after termination", "after a failure",
}

func (m Mode) String() string {
	if m < 0 || int(m) >= len(modeNames) {
		return fmt.Sprintf("in mode %d", int(m))
	}
	return modeNames[m]
}

// modes is a set of modes.
type modes uint

func (s modes) has(m Mode) bool { return s&(1<<m) != 0 }

const (
	starting   modes = 1<<Instantiated | 1<<Initializing
	exchanging modes = 1<<EventMode | 1<<ContinuousMode
	running    modes = 1<<Stepping | exchanging
	ended      modes = 1<<Terminated | 1<<Failed
)

// call is a group of methods, with where they are legal in each kind of instance.
type call struct {
	what  string
	legal [2]modes // By Kind
}

// The table of legal calls. It adds to the standard's the calls out of order that do no harm.
// Reading values, snapshots, logging and Reset are always legal. So is entering initialisation
// again, for as long as no time has passed.
var (
	callSetup      = call{"setting up the experiment", [2]modes{starting, starting}}
	callEnterInit  = call{"entering initialisation", [2]modes{starting, starting}}
	callExitInit   = call{"ending initialisation", [2]modes{1 << Initializing, 1 << Initializing}}
	callTerminate  = call{"terminating", [2]modes{1<<Initializing | running | ended, 1<<Initializing | running | ended}}
	callSet        = call{"setting a variable", [2]modes{starting | running, starting | running}}
	callDirection  = call{"a directional derivative", [2]modes{1<<Initializing | running | 1<<Terminated, 1<<Initializing | running | 1<<Terminated}}
	callStep       = call{"a step", [2]modes{CoSimulation: 1 << Stepping}}
	callRamp       = call{"setting input derivatives", [2]modes{CoSimulation: starting | 1<<Stepping}}
	callSlope      = call{"reading output derivatives", [2]modes{CoSimulation: 1<<Stepping | 1<<Terminated}}
	callSwitchMode = call{"changing between event and continuous-time mode", [2]modes{ModelExchange: exchanging}}
	callEvent      = call{"handling an event", [2]modes{ModelExchange: 1 << EventMode}}
	callCompleted  = call{"completing an integrator step", [2]modes{ModelExchange: exchanging}}
	callSetTime    = call{"setting the time", [2]modes{ModelExchange: starting | exchanging}}
	callSetStates  = call{"setting the continuous states", [2]modes{ModelExchange: exchanging}}
	callGetVector  = call{"reading states, derivatives or event indicators", [2]modes{ModelExchange: starting | exchanging | ended}}
)

// allow refuses a call that is not legal now.
func (in *Instance) allow(c *call) error {
	if c.legal[in.kind].has(in.run.Mode) {
		return nil
	}
	return in.refuse(c)
}

func (in *Instance) refuse(c *call) error {
	legal := c.legal[in.kind]
	if legal == 0 {
		return fmt.Errorf("%s is not part of %s, for which this instance was made", c.what, in.kind)
	}
	if in.run.Mode == Failed {
		return fmt.Errorf("%s is not allowed after a failure; reset the instance or restore a state. It failed %s", c.what, in.run.Failure)
	}
	var allowed []string
	for m := range Failed {
		if legal.has(m) && in.kind.has(m) {
			allowed = append(allowed, m.String())
		}
	}
	return fmt.Errorf("%s is not allowed %s, only %s", c.what, in.run.Mode, strings.Join(allowed, " or "))
}

// has reports whether an instance of this kind can be in mode m.
func (k Kind) has(m Mode) bool {
	own := [2]modes{CoSimulation: 1 << Stepping, ModelExchange: exchanging}[k]
	return m >= 0 && (starting | own | ended).has(m)
}
