"""`Curves` and the functions of a fitted model, as fda's `fd` and `bifd` objects."""

import warnings
from typing import Any

import numpy as np

from pyfme._common import Array, FitWarning
from pyfme.curves.checks import checked_labels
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


def to_fd(
    source: Any,
    what: str | None = None,
    curve: str | None = None,
    *,
    like: Any = None,
    labels: Any = None,
) -> Any:
    """An rpy2 `fd`, or for a surface a `bifd`, that passes through the values on the grid.

    Parameters
    ----------
    source : curves, or a fitted estimator
        A plain array has no grid, so pass `like` with it. Otherwise it is put on [0, 1], with a
        warning.
    what : str, optional
        The part of an estimator: "coef", "intercept" (of a curve response), "quadratic_coef",
        "eigenfunctions", "error_variance" or "signal_covariance". The default is "coef" for a
        regression, and otherwise "eigenfunctions". A slope surface follows fda's `linmod`: its
        first argument is the covariate's, its second the response's.
    curve : str, optional
        Which of a fit's several curves, or of its levels.
    like : fitted estimator, fd or Curves, optional
        Where the curves get their grid, their range and the names of their axes. A fit lends
        those of its response curve, as suits its predictions; or, if it has none or `curve` is
        given, those of its covariate.
    labels : sequence, optional
        The names of the curves, in place of their own.

    Returns
    -------
    rpy2.robjects.ListVector
        The R object, of class `fd` or `bifd`.

    Examples
    --------
    >>> import pyfme, rbridge
    >>> gait = pyfme.datasets.load_gait()
    >>> model = pyfme.baselines.SpectralTruncation(rank=3).fit(gait.hip, gait.knee)
    >>> knees = rbridge.to_fd(model.predict(gait.hip), like=model, labels=gait.hip.labels)
    >>> list(knees.rclass), list(knees.rx2("basis").rx2("rangeval"))
    (['fd'], [0.0, 1.0])
    """
    built = call("fda", BUILD, fd_parts(source, what, curve, like, labels))
    from rpy2.robjects import ListVector

    return ListVector(built)


def fd_parts(
    source: Any,
    what: str | None = None,
    curve: str | None = None,
    like: Any = None,
    labels: Any = None,
) -> dict[str, Any]:
    """What `to_fd` builds its result from, as plain dicts and arrays. Needs no R."""
    if not hasattr(source, "fit"):
        if what is not None:
            raise ValueError(
                f"what={what!r} names a part of an estimator. Leave it out for curves."
            )
        curves = _placed(source, like, curve)
        if labels is not None:
            curves = curves.with_values(curves.store, checked_labels(labels, len(curves)))
        return _curves(curves)
    if like is not None or labels is not None:
        raise ValueError("A fit has its own grid and names. Leave like and labels out.")
    if not hasattr(source, "layout_"):
        raise ValueError(f"This {type(source).__name__} has no grid_. Pass a fitted estimator.")
    what = what or ("coef" if hasattr(source, "coef_") else "eigenfunctions")
    layout = source.layout_
    name = next(iter(layout.curves)) if what == "intercept" else layout.name_of(curve)
    values, template = _part(source, what, name), layout.curves[name]
    grid = template.axis
    if what in ("quadratic_coef", "signal_covariance"):
        return _surface(grid, grid, values, what)
    if what in OF_REGRESSION and layout.response is not None:
        response = layout.response.axis
        if what == "coef":
            return _surface(grid, response, values.T, what)
        grid, template = response, layout.response
    elif what == "intercept":
        raise ValueError("The intercept of a scalar response is a number: use model.intercept_.")
    labels = [f"PC{k + 1}" for k in range(len(values))] if what == "eigenfunctions" else [what]
    curves = Curves(values, grid.points, grid.domain, grid.periodic, labels=labels, name=what)
    curves.grid_name = template.grid_name
    return _curves(curves)


def _placed(source: Any, like: Any, curve: str | None) -> Curves:
    curves = as_curves(source)
    if like is None:
        if not curves.grid_given and not isinstance(source, Curves):
            warnings.warn(
                "These values have no grid, so the fd has the range [0, 1]. For predictions, pass "
                "like=model; otherwise pass pyfme.Curves(values, grid).",
                FitWarning,
                stacklevel=4,
            )
        return curves
    template = _template(like, curve)
    other_points = curves.grid_given and not curves.axis.same_points(template.axis)
    if curves.shape[1] != template.shape[1] or other_points:
        raise ValueError(
            f"These curves of {curves.shape[1]} points are not on the grid of `like`, which has "
            f"{template.shape[1]}. Pass pyfme.Curves(values, grid), and leave like out."
        )
    return curves.on_grid_of(template)


def _template(like: Any, curve: str | None) -> Curves:
    if not hasattr(like, "fit"):
        return as_curves(like)
    if not hasattr(like, "layout_"):
        raise ValueError(f"This {type(like).__name__} has no grid_. Pass a fitted estimator.")
    if like.layout_.response is not None and curve is None:
        return like.layout_.response
    layout = like.layout_.as_given if curve is None else like.layout_
    return layout.curves[layout.name_of(curve)]


def _part(model: Any, what: str, name: str) -> Array:
    if what not in OF_REGRESSION + OF_SEPARATION:
        raise ValueError(f"what must be one of {OF_REGRESSION + OF_SEPARATION}, got {what!r}.")
    owner = getattr(model, "separation_", model) if what in OF_SEPARATION else model
    owner = _of_slope(owner, name)
    part = getattr(owner, what if what == "signal_covariance" else f"{what}_", None)
    if part is None:
        raise ValueError(f"A {type(model).__name__} has no {what}.")
    part = _of_slope(part, name)
    return np.asarray(part() if callable(part) else part, dtype=float)


def _of_slope(result: Any, name: str) -> Any:
    """A level's own label may be a number, while its name is text."""
    return {str(key): x for key, x in result.items()}[name] if isinstance(result, dict) else result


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
