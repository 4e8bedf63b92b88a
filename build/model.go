package build

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gofmu/gofmu/build/internal/source"
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/xml"
)

// model is one model on its way to an FMU.
type model struct {
	*fmu.Model // nil until it is declared
	examination

	module    *module
	number    int    // its place in the module's models
	pkg       string // import path
	source    source.Type
	linked    []*goPackage
	enumerate string // Go statements that give its enumerations their items
	groups    []byte // its OspModelDescription.xml, or nil
}

// assemble writes the model's FMU and returns its path.
func (b *builder) assemble(ctx context.Context, m *model) (string, error) {
	b.report("Describing "+m.Info.Name, 0)
	files, err := b.resources(m)
	if err != nil {
		return "", err
	}
	d, err := b.describe(ctx, m, files)
	if err != nil {
		return "", err
	}
	if files["modelDescription.xml"], err = checked(d); err != nil {
		return "", m.source.Errorf("%v", err)
	}
	if err := b.document(ctx, m, d, files); err != nil {
		return "", err
	}
	if err := b.addLibraries(ctx, m, d.GUID, files); err != nil {
		return "", err
	}
	defer b.report("Packing "+m.Info.Name, 1)
	return m.save(b.OutDir, files)
}

// describe makes the model's description.
func (b *builder) describe(ctx context.Context, m *model, resources archive) (*xml.Description, error) {
	var err error
	d := xml.Describe(m.Model, m.found.Running, m.found.Initial)
	paragraph, _, _ := strings.Cut(m.source.Doc(), "\n\n")
	d.Description = strings.Join(strings.Fields(paragraph), " ")
	d.GenerationTool = b.Tool
	d.GUID, err = m.guid(d, resources)
	return d, err
}

// guid derives a version 8 UUID (RFC 9562) from the description, the resources, the sources
// of every linked package, and the version of Go, which stands for its library.
func (m *model) guid(d *xml.Description, resources archive) (string, error) {
	var all bytes.Buffer
	if err := d.Write(&all); err != nil {
		return "", err
	}
	fmt.Fprintln(&all, m.module.toolchain.GOVERSION, m.pkg, m.source.Name())
	for _, p := range m.linked {
		all.Write(p.sum)
	}
	for _, name := range slices.Sorted(maps.Keys(resources)) {
		fmt.Fprintf(&all, "%q %x\n", name, sha256.Sum256(resources[name]))
	}
	sum := sha256.Sum256(all.Bytes())
	sum[6], sum[8] = sum[6]&0x0f|0x80, sum[8]&0x3f|0x80
	return fmt.Sprintf("{%x-%x-%x-%x-%x}", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16]), nil
}

// checked returns the description as a file, once that has been read back and has passed every rule.
func checked(d *xml.Description) ([]byte, error) {
	var file bytes.Buffer
	if err := d.Write(&file); err != nil {
		return nil, err
	}
	read, err := xml.Read(bytes.NewReader(file.Bytes()))
	if err != nil {
		return nil, err
	}
	var breaches []error
	for _, f := range xml.Check(read) {
		if !f.Warning {
			breaches = append(breaches, fmt.Errorf("the description of %s breaks the rule %s", d.ModelName, f))
		}
	}
	return file.Bytes(), errors.Join(breaches...)
}
