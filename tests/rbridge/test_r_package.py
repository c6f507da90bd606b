"""The R package as R's own tools meet it: checked and linted."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGE, VIGNETTES = ROOT / "rbridge" / "r", ROOT / "vignettes"


@pytest.mark.needs("R", "reticulate", "testthat")
def test_r_cmd_check_is_clean(run, r_cmd, tmp_path):
    # The check reads a repository's index. An empty one keeps it off the network.
    index = tmp_path / "repository" / "src" / "contrib" / "PACKAGES"
    index.parent.mkdir(parents=True)
    index.touch()
    profile = tmp_path / "profile.R"
    profile.write_text(f'options(repos = c(CRAN = "file://{index.parents[2].as_posix()}"))\n')
    run(*r_cmd, "build", PACKAGE, cwd=tmp_path)
    (archive,) = tmp_path.glob("pyfme_*.tar.gz")
    log = run(
        *r_cmd,
        *("check", "--no-manual", "--install-args=--no-byte-compile", archive),
        cwd=tmp_path,
        R_PROFILE_USER=str(profile),
        _R_CHECK_FORCE_SUGGESTS_="false",
        _R_CHECK_TESTS_NLINES_="0",
    )
    # Without fda, a note says so.
    lacks_fda = re.search(r"NOTE\nPackage suggested but not available for checking: .fda.\n\*", log)
    assert f"Status: {'1 NOTE' if lacks_fda else 'OK'}\n" in log, log
    tests = (tmp_path / "pyfme.Rcheck" / "tests" / "testthat.Rout").read_text("utf-8")
    skips = r"\d+" if lacks_fda else "0"
    assert re.search(rf"FAIL 0 \| WARN 0 \| SKIP {skips} \| PASS \d\d\d", tests), tests


@pytest.mark.needs("R", "reticulate", "lintr")
def test_lintr_finds_nothing(run_r):
    # lintr looks up the package's own functions in the installed copy.
    code = (
        'options(lintr.linter_file = normalizePath(".lintr"))',
        "lints <- c(lintr::lint_package(), unlist(lapply(commandArgs(TRUE), lintr::lint), FALSE))",
        "for (lint in lints) print(lint)",
        'cat(length(lints), "lints")',
    )
    scripts = [*VIGNETTES.glob("*.R"), ROOT / "scripts" / "cran.R"]
    assert run_r("-e", "; ".join(code), *scripts, cwd=PACKAGE) == "0 lints"


@pytest.mark.needs("R", "reticulate", "survey")
def test_the_vignette_on_a_survey_finds_its_simulated_effect(run_r, tmp_path):
    output = run_r(VIGNETTES / "nhanes.R", "figures", cwd=tmp_path)
    assert "SIMULATED" in output
    row = re.search(r"6 to 24 +(\S+) \(.*?\) +\S+ \((\S+) to (\S+)\)", output)
    uncorrected, lower, upper = map(float, row.groups())
    assert lower < -2 < upper < 0
    assert -2 < uncorrected < 0
    page = (VIGNETTES / "nhanes.md").read_text("utf-8")
    assert re.findall(r"^== (.+) ==$", output, re.M) == re.findall(r"<!-- output: (.+) -->", page)
    shown = "".join(re.findall(r"```r\n(.*?)```", page, re.S)).splitlines()
    assert set(shown) <= set((VIGNETTES / "nhanes.R").read_text("utf-8").splitlines())
    assert (tmp_path / "figures" / "nhanes-slope.png").is_file()
