# Each target does its own set-up, in .venv. docs/r.md describes the R side and its settings.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable
WITH_R := R_LIBS="$(CURDIR)/.r-library:$$R_LIBS"

.PHONY: demo test test-oldest bench study lint r-setup

demo: .venv/installed
	$(BIN)/pyfme demo --overwrite

test: r-setup
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 -rfE $(PYTEST_ARGS)

test-oldest: | $(BIN)/pip
	$(PYTHON) -m venv .venv/oldest
	.venv/oldest/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[dev,dask,formats]" \
		$$(sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml) dask==2024.8 pyarrow==16
	.venv/oldest/bin/python -m pytest -m "not needs" -rfE $(PYTEST_ARGS)

bench: r-setup
	$(WITH_R) $(BIN)/python -m benchmarks.speed

study: r-setup .venv/scikit-fda/installed
	$(WITH_R) $(BIN)/python -m benchmarks.study --scikit-fda .venv/scikit-fda/bin/python $(STUDY_ARGS)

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
	$(INSTALL) ".[dev,dask,formats]"
	touch $@ .venv/installed

# An environment of its own, since scikit-fda 0.10.1 fails on import with the newest multimethod.
.venv/scikit-fda/installed: | $(BIN)/pip
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check scikit-fda==0.10.1 "multimethod<2"
	touch $@
