package instance

import (
	"slices"

	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/fmu/internal/bind"
)

// idleness follows what Update has said to have no effect. That seldom changes, so the variables
// are not searched at every event.
type idleness struct {
	said    []bind.Ignored // As last searched
	watched []idleVariable // Those of its variables that can still be set
}

type idleVariable struct {
	ref   uint32
	unset fmu.Value
	why   string
}

// warnIgnored names, once, each variable that is set and has no effect.
func (in *Instance) warnIgnored() {
	if said := in.object.Agenda.Ignored; !slices.Equal(said, in.idle.said) {
		in.idle.said, in.idle.watched = append(in.idle.said[:0], said...), in.idle.watched[:0]
		for _, ref := range in.index.chosen {
			address := in.object.Slots[ref].Address()
			k := slices.IndexFunc(said, func(group bind.Ignored) bool { return group.Has(address) })
			if k < 0 {
				continue
			}
			unset, configured := in.object.Layout.Defaults[int(ref)].(fmu.Value)
			if !configured {
				unset = *in.model.Variables[ref].Start
			}
			v := idleVariable{ref, unset, said[k].Why}
			if in.warnIfSet(&v); in.index.traits[ref].live {
				in.idle.watched = append(in.idle.watched, v)
			}
		}
	}
	for i := range in.idle.watched {
		in.warnIfSet(&in.idle.watched[i])
	}
}

func (in *Instance) warnIfSet(v *idleVariable) {
	if in.read(v.ref) == v.unset || in.log.idle[v.ref] {
		return
	}
	if in.log.idle == nil {
		in.log.idle = map[uint32]bool{}
	}
	in.log.idle[v.ref] = true
	in.warn(in.name(v.ref) + " is set, but has no effect: " + v.why)
}
