"""The C++ library that a conda build of R needs.

A process holds one libstdc++, the first that anything asks for. NumPy and pandas from pip ask for
the system's. If that is older than the one R was built with, R cannot be loaded afterwards.
"""

import ctypes
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

_NAME = "libstdc++.so.6"


def newer_library() -> Path | None:
    """The libstdc++ that comes with R, if it is newer than the system's."""
    place = os.environ.get("R_HOME") or shutil.which("R")
    if sys.platform != "linux" or not place:
        return None
    # In conda's layout, R's home is PREFIX/lib/R and its program PREFIX/bin/R.
    own = (Path(place).resolve().parent.parent / "lib" / _NAME).resolve()
    patterns = (f"lib*/{_NAME}.*", f"lib/*-linux-*/{_NAME}.*")
    system = [path for pattern in patterns for path in Path("/usr").glob(pattern)]
    return own if own.is_file() and all(_version(own) > _version(x) for x in system) else None


def _version(library: Path) -> list[int]:
    return [int(part) for part in library.name.split(".") if part.isdecimal()]


def _is_loaded(name: str) -> bool:
    try:
        ctypes.CDLL(name, os.RTLD_NOLOAD)
    except OSError:
        return False
    return True


def load() -> None:
    """Load R's libstdc++, unless it is too late or the system's will do."""
    if (library := newer_library()) is not None and not _is_loaded(_NAME):
        # If it does not load, the first call to R says what is wrong.
        with suppress(OSError):
            ctypes.CDLL(str(library))


def remedy() -> str | None:
    """What to do if the system's older library got there first; otherwise None."""
    if (library := newer_library()) is None or _is_loaded(str(library)):
        return None
    return (
        "R needs a newer libstdc++ than the system's, which this process has already loaded. "
        f"Import rbridge before any other package, or start Python with: LD_PRELOAD={library}"
    )


load()
