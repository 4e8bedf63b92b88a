package build

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/gofmu/gofmu/build/internal/source"
	"github.com/gofmu/gofmu/build/internal/vet"
	"github.com/gofmu/gofmu/fmu"
	"github.com/gofmu/gofmu/internal/library"
	"github.com/gofmu/gofmu/internal/text"
)

//go:embed internal/probe/*.go
var probeSources embed.FS

// probeLimit is how long a model may take to declare itself, or to run its default experiment.
var probeLimit = 5 * time.Minute

// generatedDir is the folder, in the overlay only, of the generated main packages.
const generatedDir = "gofmu-generated"

// request asks the probe for a default experiment; see internal/probe.
type request struct {
	Resources                string
	Autonomous, OutputsAlone bool
	Restore                  bool
}

// reply is what the probe writes.
type reply struct {
	Model    *fmu.Model
	Mistakes []fmu.FieldError
	Columns  []int
	Rows     [][]float64
	Failure  string
	Observed vet.Observed
}

// compileProbe builds the one program that answers for all the module's models.
func (m *module) compileProbe(ctx context.Context) error {
	var imports, entries strings.Builder
	for i, model := range m.models {
		fmt.Fprintf(&imports, "import m%d %q\n", i, model.pkg)
		if err := model.readEnumerations(); err != nil {
			return err
		}
		entries.WriteString(model.enumerate)
		fmt.Fprintf(&entries, "\tmodels = append(models, func() (*fmu.Model, error) { return fmu.Declare[m%d.%s]() })\n", i, model.source.Name())
	}
	files := map[string]string{
		generatedDir + "/probe/models.go": fmt.Sprintf("package main\n\nimport %q\n%s\nfunc init() {\n%s}\n", library.Module+"/fmu", &imports, &entries),
	}
	sources, _ := probeSources.ReadDir("internal/probe") // What is embedded can be read.
	for _, entry := range sources {
		content, _ := probeSources.ReadFile("internal/probe/" + entry.Name())
		files[generatedDir+"/probe/"+entry.Name()] = string(content)
	}
	if err := m.generate(files); err != nil {
		return err
	}
	args := []string{"build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", m.probePath()}
	if runtime.GOOS == "linux" && runtime.GOARCH == "amd64" {
		args = append(args, "-buildmode=pie") // It shares compiled packages with a shared library.
	}
	_, err := m.command(ctx, hostEnv(), slices.Concat(args, m.flags(), []string{"./" + generatedDir + "/probe"})...)
	return err
}

func (m *module) probePath() string { return filepath.Join(m.work, "probe.exe") }

var errTooSlow = errors.New("it has not finished")

// ask runs the probe for a model, in a process of its own. Without a request it only declares the model.
func (m *model) ask(ctx context.Context, run *request) (*reply, error) {
	limited, cancel := context.WithTimeout(ctx, probeLimit)
	defer cancel()
	file := filepath.Join(m.module.work, fmt.Sprintf("reply-%d.json", m.number))
	defer os.Remove(file) // or a model that exits in its run would seem to reply
	args := []string{strconv.Itoa(m.number), file}
	if run != nil {
		encoded, _ := json.Marshal(run) // Strings and booleans do not fail.
		args = append(args, string(encoded))
	}
	cmd := exec.CommandContext(limited, m.module.probePath(), args...)
	var stderr head
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = m.module.work, &stderr, time.Second
	err := cmd.Run()
	var data []byte
	if err == nil {
		if data, err = os.ReadFile(file); err != nil {
			err = errors.New("exit status 0")
		}
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case limited.Err() != nil:
		return nil, fmt.Errorf("%w after %v", errTooSlow, probeLimit)
	case err != nil:
		return nil, errors.New(strings.TrimSpace(fmt.Sprintf("the model's code ended the program (%v)\n%s", err, stderr)))
	}
	r := new(reply)
	return r, json.Unmarshal(data, r)
}

// head keeps the start of what is written to it.
type head []byte

func (h *head) Write(p []byte) (int, error) {
	*h = append(*h, p[:min(len(p), 2000-len(*h))]...)
	return len(p), nil
}

// declare gets the model's declaration, and adds the descriptions from its comments.
func (m *model) declare(ctx context.Context) error {
	r, err := m.ask(ctx, nil)
	if err != nil {
		return m.source.Errorf("declaring %s: %v", m.source.Name(), err)
	}
	if r.Model == nil {
		return m.locate(r.Mistakes...)
	}
	m.Model = r.Model
	for i := range m.Variables {
		v := &m.Variables[i]
		if v.Role == fmu.Derivative {
			v.Description = "Rate of change of " + m.Variables[v.Of].Name
		} else {
			comment, _ := m.source.Field(v.Field)
			v.Description = vet.Undirected(comment)
		}
	}
	return m.describeGroups()
}

// locate puts its file and line before each mistake. One that arrays or components repeat is told once.
func (m *model) locate(mistakes ...fmu.FieldError) error {
	var located []error
	told := map[string]bool{}
	for _, mistake := range mistakes {
		_, at := m.source.Field(mistake.Field)
		message := mistake.Problem
		if mistake.Field != "" {
			message = m.source.Name() + "." + mistake.Field + ": " + message
		}
		if key := at.String() + mistake.Problem; !told[key] {
			told[key] = true
			located = append(located, fmt.Errorf("%s: %s", source.Place(at), text.Lines(message)))
		}
	}
	return errors.Join(located...)
}
