package build

import (
	"context"
	"fmt"
	"slices"

	"github.com/gofmu/gofmu/build/internal/deps"
	"github.com/gofmu/gofmu/build/internal/source"
	"github.com/gofmu/gofmu/build/internal/vet"
	"github.com/gofmu/gofmu/internal/text"
)

// examination is what is learnt of a model from its code and its default experiment.
type examination struct {
	found    deps.Result
	ran      bool
	result   *reply // Nil if the experiment is not run, or fails
	mistakes []vet.Finding
}

// examineAll examines the models and warns of their mistakes. A strict build ends here if there are any.
func (b *builder) examineAll(ctx context.Context, models []*model) error {
	err := forEach(ctx, models, func(ctx context.Context, _ int, m *model) error { return b.examine(ctx, m) })
	for _, m := range models {
		for _, f := range m.mistakes {
			b.mistake(m.tell(f))
		}
	}
	if err != nil || !b.Strict || b.mistakes == 0 {
		return err
	}
	count := "1 mistake"
	if b.mistakes > 1 {
		count = fmt.Sprint(b.mistakes, " mistakes")
	}
	return fmt.Errorf("the strict build has found %s and writes no FMU: mend each, or end its line with //%s if it is meant", count, vet.Directive)
}

// examine reads the model's code and runs its default experiment.
func (b *builder) examine(ctx context.Context, m *model) (err error) {
	b.report("Checking "+m.Info.Name, 0)
	m.found, err = deps.Analyse(ctx, deps.Job{
		Dir: m.module.root, Package: m.pkg, Type: m.source.Name(), Env: slices.Concat(m.module.env, hostEnv()), Flags: m.module.flags(),
		Cache: &m.module.code,
	}, m.Model)
	if err != nil {
		return err
	}
	for _, note := range m.found.Notes {
		b.warnf("%s", note)
	}
	m.Autonomous, m.OutputsAlone = m.found.Autonomous, m.found.OutputsAlone
	result, err := b.reference(ctx, m)
	var observed vet.Observed
	if result != nil {
		observed = result.Observed
	}
	m.mistakes = vet.Check(m.Model, m.found.Trace, observed)
	m.found.Trace = nil // It holds the whole analysis in memory.
	b.report("Checking "+m.Info.Name, 1)
	return err
}

// tell writes a finding as go vet would.
func (m *model) tell(f vet.Finding) string {
	about := m.source.Name()
	if len(f.Fields) > 0 {
		about += "." + text.List(f.Fields, 4)
	}
	if f.Variable != "" {
		about += ", package variable " + f.Variable
	}
	return fmt.Sprintf("%s: %s: %s", source.Place(f.At), about, f.Problem)
}

// mistake warns of something that fails a strict build.
func (b *builder) mistake(message string) {
	b.mistakes++
	b.warnf("%s", message)
}
