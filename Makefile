PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: run test lint bench docs

run: $(VENV)/.run
	$(BIN)/gridrisk demo

test: $(VENV)/.dev
	$(BIN)/pytest -n auto --dist worksteal

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks.reliability
	$(BIN)/python -m benchmarks.devices
	$(BIN)/python -m benchmarks.flow
	$(BIN)/python -m benchmarks.allocation
	$(BIN)/python -m benchmarks.exhaustive
	$(BIN)/python -m benchmarks.storm
	$(BIN)/python -m benchmarks.locating
	$(BIN)/python -m benchmarks.history
	$(BIN)/python -m benchmarks.structure
	$(BIN)/python -m benchmarks.simulation
	$(BIN)/python -m benchmarks.scale

docs: $(VENV)/.run
	$(BIN)/python -m docs.generate

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("gridrisk needs Python 3.11 or later. Name one: make PYTHON=python3.12 run")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	@touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[$*]'
	@touch $@
