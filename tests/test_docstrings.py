"""The examples in the docstrings of pyfme and rbridge."""

import doctest
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[1]
MODULES = sorted(
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for package in ("pyfme", "rbridge")
    for path in (ROOT / package).rglob("*.py")
    if ">>>" in path.read_text("utf-8")
)


def case(name):
    needs = ("rpy2", "fdapace" if "_pace" in name else "fda") if name.startswith("rbridge") else ()
    return pytest.param(name, marks=[pytest.mark.needs(*needs)] if needs else [])


# What pyfme says of an example's data may be a warning; any other warning is a fault.
@pytest.mark.filterwarnings("ignore::pyfme.FitWarning")
@pytest.mark.parametrize("name", [case(name) for name in MODULES])
def test_the_examples_of_a_module_print_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, tried = doctest.testmod(import_module(name), verbose=False, optionflags=flags)
    plt.close("all")
    assert (failed, tried > 0) == (0, True)
