package build

import (
	"fmt"

	"github.com/gofmu/gofmu/internal/library"
)

const mainFormat = `package main

import (
	%q
	%q

	model %q
)

func init() {
	cexport.Register(%q, func() (*fmu.Model, error) { return fmu.Declare[model.%s]() })
}

func main() {}
`

// mainSource is the main package of the model's Go library.
func (m *model) mainSource(guid string) string {
	return fmt.Sprintf(mainFormat, cexportPackage, library.Module+"/fmu", m.pkg, guid, m.source.Name())
}
