# Each target does its own set-up, in .venv. docs/r.md describes the R side and its settings.
PYTHON ?= python3
BIN := .venv/bin
PIP := bin/python -m pip install --quiet --disable-pip-version-check
INSTALL := .venv/$(PIP) --editable
WITH_R := R_LIBS="$(CURDIR)/.r-library:$$R_LIBS"
CONDA := .venv/conda

.PHONY: demo test test-conda test-scikit-fda test-oldest bench study lint r-setup

demo: .venv/installed
	$(BIN)/pyfme demo --overwrite

test: r-setup
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 -rfE $(PYTEST_ARGS)

# Packages built for the system's R would not load in conda's, so R_LIBS and R_HOME stay outside.
test-conda: $(CONDA)/installed
	env -u R_LIBS -u R_HOME OMP_NUM_THREADS=1 PYFME_REQUIRE_R=fda,rpy2,reticulate,testthat \
		micromamba run --prefix "$(CURDIR)/$(CONDA)" python -m pytest -n 2 -rfE \
		tests/rbridge tests/test_docstrings.py tests/test_pages.py \
		-k "(rbridge and not survey) or fd_vignette" $(PYTEST_ARGS)

# The import comes first, because without scikit-fda these tests would skip.
test-scikit-fda: .venv/scikit-fda/installed
	$(<D)/bin/python -W ignore -c "import skfda"
	$(<D)/bin/python -m pytest -rfE tests/io/test_scikit_fda.py tests/test_pages.py -k scikit_fda \
		$(PYTEST_ARGS)

test-oldest: | $(BIN)/pip
	$(PYTHON) -m venv .venv/oldest
	.venv/oldest/$(PIP) --editable ".[dev,dask,formats]" \
		$$(sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",/\1==\2/p' pyproject.toml) dask==2024.8 pyarrow==16
	.venv/oldest/bin/python -m pytest -m "not needs" -rfE $(PYTEST_ARGS)

bench: r-setup
	$(WITH_R) $(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.command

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
.venv/scikit-fda/installed: pyproject.toml | $(BIN)/pip
	$(PYTHON) -m venv $(@D)
	$(@D)/$(PIP) --editable . scikit-fda==0.10.1 "multimethod<2" pytest hypothesis
	touch $@

$(CONDA)/installed: environment.yml pyproject.toml | $(BIN)/pip
	micromamba create --yes --quiet --prefix "$(CURDIR)/$(CONDA)" --file environment.yml
	touch $@
