"""`Curves` and the functions of a fitted model, as fda's `fd` and `bifd` objects."""

from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid
from pyfme.io.coercion import as_curves
from rbridge._interpolation import interpolate
from rbridge._session import call

OF_REGRESSION = ("coef", "intercept", "quadratic_coef")
OF_SEPARATION = ("eigenfunctions", "error_variance", "signal_covariance")

BUILD = """function(parts) {
  basis <- function(b) {
    if (b$type == "fourier") return(fda::create.fourier.basis(b$rangeval, b$nbasis, b$params))
    breaks <- c(b$rangeval[1], b$params, b$rangeval[2])
    fda::create.bspline.basis(b$rangeval, norder = b$nbasis - length(b$params), breaks = breaks)
  }
  if (!is.null(parts$sbasis)) {
    return(fda::bifd(parts$coefs, basis(parts$sbasis), basis(parts$tbasis), parts$bifdnames))
  }
  colnames(parts$coefs) <- parts$fdnames[[2]]
  fda::fd(parts$coefs, basis(parts$basis), parts$fdnames)
}"""


def to_fd(source: Any, what: str | None = None, curve: str | None = None) -> Any:
    """An rpy2 `fd`, or for a surface a `bifd`, that passes through the values on the grid.

    Parameters
    ----------
    source : curves, or a fitted estimator
    what : str, optional
        The part of an estimator: "coef", "intercept" (of a curve response), "quadratic_coef",
        "eigenfunctions", "error_variance" or "signal_covariance". The default is "coef" for a
        regression, and otherwise "eigenfunctions". A slope surface follows fda's `linmod`: its
        first argument is the covariate's, its second the response's.
    curve : str, optional
        Which of a fit's several curves.
    """
    built = call("fda", BUILD, fd_parts(source, what, curve))
    from rpy2.robjects import ListVector

    return ListVector(built)


def fd_parts(source: Any, what: str | None = None, curve: str | None = None) -> dict[str, Any]:
    """What `to_fd` builds its result from, as plain dicts and arrays. Needs no R."""
    if not hasattr(source, "fit"):
        if what is not None:
            raise ValueError(
                f"what={what!r} names a part of an estimator. Leave it out for curves."
            )
        return _curves(as_curves(source))
    if not hasattr(source, "layout_"):
        raise ValueError(f"This {type(source).__name__} has no grid_. Pass a fitted estimator.")
    what = what or ("coef" if hasattr(source, "coef_") else "eigenfunctions")
    layout = source.layout_
    name = next(iter(layout.curves)) if what == "intercept" else layout.name_of(curve)
    values, grid = _part(source, what, name), layout.curves[name].axis
    if what in ("quadratic_coef", "signal_covariance"):
        return _surface(grid, grid, values, what)
    if what in OF_REGRESSION and layout.response is not None:
        response = layout.response.axis
        if what == "coef":
            return _surface(grid, response, values.T, what)
        grid = response
    elif what == "intercept":
        raise ValueError("The intercept of a scalar response is a number: use model.intercept_.")
    labels = [f"PC{k + 1}" for k in range(len(values))] if what == "eigenfunctions" else [what]
    curves = Curves(values, grid.points, grid.domain, grid.periodic, labels=labels, name=what)
    return _curves(curves)


def _part(model: Any, what: str, name: str) -> Array:
    if what not in OF_REGRESSION + OF_SEPARATION:
        raise ValueError(f"what must be one of {OF_REGRESSION + OF_SEPARATION}, got {what!r}.")
    owner = getattr(model, "separation_", model) if what in OF_SEPARATION else model
    owner = owner[name] if isinstance(owner, dict) else owner
    part = getattr(owner, what if what == "signal_covariance" else f"{what}_", None)
    if part is None:
        raise ValueError(f"A {type(model).__name__} has no {what}.")
    part = part[name] if isinstance(part, dict) else part
    return np.asarray(part() if callable(part) else part, dtype=float)


def _complete(values: Array) -> Array:
    if not np.isfinite(values).all():
        raise ValueError("An fd cannot hold missing values. Fill them first, as denoise() does.")
    return values


def _curves(curves: Curves) -> dict[str, Any]:
    values = _complete(np.asarray(curves, dtype=float))
    basis, coefs = interpolate(Grid(curves.grid, curves.domain, curves.periodic), values.T)
    unnamed = [f"reps {row + 1}" for row in range(len(curves))]
    fdnames = {
        "args": curves.grid_name or "time",
        "reps": unnamed if curves.labels is None else [str(label) for label in curves.labels],
        "funs": curves.name or "values",
    }
    return {"coefs": coefs, "basis": basis.parts(), "fdnames": fdnames}


def _surface(rows: Grid, columns: Grid, values: Array, name: str) -> dict[str, Any]:
    row_basis, half = interpolate(rows, _complete(values))
    column_basis, coefs = interpolate(columns, half.T)
    return {
        "coefs": coefs.T,
        "sbasis": row_basis.parts(),
        "tbasis": column_basis.parts(),
        "bifdnames": {"args": "time", "reps": "reps 1", "funs": name},
    }
