"""Run the vignettes, and put their output and figures into their pages.

Usage: python scripts/render_vignettes.py [PAGE...] [--nhanes FILE]. It needs R with fda and
fdapace; the R package is installed for the run, from the checkout.

A page's script is the first that it links to. The script's output after "== TITLE ==" fills the
block after "<!-- output: TITLE -->".
"""

import argparse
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
SCRIPT = re.compile(r"\]\((\w+\.(?:py|R))\)")
BLOCK = re.compile(r"(<!-- output: ([^\n]+) -->\n```text\n).*?(?=```)", re.DOTALL)


def filled(page: str, output: str) -> str:
    pieces = re.split(r"^== (.+) ==$", output, flags=re.MULTILINE)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    if (wanted := [title for _, title in BLOCK.findall(page)]) != list(sections):
        raise SystemExit(f"The page has the blocks {wanted}, the output {list(sections)}.")
    return BLOCK.sub(lambda found: found[1] + sections[found[2]].strip("\n") + "\n", page)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="*", default=[path.name for path in VIGNETTES.glob("*.md")])
    parser.add_argument("--nhanes", type=Path, help="the data of nhanes.md, described in nhanes.R")
    arguments = parser.parse_args()
    if (program := rscript()) is None:
        raise SystemExit(r_remedy())
    with tempfile.TemporaryDirectory() as library, tempfile.TemporaryDirectory() as figures:
        libraries = filter(None, [library, str(ROOT / ".r-library"), os.environ.get("R_LIBS")])
        settings = {"R_LIBS": os.pathsep.join(libraries), "RETICULATE_PYTHON": sys.executable}

        def run(*command: str | Path) -> str:
            environment = os.environ | settings
            return subprocess.check_output(command, cwd=VIGNETTES, env=environment).decode()

        run(Path(program).with_name("R"), "CMD", "INSTALL", "-l", library, ROOT / "rbridge" / "r")
        for page in (VIGNETTES / Path(name).name for name in arguments.pages):
            text = page.read_text("utf-8")
            script = SCRIPT.findall(text)[0]
            command = [program if script.endswith(".R") else sys.executable, script, figures]
            if page.name == "nhanes.md":
                if arguments.nhanes is None:
                    print("nhanes.md shows real data, so it is left as it is. Pass --nhanes FILE.")
                    continue
                command.append(arguments.nhanes.resolve())
            page.write_text(filled(text, run(*command)), "utf-8")
        for path in Path(figures).glob("*.png"):
            # A palette makes the files a third of the size.
            with Image.open(path) as image:
                small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
            small.save(VIGNETTES / "figures" / path.name, optimize=True)


if __name__ == "__main__":
    main()
