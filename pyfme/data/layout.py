"""What a fit remembers of the shape of its data, and the check of new data against that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.curves.container import Curves
from pyfme.curves.sparse import Observations
from pyfme.data.curve_set import SOLE, CurveSet, by_name
from pyfme.data.responses import Response
from pyfme.data.study import Study
from pyfme.messages import Listing, refusal


@dataclass(frozen=True)
class Layout:
    """The grids and names of the curve covariates and of a response curve, without their values.

    `classes` are the two labels of a binary response. If `of_levels`, there is one curve, and
    `curves` has its grid under the name of each level that has a slope.
    """

    curves: dict[str, Curves]
    response: Curves | None = None
    response_name: str | None = None
    classes: Array | None = None
    of_levels: bool = False

    @classmethod
    def of(cls, study: Study, classes: Array | None = None) -> "Layout":
        response, name = study.response, getattr(study.response, "name", None)
        return cls(
            {name: _template(each) for name, each in by_name(study.curves).items()},
            _template(response) if isinstance(response, Curves) else None,
            None if name is None else str(name),
            classes,
        )

    def by_level(self, names: list[str]) -> "Layout":
        return replace(self, curves=dict.fromkeys(names, self.curves[SOLE]), of_levels=True)

    @property
    def as_given(self) -> "Layout":
        """With the curves as users pass them: one for all levels."""
        if not self.of_levels:
            return self
        return replace(self, curves={SOLE: next(iter(self.curves.values()))}, of_levels=False)

    @property
    def several(self) -> bool:
        """Whether the curves were passed by name, so that results go by name too."""
        return SOLE not in self.curves

    def name_of(self, curve: Any) -> str:
        """The curve or level that a request is about."""
        curve = None if curve is None else str(curve)
        if curve is None and len(self.curves) == 1:
            return next(iter(self.curves))
        if curve is None or curve == SOLE or curve not in self.curves:
            template = "This fit has a single curve, so leave {option:curve} out."
            if self.several:
                template = "This fit has the curves {curves}. Choose one with {option:curve}."
            if self.of_levels:
                template = (
                    "This fit has a slope for each of {curves}. Choose one with {option:curve}."
                )
            raise refusal("which_curve", template, curves=Listing(self.curves))
        return curve

    def named(self, W: Any) -> Any:
        """A dict with the names of the fit's curves is those curves, even of a single subject."""
        if self.several and isinstance(W, Mapping) and set(self.curves) <= set(W):
            return CurveSet({name: W[name] for name in self.curves})
        return W

    def placed(self, new: Curves | CurveSet, taker: str) -> dict[str, Curves]:
        """New curves on the grids of the fit. `taker` is the estimator's name."""
        if self.of_levels:
            return dict.fromkeys(self.curves, self.as_given.placed(new, taker)[SOLE])
        given = by_name(new)
        if not set(self.curves) <= set(given):
            template = "This fit has a single curve. Pass it by itself, with no name."
            if self.several:
                template = "This fit has the curves {curves}. Pass them all, by name."
            raise refusal("other_curves", template, curves=Listing(self.curves))
        return {name: on_grid(given[name], each, taker) for name, each in self.curves.items()}

    def check_response(self, response: Response) -> None:
        size = None if self.response is None else self.response.shape[1]
        if (response.shape[1] if isinstance(response, Curves) else None) != size:
            raise ValueError(
                f"The response has shape {response.shape}, and that of the fit "
                f"{f'{size} points' if size else 'no curves'}. Pass one like that of the fit."
            )
        if isinstance(response, Curves) and self.response is not None:
            _check_columns(response, self.response, "response curves")


def _template(curves: Curves) -> Curves:
    return curves.with_values(np.empty((0, curves.shape[1])), None)


def on_grid(curves: Curves, template: Curves, taker: str) -> Curves:
    timed = curves.timed or (template.timed and curves.grid_given)
    if isinstance(curves.store, Observations) or (
        timed and not curves.axis.same_points(template.axis)
    ):
        seen = Observations.of(curves.store, curves.grid).within(template.axis)
        return curves.with_values(seen, curves.labels).on_grid_of(template)
    if curves.shape[1] != template.shape[1]:
        remedy = "Put the new curves on the grid of the fit, {name:grid_}."
        if len(curves) == template.shape[1]:
            remedy = "The curves seem to be in columns: {name:transpose them}."
        # scikit-learn's checks ask for these first words.
        raise refusal(
            "other_grid_size",
            "X has {shape[1]} features, but {taker} is expecting {size} features as input: the "
            "new curves have shape {shape}. " + remedy,
            shape=curves.shape,
            taker=taker,
            size=template.shape[1],
        )
    _check_columns(curves, template, "new curves")
    return curves.on_grid_of(template)


def _check_columns(curves: Curves, template: Curves, what: str) -> None:
    if curves.grid_given and not curves.axis.same_points(template.axis):
        first = int(np.argmax(np.abs(curves.grid - template.grid)))
        raise refusal(
            "other_grid",
            "The {what} are on another grid than the fit: point {index:{point}} is at {found:g}, "
            "not {expected:g}. Interpolate them onto the grid of the fit, or fit again on theirs.",
            what=what,
            point=first,
            found=curves.grid[first],
            expected=template.grid[first],
        )
    if template.reordered and not curves.grid_given:
        raise refusal(
            "unclear_column_order",
            "The grid of the fit had to be sorted, so the column order of the {what} is "
            "ambiguous. Pass them as Curves(values, grid).",
            what=what,
        )
    names = curves.column_names, template.column_names
    if None not in names and names[0] != names[1]:
        raise ValueError(
            f"The {what} have other column names than those of the fit, or another order. "
            "Select the same columns in the same order."
        )
