"""Settings for all tests, and the `needs` marker for those that use R."""

import os
from collections import defaultdict
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from rbridge import _installation as installation

# In the environment, so that the processes that tests start have them too.
os.environ["MPLBACKEND"] = "Agg"
if (LIBRARY := Path(__file__).parents[1] / ".r-library").is_dir():
    os.environ["R_LIBS"] = os.pathsep.join(filter(None, [str(LIBRARY), os.environ.get("R_LIBS")]))

settings.register_profile("repeatable", derandomize=True, deadline=None)
settings.load_profile("repeatable")

# CI does not try CRAN, so it can require all but these.
FROM_CRAN = {"fda", "fdapace"}
r_version = cache(installation.r_version)


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "needs(*names): skip without 'R', 'rpy2', or the R packages of these names"
    )


@cache
def lack(name):
    """Why `name` cannot be used, with the remedy, or None if it can."""
    if (r := r_version()) is None:
        return installation.r_remedy()
    if name == "rpy2":
        return None if installation.rpy2_starts() else installation.rpy2_remedy(r)
    if name == "R" or installation.package_version(name):
        return None
    return installation.package_remedy(name)


def is_required(name):
    if os.environ.get("PYFME_REQUIRE_R", "0") not in ("", "0"):
        return True
    return os.environ.get("CI") == "true" and name not in FROM_CRAN


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    names = [name for marker in item.iter_markers("needs") for name in marker.args]
    lacking = [name for name in names if lack(name)]
    if required := [name for name in lacking if is_required(name)]:
        pytest.fail(f"{required[0]} is required here. {lack(required[0])}", pytrace=False)
    if lacking:
        item.add_marker(pytest.mark.skip(reason=lack(lacking[0])))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """Name the skips last, once for each reason; pytest's own list repeats or cuts the remedy."""
    result = yield
    files = defaultdict(list)
    for report in terminalreporter.stats.get("skipped", []):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        files[reason].append(report.nodeid.partition("::")[0])
    for reason, names in files.items():
        where = ", ".join(sorted(set(names)))
        terminalreporter.write_line(f"Skipped {len(names)} in {where}:\n  {reason}", yellow=True)
    return result


@pytest.fixture(scope="session")
def r():
    """rpy2's evaluator of R code. A test that takes it is marked `needs("rpy2")`."""
    from rpy2 import robjects

    return robjects.r


@pytest.fixture(scope="session")
def rscript():
    """The path of Rscript. A test that takes it is marked `needs("R")`."""
    return installation.rscript()
