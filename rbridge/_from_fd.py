"""fda's `fd` objects, turned into `Curves`."""

import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyfme._common import FitWarning
from pyfme.curves.checks import as_numbers, checked_grid
from pyfme.curves.container import Curves
from rbridge._basis import LOCAL_KINDS, Basis, numbers
from rbridge._objects import plain
from rbridge._session import from_r, is_r_object

# Smoothing with d degrees of freedom correlates the error over about 3 / d of the domain, and
# a band wider than a quarter of the domain leaves too little to identify the signal.
WIDEST_BAND = 0.25
FEWEST_DEGREES = 3 / WIDEST_BAND
# fda invents these for unnamed curves. They are positions, and must not be matched as subjects.
PLACEHOLDER = re.compile(r"reps? ?\d*")


def is_fd(parts: Any) -> bool:
    """Whether these are the plain parts of an `fd`, or of an `fdSmooth`."""
    inner = parts.get("fd", parts) if isinstance(parts, Mapping) else None
    return isinstance(inner, Mapping) and "coefs" in inner and "basis" in inner


def from_fd(fd: Any, grid: Any = None) -> Curves | dict[str, Curves]:
    """Evaluate an `fd` or `fdSmooth` object, as fda's `eval.fd` does.

    Parameters
    ----------
    fd : rpy2 object or dict
        A dict has the same parts as the R list, as arrays, lists and dicts; the dimnames of
        `coefs` go under "dimnames". It needs neither R nor rpy2.
    grid : array of shape (L,), optional
        Where to evaluate. The default is the nodes of a polygonal basis, and otherwise 100 or
        more points, enough to resolve every basis function.

    Returns
    -------
    Curves or dict
        The curves with the range and names of the `fd`; for several variables, a dict by name.

    Examples
    --------
    >>> import rbridge
    >>> from rpy2.robjects import r
    >>> fd = r("fda::fd(matrix(2, 30, 3), fda::create.bspline.basis(c(0, 24), 30))")
    >>> curves = rbridge.from_fd(fd, grid=[6, 12, 18])
    >>> curves.domain, curves.values[0].round(6).tolist()
    ((0.0, 24.0), [2.0, 2.0, 2.0])
    """
    parts = plain(from_r(fd)) if is_r_object(fd) else fd
    if not is_fd(parts):
        raise TypeError(
            "from_fd takes an fd or fdSmooth object, with its coefs and basis; "
            f"this {type(fd).__name__} is neither. For a saved file, use read_r(path)."
        )
    degrees, parts = numbers(parts.get("df")), parts.get("fd", parts)
    basis = Basis.from_parts(parts["basis"])
    points = basis.default_grid() if grid is None else as_numbers(grid, "grid")
    points = checked_grid(points, (0, points.size), basis.domain, basis.periodic)[0].points
    design = basis.design(points)
    if not np.isfinite(design).all():
        raise ValueError("This basis is not finite on the whole grid. Pass a grid where it is.")
    coefs = np.asarray(parts["coefs"], dtype=float)
    if not 1 <= coefs.ndim <= 3 or len(coefs) != design.shape[1]:
        raise ValueError(
            f"The coefficients have shape {coefs.shape}, the basis {design.shape[1]} functions. "
            "They must be basis × curve, or basis × curve × variable."
        )
    coefs = coefs.reshape(coefs.shape + (1,) * (3 - coefs.ndim))
    _warn_if_unbanded(basis, min([len(coefs), *degrees]))

    n_curves, n_variables = np.shape(coefs)[1:]
    names = _names(parts, 2, n_variables)
    if n_variables > 1 and (names is None or len(set(names)) < n_variables):
        names = [f"variable {number + 1}" for number in range(n_variables)]
    variables = [
        Curves(
            (design @ coefs[:, :, index]).T,
            points,
            basis.domain,
            basis.periodic,
            labels=_names(parts, 1, n_curves),
            name=names[index] if names else None,
            grid_name=_argument_name(parts),
        )
        for index in range(n_variables)
    ]
    return variables[0] if n_variables == 1 else {str(each.name): each for each in variables}


def _entry(entries: Any, axis: int) -> list[str]:
    entries = list(entries.values() if isinstance(entries, Mapping) else entries or [])
    found = entries[axis] if axis < len(entries) else None
    return [] if found is None else [str(name) for name in np.ravel(found)]


def _names(parts: Mapping[str, Any], axis: int, count: int) -> list[str] | None:
    for source in ("dimnames", "fdnames"):
        names = _entry(parts.get(source), axis)
        if len(names) == count and not all(map(PLACEHOLDER.fullmatch, names)):
            return names
    return None


def _argument_name(parts: Mapping[str, Any]) -> str | None:
    """fdnames starts with the argument's name, or with its values under that name."""
    fdnames = parts.get("fdnames")
    if len(first := _entry(fdnames, 0)) == 1:
        return first[0]
    return next(iter(fdnames), None) if isinstance(fdnames, Mapping) else None


def _warn_if_unbanded(basis: Basis, degrees: float) -> None:
    edges = basis.breaks
    if basis.kind not in LOCAL_KINDS:
        cause = f"Each function of a {basis.kind!r} basis covers the whole domain"
    elif degrees < FEWEST_DEGREES:
        cause = f"These curves were smoothed to {degrees:.3g} degrees of freedom"
    elif np.diff(edges).max() > WIDEST_BAND * (edges[-1] - edges[0]):
        cause = "Two neighbouring knots are more than a quarter of the domain apart"
    else:
        return
    warnings.warn(
        f"{cause}, so any measurement error in this fd is no longer banded, and pyfme cannot tell "
        "it from signal. If these curves are the covariate, pass the raw measurements instead.",
        FitWarning,
        stacklevel=3,
    )
