package build

import "testing"

// The folder's own tests hold these models to their answers.
func TestModelsFromOtherFieldsPassAStrictBuild(t *testing.T) {
	b, models, err := declared(t, Options{Strict: true, Warn: func(message string) { t.Error(message) }}, "../testdata/fields")
	must(t, err)
	must(t, b.examineAll(t.Context(), models))
	if len(models) < 30 {
		t.Errorf("only %d models are found", len(models))
	}
}
