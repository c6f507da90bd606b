"""Every example in the README and the docs, and every vignette, run as a reader would."""

import re
import sys
from importlib.util import find_spec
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


def run_blocks(code, run, folder):
    (folder / "page.txt").write_text("\n".join([*code, 'print("the end")']), "utf-8")
    # As in an interpreter: Dask's workers would import a script again.
    output = run(
        sys.executable, "-c", "exec(open('page.txt', encoding='utf-8').read())", cwd=folder
    )
    assert output.endswith("the end\n")
    return output


def assert_prints(output, shown):
    """The same words, and numbers that are the same but for rounding."""
    shown = shown.removesuffix("...\n")
    number = r"-?\d+\.\d+"
    words = r"\s+".join(map(re.escape, re.sub(number, "@", shown).split()))
    found = re.search(words.replace("@", f"({number})"), output)
    assert found, output
    expected = [float(text) for text in re.findall(number, shown)]
    assert [float(text) for text in found.groups()] == pytest.approx(expected, abs=0.021), output


@pytest.mark.parametrize(
    "page",
    [pytest.param(p, id=p.name, marks=NEEDS.get(p.name, ())) for p in PAGES if blocks(p, "python")],
)
def test_the_python_blocks_of_a_page_run(page, run, tmp_path):
    output = run_blocks([x for x in blocks(page, "python") if "skfda" not in x], run, tmp_path)
    shown = {"README.md": blocks(page, "text"), "guide.md": blocks(page, "text")[:-1]}
    for text in shown.get(page.name, ()):
        assert_prints(output, text)


@pytest.mark.skipif(not find_spec("skfda"), reason="needs scikit-fda: make test-scikit-fda")
def test_the_guide_registers_curves_with_scikit_fda(run, tmp_path):
    page = ROOT / "docs" / "guide.md"
    output = run_blocks(blocks(page, "python")[-1:], run, tmp_path)
    assert_prints(output, blocks(page, "text")[-1])


@pytest.mark.parametrize("page", [*PAGES, *sorted(VIGNETTES.glob("*.md"))], ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_links_to_every_page():
    linked = re.findall(r"\]\(([^)#]+)", (ROOT / "README.md").read_text("utf-8"))
    assert {*PAGES[1:], *VIGNETTES.glob("*.md")} <= {ROOT / name for name in linked}


def test_the_architecture_names_only_paths_that_exist():
    text = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    paths = re.findall(r"`([\w.]+/[\w./*-]*|\w+\.py)`", text)
    assert len(paths) > 50
    assert [x for x in paths if not [*ROOT.glob(x), *(ROOT / "pyfme").glob(x)]] == []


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


def holds_truth(output, row):
    """Of a table whose columns are the estimate, its limits and the truth."""
    _, lower, upper, truth = map(float, re.search(f"{row} (.+)", output)[1].split())
    return lower <= truth <= upper


def test_the_gait_vignette_finds_the_published_ranks(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "gait.py", "figures", cwd=tmp_path)
    assert re.findall(r": rank (\d+)", output) == ["5", "4"]
    assert "fdapace" in output
    assert_fills_page("gait.md", output, tmp_path / "figures")


def test_the_vignette_on_the_correction_shows_a_bias_that_stays(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "why_correct.py", "figures", cwd=tmp_path)
    uncorrected, corrected = re.search(
        r"^10000 +none +(\S+).*\n +auto +(\S+)", output, re.M
    ).groups()
    assert float(uncorrected) > 50 * float(corrected)
    assert not holds_truth(output, "spread +none")
    assert holds_truth(output, "spread +auto")
    assert_fills_page("why-correct.md", output, tmp_path / "figures")


def test_the_vignette_on_a_week_finds_the_effect_only_with_replicates(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "week.py", "figures", cwd=tmp_path)
    for row in ("One day", "Mean of days", "morning +none", "evening +none"):
        assert not holds_truth(output, row)
    for row in ("Replicates", "morning +auto", "evening +auto"):
        assert holds_truth(output, row)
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
