# Each target does its own set-up, in .venv. docs/r.md describes the R side and its settings.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test bench lint r-setup

demo: .venv/installed
	$(BIN)/pyfme demo --overwrite

test: r-setup
	$(BIN)/python -m pytest -n 2 -rfE $(PYTEST_ARGS)

bench: r-setup
	R_LIBS="$(CURDIR)/.r-library:$$R_LIBS" $(BIN)/python -m benchmarks.speed

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

r-setup: .venv/installed-dev
	bash scripts/setup_r.sh $(BIN)/python

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(INSTALL) ".[dev,dask]"
	touch $@ .venv/installed
