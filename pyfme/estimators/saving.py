"""A fitted regression in a file, which Python, R and the command share."""

import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import pyfme
from pyfme.estimators.storage import from_bytes, to_bytes
from pyfme.messages import diagnostic_of, refusal
from pyfme.outcome.fit import Fit
from pyfme.storage.archive import is_archive

PathLike = str | os.PathLike[str]
# The fit's name in a folder of results.
SAVED = "fit.pyfme"


def load(path: PathLike) -> Any:
    """Open a fit that `save`, R or the command `pyfme fit` wrote.

    The file holds JSON and arrays, so opening it runs no code. Files of earlier releases open
    too; a method that needs what such a file lacks says to fit again.

    Parameters
    ----------
    path : str or path
        The file, or a folder of results that holds a fit.pyfme.

    Returns
    -------
    estimator
        The fitted regression, of the class that was saved.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> pyfme.CalibratedRegression().fit(data.W, data.y).save("fit.pyfme")
    >>> pyfme.load("fit.pyfme").predict(data.W[:3]).shape
    (3,)
    """
    path = Path(path).expanduser()
    path = path / SAVED if path.is_dir() else path
    if not path.is_file():
        raise refusal(
            "no_saved_fit",
            "{path} does not exist. Give a saved fit, or a folder that pyfme fit wrote.",
            path=str(path),
        )
    content = path.read_bytes()
    try:
        model = from_bytes(content)
        if not isinstance(model.fit_, Fit):
            raise TypeError("no regression")
    except Exception as error:  # a damaged file fails wherever the reader happens to be
        if isinstance(error, MemoryError) or diagnostic_of(error).code == "newer_format":
            raise
        raise refusal(
            "damaged_fit",
            "{path} is damaged, or is not a fit that pyfme saved. Give the file of a saved fit, or "
            "a folder that pyfme fit wrote; if that is this one, copy it again or fit again.",
            path=str(path),
        ) from error
    return model


def save(model: Any, path: PathLike, with_data: bool) -> None:
    """Whole or not at all."""
    if getattr(pyfme, type(model).__name__, None) is not type(model):
        raise TypeError(
            f"{type(model).__name__} is not one of pyfme's own classes, so pyfme.load could not "
            "open it. Store it with pickle."
        )
    target = Path(path).expanduser().resolve()
    _check_target(target)
    content = to_bytes(model, with_data)
    with tempfile.TemporaryDirectory(prefix=".pyfme-", dir=target.parent) as scratch:
        with (draft := Path(scratch, SAVED)).open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def _check_target(target: Path) -> None:
    if target.is_dir():
        template = "{path} is a folder. Give a file, such as {example}."
    elif not target.parent.is_dir():
        template = "The folder of {path} does not exist. Make it first, or give another path."
    elif not target.exists():
        return
    elif not target.is_file() or not _holds_no_other_work(target):
        template = "{path} is not a saved fit, so it will not be replaced. Give another path."
    elif not os.access(target, os.W_OK):
        template = "{path} is read-only, so it will not be replaced. Give another path."
    else:
        return
    raise refusal("cannot_save", template, path=str(target), example=str(target / SAVED))


def _holds_no_other_work(file: Path) -> bool:
    return file.suffix == ".pyfme" or file.stat().st_size == 0 or is_archive(file)
