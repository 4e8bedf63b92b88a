package build

import (
	"context"
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
)

// examination is what is learnt of a model from its code.
type examination struct {
	found deps.Result
}

// examine reads the model's code.
func (b *builder) examine(ctx context.Context, m *model) (e examination, err error) {
	e.found, err = deps.Analyse(ctx, deps.Job{
		Dir: m.module.root, Package: m.pkg, Type: m.source.Name(), Env: slices.Concat(m.module.env, hostEnv()), Flags: m.module.flags(),
	}, m.Model)
	for _, note := range e.found.Notes {
		b.warnf("%s", note)
	}
	return e, err
}
