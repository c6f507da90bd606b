"""The R package as R's own tools and its users meet it: checked, linted, and run from the docs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

ROOT = Path(__file__).parents[2]
PACKAGE, VIGNETTES = ROOT / "rbridge" / "r", ROOT / "vignettes"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    pattern = rf"^( *)```{language}\n(.*?)^\1```$"
    return [code for _, code in re.findall(pattern, page.read_text("utf-8"), re.M | re.S | re.I)]


def run(*command, cwd, **settings):
    """What the command prints. It must succeed."""
    fixed = {"RETICULATE_PYTHON": sys.executable, "LANGUAGE": "en", "OMP_NUM_THREADS": "1"}
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | fixed | settings, capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def r_cmd(rscript):
    return Path(rscript).with_name("R"), "CMD"


@pytest.fixture(scope="module")
def run_r(rscript, r_cmd, tmp_path_factory):
    """Rscript, with the package installed from the checkout."""
    library = tmp_path_factory.mktemp("library")
    run(*r_cmd, "INSTALL", "--no-byte-compile", "-l", library, PACKAGE, cwd=library)
    libraries = os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))
    return lambda *arguments, cwd: run(rscript, *arguments, cwd=cwd, R_LIBS=libraries)


@pytest.mark.needs("R", "reticulate", "testthat")
def test_r_cmd_check_is_clean(r_cmd, tmp_path):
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
    scripts = [VIGNETTES / "gait.R", ROOT / "scripts" / "cran.R"]
    assert run_r("-e", "; ".join(code), *scripts, cwd=PACKAGE) == "0 lints"


@pytest.mark.needs("R", "reticulate")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "r")], ids=lambda p: p.name
)
def test_the_r_blocks_of_a_page_run(page, run_r, tmp_path):
    script = tmp_path / "page.R"
    # What pyfme says of the data may be a warning; any other warning is a fault.
    muffle = 'globalCallingHandlers(pyfme_warning = function(w) invokeRestart("muffleWarning"))'
    code = ["options(warn = 2)", muffle, *blocks(page, "r"), 'cat("\\nthe end")']
    script.write_text("\n".join(code), "utf-8")
    assert run_r(script, cwd=tmp_path).endswith("the end")


def assert_fills_page(page, output, figures):
    text = (VIGNETTES / page).read_text("utf-8")
    assert re.findall(r"^== (.+) ==$", output, re.M) == re.findall(r"<!-- output: (.+) -->", text)
    shown = re.findall(r"\]\(figures/(.+\.png)\)", text)
    assert sorted(shown) == sorted(path.name for path in figures.iterdir())
    for name in shown:
        assert (VIGNETTES / "figures" / name).is_file()
        assert imread(figures / name)[..., :3].std() > 0.05


@pytest.mark.needs("R", "reticulate")
def test_the_gait_vignette_finds_the_published_ranks(run_r, tmp_path):
    output = run_r(VIGNETTES / "gait.R", "figures", cwd=tmp_path)
    assert re.findall(r"Rank +(\d+)", output)[:2] == ["5", "4"]
    r2 = [float(text) for text in re.findall(r"R-squared +([\d.]+)", output)[:2]]
    assert r2 == pytest.approx([0.542, 0.503], abs=0.02)
    assert_fills_page("gait-from-r.md", output, tmp_path / "figures")


@pytest.mark.needs("rpy2", "fda")
def test_the_fd_vignette_runs(tmp_path):
    script = VIGNETTES / "fd_objects.py"
    output = run(sys.executable, "-W", "error", script, "figures", cwd=tmp_path)
    assert "Equal to eval.fd: True" in output
    assert re.findall(r"^(.+): .*no longer banded", output, re.M) == ["7 Fourier functions"]
    assert_fills_page("fd-objects.md", output, tmp_path / "figures")


@pytest.mark.parametrize(
    ("page", "language", "script"),
    [("gait-from-r.md", "r", "gait.R"), ("fd-objects.md", "python", "fd_objects.py")],
)
def test_a_page_shows_the_code_of_its_script(page, language, script):
    shown = set("".join(blocks(VIGNETTES / page, language)).splitlines())
    assert len(shown) > 10
    assert shown <= set((VIGNETTES / script).read_text("utf-8").splitlines())
