package instance

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"reflect"

	"github.com/gofmu/gofmu/fmu/internal/memory"
)

// A snapshot is the magic text, the format's version in two bytes, named records, and the CRC-32
// of all that in four bytes. Numbers are little-endian.
const (
	magic   = "gofmu state\n"
	version = 1
)

// saved is the records under "instance". Those of the model's struct are under "model".
type saved struct {
	Model string
	Kind  Kind
	Run   run

	// The solver's course, and the order of the states and indicators in it and in Run.
	Course             string
	States, Indicators []string
}

// addendum is the records under "addendum", which a state of the first release does not have.
type addendum struct {
	Extra extra
	Views []memory.View

	// What the user had set when the run began, where the run can still need it.
	Names, Texts []string
	Numbers      []float64
}

// Snapshot returns all that Restore needs to go on from here bit for bit, in any process.
func (in *Instance) Snapshot() (snapshot []byte, err error) {
	defer rescue(&err)
	if err := errors.Join(in.adopt(), in.rewind(), in.takeBack()); err != nil {
		return nil, err
	}
	if in.known == outputs {
		_ = in.evaluate() // Else the bytes would depend on where Derivatives last ran.
	}
	s := saved{Model: in.model.Info.Name, Kind: in.kind, Run: in.run}
	s.States, s.Indicators = in.solverNames()
	if in.run.Mode == Stepping && in.solver != nil {
		s.Course = string(in.solver.Save())
	}
	b := binary.LittleEndian.AppendUint16([]byte(magic), version)
	b = memory.Append(b, "instance", reflect.ValueOf(&s).Elem())
	b = memory.Append(b, "addendum", reflect.ValueOf(in.addendum()).Elem())
	b = memory.Append(b, "model", in.object.Root)
	return binary.LittleEndian.AppendUint32(b, crc32.ChecksumIEEE(b)), nil
}

func (in *Instance) addendum() *addendum {
	a := &addendum{Extra: in.extra, Views: memory.Views(in.object.Root)}
	if in.extra.Unmoved || in.extra.Opening || len(in.index.followed) > 0 || in.object.Setup != nil {
		for i, v := range in.origin {
			a.Names, a.Texts, a.Numbers = append(a.Names, in.name(in.index.settable[i])), append(a.Texts, v.String), append(a.Numbers, number(v))
		}
	}
	return a
}
