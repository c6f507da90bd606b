"""Which R is installed, which rpy2 fits it, and the command that mends each lack."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

# The same requirements as the extras of these names. rpy2's compiled part supports R 4.6 from
# 3.6.7 on, and from 3.6.6 on it calls functions that R has only since 4.5.
RPY2_REQUIREMENTS = {
    "r": ["rpy2>=3.6,<3.6.7", "rpy2-rinterface<3.6.6", "rpy2-robjects<3.6.7"],
    "r-latest": ["rpy2>=3.6.7", "rpy2-rinterface>=3.6.7"],
}
# Rscript cannot ask for a mirror or offer a personal library, as R's console does.
FIRST_MIRROR = "getCRANmirrors(local.only = TRUE)[1, 'URL']"
OWN_LIBRARY = "dir.create(lib <- Sys.getenv('R_LIBS_USER'), FALSE, TRUE); .libPaths(lib)"


def rscript() -> str | None:
    """The Rscript of the R that rpy2 would embed: the one in R_HOME, or else on the PATH."""
    home = os.environ.get("R_HOME")
    return shutil.which("Rscript", path=str(Path(home, "bin")) if home else None)


def ask_r(code: str, *arguments: str) -> str | None:
    """What `code` prints in an R process of its own, or None if R is absent or fails."""
    if (program := rscript()) is None:
        return None
    run = subprocess.run([program, "-e", code, *arguments], capture_output=True, check=False)
    # A user's .Rprofile may print first.
    lines = run.stdout.decode(errors="replace").splitlines()
    return lines[-1] if run.returncode == 0 and lines else None


def r_version() -> str | None:
    return ask_r("cat('', format(getRversion()), sep = '\\n')")


def package_version(name: str) -> str | None:
    """The version of an R package, if it and its dependencies load."""
    return ask_r("cat('', getNamespaceVersion(commandArgs(TRUE)), sep = '\\n')", name)


def rpy2_version() -> str | None:
    """The version of rpy2's compiled part, which was split off in 3.6."""
    for name in ("rpy2-rinterface", "rpy2"):
        try:
            return metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return None


def rpy2_extra(r: str) -> str:
    """The extra of this project that fits version `r` of R."""
    return "r-latest" if [int(part) for part in re.findall(r"\d+", r)] >= [4, 5] else "r"


def r_remedy() -> str:
    if (home := os.environ.get("R_HOME")) and rscript() is None:
        return f"R was not found in R_HOME ({home}); correct it, or run: unset R_HOME"
    commands = {"darwin": "brew install r", "win32": "winget install RProject.R"}
    linux = (
        "sudo dnf install R"
        if shutil.which("dnf")
        else "sudo apt-get install r-base-dev libtirpc-dev"
    )
    return f"R was not found; install it with: {commands.get(sys.platform, linux)}"


def rpy2_remedy(r: str) -> str:
    wanted = " ".join(f'"{line}"' for line in RPY2_REQUIREMENTS[rpy2_extra(r)])
    pip = f"{_quoted(sys.executable)} -m pip install"
    if (found := rpy2_version()) is None:
        return f"rpy2 is not installed; install the one for R {r} with: {pip} {wanted}"
    # A cached wheel may have been compiled against another R.
    return (
        f"rpy2 {found} does not start with R {r}; replace it with: "
        f"{pip} --force-reinstall --no-cache-dir {wanted}"
    )


def package_remedy(name: str) -> str:
    repository = f", repos = {FIRST_MIRROR}" if _holds("'@CRAN@' %in% getOption('repos')") else ""
    library = f"{OWN_LIBRARY}; " if _holds("file.access(.libPaths()[1], 2) != 0") else ""
    return (
        f"The R package {name} is missing or does not load; install it with: "
        f"{_quoted(rscript() or 'Rscript')} -e \"{library}install.packages('{name}'{repository})\""
    )


def clash_remedy(name: str, cause: str) -> str:
    """For a package that R loads by itself, but not beside the libraries that Python has loaded."""
    return (
        f"The R package {name} loads in R, but not inside this Python: {' '.join(cause.split())}. "
        "Use a Python and an R from one source, such as the conda environment of environment.yml."
    )


def _holds(condition: str) -> bool:
    return ask_r(f"cat('', unname({condition}), sep = '\\n')") == "TRUE"


def _quoted(program: str) -> str:
    """Double quotes, because Windows knows no others."""
    return f'"{program}"' if " " in program else program


def rpy2_starts() -> bool:
    """Tried in a process of its own, because an rpy2 built for another R can crash."""
    code = "import rpy2.robjects"
    return subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
