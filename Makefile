# Every target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

# Packages are installed without bytecode, which is quicker, so Python must keep what it compiles at import.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-benchmarks test-slurm test-oldest test-newest lint docs bench clean

demo: $(VENV)/.installed
	mkdir -p demo
	cd demo && "$(BIN)/sweep" run transit_port_entry --overwrite
	cd demo && "$(BIN)/sweep" plot transit_port_entry.nc
	cd demo && "$(BIN)/sweep" report transit_port_entry.nc
	@echo "The result, its chart and its report are in demo/. Open demo/transit_port_entry.html."

test: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -q -n auto --maxprocesses 4 --dist loadfile

test-benchmarks: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -q -n auto --maxprocesses 4 -m benchmarks tests/test_benchmarks.py

test-slurm: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -q -m slurm tests/sweep/execution/test_slurm.py

test-oldest test-newest: $(VENV)/.installed-dev
	.ci/quick-tests $(@:test-%=%) "$(abspath $(VENV))"

lint: $(VENV)/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	"$(BIN)/lint-imports"

docs: $(VENV)/.installed-dev
	"$(BIN)/python" -m sphinx --quiet --fresh-env --fail-on-warning docs site
	@echo "The manual is in site/. Open site/index.html."

bench: $(VENV)/.installed-dev
	"$(BIN)/python" -m benchmarks.table $(ROWS)

clean:
	rm -rf "$(VENV)" demo site docs/api docs/gallery .asv

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install -q --disable-pip-version-check --no-compile -e .
	touch "$@"

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install -q --disable-pip-version-check --no-compile -e ".[dev]"
	touch "$@" "$(VENV)/.installed"
