package instance

import "github.com/gofmu/gofmu/fmu"

// warnIgnored names, once, each of the variables that is set and of which Update has said that it
// has no effect.
func (in *Instance) warnIgnored(refs []uint32) {
	ignored := in.object.Agenda.Ignored
	for i := 0; i < len(refs) && len(ignored) > 0; i++ {
		ref := refs[i]
		v := &in.model.Variables[ref]
		unset, configured := in.object.Layout.Defaults[int(ref)].(fmu.Value)
		if !configured {
			unset = *v.Start
		}
		if in.log.idle[ref] || in.read(ref) == unset {
			continue
		}
		for _, group := range ignored {
			if group.Has(in.object.Slots[ref].Address()) {
				in.warn(v.Name + " is set, but has no effect: " + group.Why)
				if in.log.idle == nil {
					in.log.idle = map[uint32]bool{}
				}
				in.log.idle[ref] = true
				break
			}
		}
	}
}
