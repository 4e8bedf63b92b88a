package instance

import (
	"cmp"

	"github.com/gofmu/gofmu/fmu"
)

// Direct returns a pointer to the model's struct, for Go callers. From then on the instance takes
// what they write to inputs and tunable parameters as if they had set it, and refuses other writes
// to parameters and states. Looking for those costs time at each step.
func (in *Instance) Direct() any {
	if in.shadow == nil {
		in.shadow = in.readAll(make([]fmu.Value, 0, len(in.index.guarded)), in.index.guarded)
	}
	return in.object.Root.Addr().Interface()
}

// remember notes the guarded variables as the instance leaves them.
func (in *Instance) remember() {
	if in.shadow != nil {
		in.shadow = in.readAll(in.shadow[:0], in.index.guarded)
	}
}

// adopt sets, with every check, what a caller has written since remember. A write that is refused
// is undone.
func (in *Instance) adopt() error {
	if in.shadow == nil || in.run.Mode != Stepping {
		return nil
	}
	if err := in.object.Follow(); err != nil {
		return err
	}
	for i, ref := range in.index.guarded {
		written := in.read(ref)
		if same(written, in.shadow[i]) {
			continue
		}
		in.write(ref, in.shadow[i])
		if !in.index.traits[ref].live {
			return cmp.Or(in.admit(ref, written), in.tooLate(ref))
		}
		if err := in.set([]uint32{ref}, 1, in.index.traits[ref].typ, func(int) fmu.Value { return written }); err != nil {
			return err
		}
		in.shadow[i] = in.read(ref)
	}
	return nil
}
