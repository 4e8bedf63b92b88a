package deps

import (
	"context"
	"fmt"
	"go/token"
	"go/types"
	"path/filepath"

	"golang.org/x/tools/go/ssa"
)

// analysis is what all frames share.
type analysis struct {
	ctx context.Context
	*source
	sets

	pointers   []bool // By address: whether the cell can point somewhere
	targets    []target
	targetIDs  map[target]int32
	targetSets map[set][]target
	parts      map[part]set
	globals    map[*ssa.Global]set
	lists      map[set][]int // Of value references, as results hold them
	written    map[int]bool  // If not nil, collects the addresses that are stored to

	layouts     map[types.Type]*layout
	entries     map[*types.Map]types.Type
	flows       map[flowKey]*flow
	confinement map[ssa.Value]bool
	methods     map[types.Type][]*ssa.Function
	work        int
}

func newAnalysis(ctx context.Context, s *source) *analysis {
	return &analysis{
		ctx: ctx, source: s, sets: newSets(),
		targetIDs: map[target]int32{}, targetSets: map[set][]target{}, parts: map[part]set{}, globals: map[*ssa.Global]set{},
		lists:   map[set][]int{},
		layouts: map[types.Type]*layout{}, entries: map[*types.Map]types.Type{},
		flows: map[flowKey]*flow{}, confinement: map[ssa.Value]bool{}, methods: map[types.Type][]*ssa.Function{},
	}
}

// Work is counted in cells that are looked at. Its bound is one on time and memory too. The shipped
// plants need under a tenth of it.
const (
	maxWork   = 200_000_000
	blockCost = 50
	frameCost = 500
)

// spend gives up if the work has grown too large, or is no longer wanted.
func (a *analysis) spend(work int) {
	const between = 1 << 14 // looks at the context
	before := a.work
	if a.work += work; a.work > maxWork || a.work/between != before/between && a.ctx.Err() != nil {
		a.giveUp(token.NoPos, "the code is too large")
	}
}

// giveUp abandons the analysis.
func (a *analysis) giveUp(pos token.Pos, reason string) {
	if p := a.program.Fset.Position(pos); p.IsValid() {
		reason = fmt.Sprintf("%s:%d: %s", filepath.Base(p.Filename), p.Line, reason)
	}
	panic(reason)
}
