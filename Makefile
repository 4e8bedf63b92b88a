# `make` needs Go and a C compiler. The other targets also need Python 3.11, and install their
# tools into .tools. `make help` lists them.

GOLANGCI_LINT := v2.15.0
CONDA_PACKAGES := omcompiler=1.26.3 pyfmi sundials
PYTHON ?= python3
JOBS ?= 2

# FMUs and releases are compiled with -trimpath, so with it everything shares Go's cache.
export GOFLAGS += -trimpath

BIN := .tools/venv/bin
# For zig, which comes from PyPI.
export PATH := $(PATH):$(CURDIR)/$(BIN)
VENV := .tools/venv/installed
LINTER := .tools/golangci-lint-$(GOLANGCI_LINT)/golangci-lint

FMUS := $(patsubst %,dist/%.fmu,TCLab Calorimeter CO2Evaporator CO2Unit MarineChiller)
SOURCES := go.mod go.sum sources.go $(shell find build cexport cmd fmu internal models xml -type f)
# Go's ./... passes over folders named testdata.
PACKAGES := ./... $(sort $(dir $(shell find ./testdata -name '*.go')))
python_in = $(shell find $1 -name '*.py' ! -name 'test_*' ! -name conftest.py)
# The tests and the builds compile the C files that are for other systems or need SUNDIALS, with the same warnings.
C_SOURCES := $(shell find cexport/front internal testdata -name '*.c' ! -name '*_windows.c' ! -name '*_darwin.c' ! -name prng.c ! -name sundials_fmu.c)
C_LINT := -fsyntax-only -Wall -Wextra -Werror -DGOFMU_GO_LIBRARY='""' -I"$$(echo .tools/venv/lib/*/site-packages/fmpy/c-code)"

.PHONY: all help tools conda lint test bench figures ship soak release clean
.DELETE_ON_ERROR:

all: $(FMUS) ## Build the tool and every FMU in dist, and simulate an example
	dist/gofmu run dist/TCLab.fmu --input testdata/tclab/example.csv --hold -o dist/TCLab.csv --plot dist/TCLab.png
	@echo "The FMUs are in dist. The example's results are dist/TCLab.csv, and its plot is dist/TCLab.png."

help: ## List the targets
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile | expand -t 15

dist/gofmu: $(SOURCES)
	go build -o $@ ./cmd/gofmu
	@touch $@

$(FMUS) &: dist/gofmu
	dist/gofmu build all --strict -o dist

dist/ship/Header.fmu: dist/gofmu
	dist/gofmu build ./models/ship --strict -o dist/ship

tools: $(VENV) $(LINTER)

conda: .tools/conda/conda-meta/history ## Install OpenModelica, PyFMI and SUNDIALS for the tests and the benchmark; needs micromamba

.tools/conda/conda-meta/history:
	micromamba create --yes --quiet --prefix "$(CURDIR)/.tools/conda" --override-channels --channel conda-forge $(CONDA_PACKAGES)

$(VENV): testdata/requirements.txt
	$(PYTHON) -m venv .tools/venv
	$(BIN)/pip install --quiet --disable-pip-version-check --only-binary :all: -r $<
	@touch $@

$(LINTER):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT)

lint: tools ## Run the linters and the type checker
	$(LINTER) run $(PACKAGES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy $(call python_in,docs internal models testdata)
	$(BIN)/mypy $(call python_in,examples)
	$(CC) $(C_LINT) $(C_SOURCES)

test: lint all dist/ship/Header.fmu ## Run lint and every test
	go test $(PACKAGES)
	$(BIN)/pytest -n $(JOBS) --dist worksteal testdata

bench: $(VENV) $(FMUS) ## Time the FMUs beside their peers; needs `make conda`
	$(BIN)/python internal/bench/bench.py
	go test ./models/co2 ./cmd/gofmu -p 1 -run '^$$' -bench 'DeliveryDay|LongRun' -benchtime 1x

ship: $(VENV) $(FMUS) dist/ship/Header.fmu ## Co-simulate the ship in libcosim, and plot it
	$(BIN)/python examples/ship/ship.py --fmus dist --fmus dist/ship -o dist/ship

# redraw runs the command $3 in a copy of the example $1, and keeps its picture $2.
redraw = rm -rf dist/example && cp -r examples/$1 dist/example && \
	(cd dist/example && export PATH="$(CURDIR)/dist:$(CURDIR)/$(BIN):$$PATH" && $3) && cp dist/example/$2 examples/$1

figures: $(VENV) $(FMUS) dist/ship/Header.fmu ## Redraw every figure of the manual; needs `make conda`
	rm -rf dist/tank && cd dist && ./gofmu new tank && ./gofmu build ./tank -o tank
	dist/gofmu run dist/tank/Tank.fmu -o dist/tank/tank.csv --plot docs/img/tank.png
	go run ./docs/figures/calorimeter
	go run ./docs/figures/co2
	docs/figures/tclab/draw.sh
	$(BIN)/python docs/figures/chiller/chiller_plots.py
	$(BIN)/python docs/figures/fluids/plot_fluids.py docs/img/fluids/ranges.png
	$(BIN)/python examples/ship/ship.py --fmus dist --fmus dist/ship -o dist/ship --plot examples/ship/ship.png
	$(BIN)/python examples/sweep/chiller.py dist/MarineChiller.fmu -o dist/sweep --plot docs/img/sweep/efficiency.png
	$(call redraw,modelica,loop.png,micromamba run -p "$(CURDIR)/.tools/conda" "$(CURDIR)/$(BIN)/python" loop.py)
	$(call redraw,casadi,schedule.png,python schedule.py)
	$(call redraw,tclab,tclab.png,python exercise.py)
	$(call redraw,sweep,results/sweep.png,eval "$$(sed -n 's/^    //p' README.md)")
	$(BIN)/python internal/bench/bench.py --plot docs/img/performance/work_precision.png

soak: $(FMUS) ## Run a million cycles of the FMUs in one process
	go run ./internal/soak $(FMUS)

release: $(if $(shell command -v zig),,$(VENV)) ## Build FMUs and archives of the tool for every platform, in dist/release
	go run ./internal/release

clean: ## Remove dist
	rm -rf dist
