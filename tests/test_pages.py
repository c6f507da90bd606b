"""Every example in the README and the docs, and every vignette, run as a reader would."""

import re
import sys
from pathlib import Path

import pytest
from matplotlib.image import imread

import pyfme
import rbridge

ROOT = Path(__file__).parents[1]
VIGNETTES = ROOT / "vignettes"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NEEDS = {"r.md": pytest.mark.needs("rpy2", "fda", "fdapace")}


def blocks(page, language):
    pattern = rf"^( *)```{language}\n(.*?)^\1```$"
    return [code for _, code in re.findall(pattern, page.read_text("utf-8"), re.M | re.S | re.I)]


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=NEEDS.get(p.name, ())) for p in PAGES if blocks(p, "python")],
)
def test_the_python_blocks_of_a_page_run(page, run, tmp_path):
    code = "\n".join([*blocks(page, "python"), 'print("the end")'])
    (tmp_path / "page.txt").write_text(code, "utf-8")
    # As in an interpreter: Dask's workers would import a script again.
    output = run(
        sys.executable, "-c", "exec(open('page.txt', encoding='utf-8').read())", cwd=tmp_path
    )
    assert output.endswith("the end\n")


@pytest.mark.parametrize("page", [*PAGES, *sorted(VIGNETTES.glob("*.md"))], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_reference_names_all_that_is_public():
    text = (ROOT / "docs" / "reference.md").read_text("utf-8")
    modules = pyfme, pyfme.baselines, pyfme.datasets, pyfme.plots, rbridge
    assert [name for module in modules for name in module.__all__ if f"`{name}" not in text] == []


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


def test_the_gait_vignette_finds_the_published_ranks(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "gait.py", "figures", cwd=tmp_path)
    assert re.findall(r": rank (\d+)", output) == ["5", "4"]
    assert "fdapace" in output
    assert_fills_page("gait.md", output, tmp_path / "figures")


def test_the_vignette_on_the_correction_shows_a_bias_that_stays(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "why_correct.py", "figures", cwd=tmp_path)
    n, corrected, uncorrected = map(float, output.splitlines()[-1].split()[:3])
    assert n == 10000
    assert uncorrected > 50 * corrected
    assert_fills_page("why-correct.md", output, tmp_path / "figures")


def test_the_vignette_on_a_week_finds_the_effect_only_with_replicates(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "week.py", "figures", cwd=tmp_path)
    truth, day, mean, replicates = (float(line[14:34]) for line in output.splitlines()[2:6])
    assert day < mean < 0.8 * truth
    assert replicates == pytest.approx(truth, rel=0.1)
    assert_fills_page("week.md", output, tmp_path / "figures")


@pytest.mark.needs("R", "reticulate")
def test_the_gait_vignette_in_r_finds_the_published_ranks(run_r, tmp_path):
    output = run_r(VIGNETTES / "gait.R", "figures", cwd=tmp_path)
    assert re.findall(r"Rank +(\d+)", output)[:2] == ["5", "4"]
    r2 = [float(text) for text in re.findall(r"R-squared +([\d.]+)", output)[:2]]
    assert r2 == pytest.approx([0.542, 0.503], abs=0.02)
    assert_fills_page("gait-from-r.md", output, tmp_path / "figures")


@pytest.mark.needs("rpy2", "fda")
def test_the_fd_vignette_runs(run, tmp_path):
    script = VIGNETTES / "fd_objects.py"
    output = run(sys.executable, "-W", "error", script, "figures", cwd=tmp_path)
    assert "Equal to eval.fd: True" in output
    assert re.findall(r"^(.+): .*no longer banded", output, re.M) == ["7 Fourier functions"]
    assert_fills_page("fd-objects.md", output, tmp_path / "figures")


@pytest.mark.parametrize(
    ("page", "language", "script"),
    [
        ("gait.md", "python", "gait.py"),
        ("why-correct.md", "python", "why_correct.py"),
        ("week.md", "python", "week.py"),
        ("gait-from-r.md", "r", "gait.R"),
        ("fd-objects.md", "python", "fd_objects.py"),
    ],
)
def test_a_page_shows_the_code_of_its_script(page, language, script):
    shown = set("".join(blocks(VIGNETTES / page, language)).splitlines())
    assert len(shown) > 10
    assert shown <= set((VIGNETTES / script).read_text("utf-8").splitlines())
