"""Run the vignettes, and put their output and figures into their pages.

Usage: python scripts/render_vignettes.py. It needs R with fda and fdapace; the R package is
installed for the run, from the checkout.

A script's output after "== TITLE ==" fills the block after "<!-- output: TITLE -->".
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

from rbridge._installation import r_remedy, rscript

ROOT = Path(__file__).resolve().parents[1]
VIGNETTES = ROOT / "vignettes"
BLOCK = re.compile(r"(<!-- output: ([^\n]+) -->\n```text\n).*?(?=```)", re.DOTALL)


def filled(page: str, output: str) -> str:
    pieces = re.split(r"^== (.+) ==$", output, flags=re.MULTILINE)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    if (wanted := [title for _, title in BLOCK.findall(page)]) != list(sections):
        raise SystemExit(f"The page has the blocks {wanted}, the output {list(sections)}.")
    return BLOCK.sub(lambda found: found[1] + sections[found[2]].strip("\n") + "\n", page)


def main() -> None:
    if (program := rscript()) is None:
        raise SystemExit(r_remedy())
    pages = {
        "gait.md": [sys.executable, "gait.py"],
        "why-correct.md": [sys.executable, "why_correct.py"],
        "week.md": [sys.executable, "week.py"],
        "gait-from-r.md": [program, "gait.R"],
        "fd-objects.md": [sys.executable, "fd_objects.py"],
    }
    with tempfile.TemporaryDirectory() as library, tempfile.TemporaryDirectory() as figures:
        libraries = filter(None, [library, str(ROOT / ".r-library"), os.environ.get("R_LIBS")])
        settings = {"R_LIBS": os.pathsep.join(libraries), "RETICULATE_PYTHON": sys.executable}

        def run(*command: str | Path) -> str:
            environment = os.environ | settings
            return subprocess.check_output(command, cwd=VIGNETTES, env=environment).decode()

        run(Path(program).with_name("R"), "CMD", "INSTALL", "-l", library, ROOT / "rbridge" / "r")
        for name, command in pages.items():
            page = VIGNETTES / name
            page.write_text(filled(page.read_text("utf-8"), run(*command, figures)), "utf-8")
        for path in Path(figures).glob("*.png"):
            # A palette makes the files a third of the size.
            with Image.open(path) as image:
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(VIGNETTES / "figures" / path.name, optimize=True)


if __name__ == "__main__":
    main()
