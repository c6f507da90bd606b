# Python, R and pyfme in one conda environment. In a checkout:
#   conda env create -f environment.yml
# docs/r.md says how to add the R package, and `make test-conda` runs the tests of R in it.
name: pyfme
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.14
  - numpy
  - scipy
  - pandas
  - scikit-learn
  - matplotlib-base
  - r-base=4.5
  - rpy2
  - r-reticulate
  - r-fda
  # The packages that pyfme's R package works with.
  - r-broom
  - r-haven
  - r-mice
  - r-survey
  - r-survival
  # For the tests.
  - r-testthat
  - pytest
  - pytest-xdist
  - hypothesis
  - pip
  - pip:
      - --editable .
