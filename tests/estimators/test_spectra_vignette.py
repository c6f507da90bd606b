import re
import sys
from pathlib import Path

VIGNETTES = Path(__file__).parents[2] / "vignettes"


def test_the_vignette_on_spectra_runs_and_flags_what_it_says(run, tmp_path):
    output = run(sys.executable, VIGNETTES / "spectra.py", "figures", cwd=tmp_path)
    page, script = ((VIGNETTES / f"spectra.{x}").read_text("utf-8") for x in ("md", "py"))
    assert re.findall(r"^== (.+) ==$", output, re.M) == re.findall(r"<!-- output: (.+) -->", page)
    assert re.findall(r"True|False", output) == ["False", *["True"] * 6]
    assert 92 <= int(re.findall(r"hold (\d+)%", output)[0]) <= 98
    assert (tmp_path / "figures" / "spectra.png").is_file()
    shown = "".join(re.findall(r"```python\n(.*?)```", page, re.S)).splitlines()
    assert set(shown) <= set(script.splitlines())
