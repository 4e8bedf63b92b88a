package build

import (
	"fmt"
	"strings"

	"github.com/gofmu/gofmu/internal/library"
)

const mainFormat = `package main

import (
	%q
	%q

	model %q
)

func init() { cexport.Register(%q, declare) }

func declare() (*fmu.Model, error) {
%s
	m, err := fmu.Declare[model.%s]()
	if err == nil {
		m.Autonomous, m.OutputsAlone = %t, %t
	}
	return m, err
}

func main() {}
`

// mainSource is the main package of the model's Go library.
func (m *model) mainSource(guid string) string {
	return fmt.Sprintf(mainFormat, cexportPackage, library.Module+"/fmu", m.pkg, guid, m.enumerate, m.source.Name(), m.Autonomous, m.OutputsAlone)
}

// readEnumerations makes the statements that tell package fmu the constants of the model's enumerations.
func (m *model) readEnumerations() error {
	enumerations, err := m.source.Enumerations()
	var code strings.Builder
	for _, e := range enumerations {
		fmt.Fprintf(&code, "\tfmu.Enumerate(%#v)\n", e)
	}
	m.enumerate = code.String()
	return err
}
