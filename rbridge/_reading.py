"""R's objects wherever they are: passed to an estimator, saved in a file, or shipped with fda."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.io.coercion import as_curves
from rbridge._from_fd import from_fd, is_fd
from rbridge._objects import is_fdata, labelled, plain
from rbridge._serialized import parse
from rbridge._session import call, from_r, is_r_object

if TYPE_CHECKING:
    from pyfme.datasets import Gait


def convert(data: Any) -> Any:
    """The converter that pyfme's estimators try on each input; None for what is not R's."""
    if is_fd(data):
        return _one_variable(data)
    if is_fdata(data):
        return _from_fdata(data)
    if not is_r_object(data):
        return None
    converted = labelled(from_r(data), _one_variable)
    if converted is None:
        raise TypeError(
            "This R object holds no data that pyfme can read. Pass an fd, a matrix, a data frame, "
            "a vector, or a list with Ly and Lt."
        )
    if is_fdata(converted):
        return _from_fdata(converted)
    if isinstance(converted, dict) and "Ly" in converted:
        return as_curves(converted)
    # An unnamed vector goes by position, as an array does; 0, 1, 2, … would pass for row numbers.
    unnamed = isinstance(converted, pd.Series) and isinstance(converted.index, pd.RangeIndex)
    return converted.to_numpy() if unnamed and converted.dtype != "category" else converted


def _from_fdata(parts: dict[str, Any]) -> Curves:
    data, names = parts["data"], parts.get("names")
    # fdata() numbers the curves that have no names.
    numbered = list(data.index) in (list(range(len(data))), [f"{k + 1}" for k in range(len(data))])
    titles = names if isinstance(names, dict) else {}
    name, grid_name = (
        title.iloc[0] if isinstance(title := titles.get(key), pd.Series) and len(title) else None
        for key in ("ylab", "xlab")
    )
    return Curves(
        data.to_numpy(),
        parts["argvals"].to_numpy(),
        tuple(sorted(parts["rangeval"])),
        labels=None if numbered else list(data.index),
        name=name,
        grid_name=grid_name,
    )


def _one_variable(parts: Any) -> Curves:
    curves = from_fd(parts)
    if isinstance(curves, dict):
        raise ValueError(
            f"This fd holds {len(curves)} variables, {list(curves)}. "
            f"Pass one of them, as in rbridge.from_fd(fd)[{next(iter(curves))!r}]."
        )
    return curves


def read_r(path: str | os.PathLike[str], grid: Any = None) -> Any:
    """Read an .rds or .RData file, without R. Code stored in the file is never run.

    Parameters
    ----------
    path : str or path
        The file, which may be compressed.
    grid : array of shape (L,), optional
        Where to evaluate the file's `fd` objects; see `from_fd`.

    Returns
    -------
    object or dict
        The object of an .rds file, or a dict of the objects of an .RData file. An `fd` or
        `fdSmooth` comes as from `from_fd`, a vector as a Series, a matrix or data frame as a
        DataFrame, a larger array as a NumPy array, a list as a dict or list, and code or an
        environment as None. fda.usc's `fdata` is a dict that estimators take as curves; the
        columns of its "data" are its `argvals`.

    Examples
    --------
    >>> import tempfile, rbridge
    >>> from rpy2.robjects import r
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = r["saveRDS"](r("c(ann = 1.5, bob = 2)"), f"{folder}/ages.rds")
    ...     rbridge.read_r(f"{folder}/ages.rds").to_dict()
    {'ann': 1.5, 'bob': 2.0}
    """
    content = Path(path).read_bytes()
    try:
        node = parse(content)
    except MemoryError:
        raise
    except Exception as error:  # a damaged file fails wherever the parser happens to be
        raise ValueError(
            f"{os.fspath(path)} is damaged, or is not an .rds or .RData file that can be read "
            f"without R ({type(error).__name__}: {error}). Save the curves alone with "
            "saveRDS(curves, file), and retry."
        ) from error
    return labelled(node, lambda parts: from_fd(parts, grid))


def load_gait() -> "Gait":
    """Hip and knee angles of 39 children over one gait cycle, from the installed fda.

    Returns
    -------
    Gait
        With `hip` and `knee`, each periodic `Curves` of 20 points, in degrees.

    References
    ----------
    Olshen, Biden, Wyatt and Sutherland (1989). Gait analysis and the bootstrap. Annals of
    Statistics 17, 1419–1440.

    Examples
    --------
    >>> import rbridge
    >>> rbridge.load_gait().hip.shape
    (39, 20)
    """
    from pyfme.datasets import Gait

    angles, (times, children, _) = plain(
        from_r(call("fda", "function() list(fda::gait, unname(dimnames(fda::gait)))"))
    )
    hip, knee = (
        Curves(
            angles[:, :, index].T,
            np.array(times, dtype=float),
            (0, 1),
            periodic=True,
            labels=children,
            name=f"{joint} angle (degrees)",
            grid_name="fraction of the gait cycle",
        )
        for index, joint in enumerate(("hip", "knee"))
    )
    return Gait(hip, knee)
