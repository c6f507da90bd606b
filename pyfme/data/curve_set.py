"""Several curves of the same subjects."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyfme.curves.container import Curves
from pyfme.data.matching import Part, in_order_of
from pyfme.io.coercion import as_curves, from_foreign, holds_curves
from pyfme.messages import Listing, refusal

# The name of the curve in a model that has only one.
SOLE = ""


class CurveSet:
    """Several curves of the same subjects, as in `CurveSet(hip=W1, knee=W2)`.

    Each may be anything that estimators take as curves, with its own grid and replicates. They are
    matched by subject, and put in the order of the first. `len` and row indexing count subjects,
    so scikit-learn's splitters take a set; indexing by name gives one of the curves.

    Parameters
    ----------
    curves : dict, optional
        The curves by name, for names that are not valid as keywords.
    **named
        The curves by name.

    Attributes
    ----------
    curves : dict of Curves

    Examples
    --------
    >>> from pyfme import Curves, CurveSet
    >>> hip = Curves([[37, 29], [47, 34]], labels=["ann", "bob"])
    >>> knee = Curves([[16, 25, 28], [10, 15, 18]], labels=["bob", "ann"])
    >>> both = CurveSet(hip=hip, knee=knee)
    >>> list(both["knee"].labels)
    ['ann', 'bob']
    >>> len(both[:1])
    1
    """

    def __init__(self, curves: Mapping[str, Any] | None = None, /, **named: Any) -> None:
        given = {**(curves or {}), **named}
        if not given or not all(isinstance(name, str) and name for name in given):
            raise ValueError("Give each curve a name, as in CurveSet(hip=W1, knee=W2).")
        parts = {name: as_curves(each) for name, each in given.items()}
        # Labels on any one curve name the subjects of all.
        lead = next((name for name in parts if parts[name].labels is not None), next(iter(parts)))
        others = {f"curves {name!r}": Part.of(parts[name]) for name in parts if name != lead}
        ordered = iter(in_order_of(parts[lead], others))
        self.curves: dict[str, Curves] = {
            name: parts[lead] if name == lead else next(ordered) for name in parts
        }

    @property
    def shape(self) -> tuple[int]:
        return (len(self),)

    def __len__(self) -> int:
        return len(leading(self))

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return self.curves[key]
        taken = CurveSet.__new__(CurveSet)
        taken.curves = {name: each[key] for name, each in self.curves.items()}
        return taken

    def __repr__(self) -> str:
        return f"CurveSet({', '.join(f'{name}={each!r}' for name, each in self.curves.items())})"


def as_curve_covariates(W: Any) -> Curves | CurveSet:
    """A dict whose entries each hold many subjects is several curves; another maps subjects."""
    W = from_foreign(W)
    if isinstance(W, Mapping) and W and not ("Ly" in W or "Lt" in W):
        entries = {name: from_foreign(each) for name, each in W.items()}
        if all(map(_holds_many, entries.values())):
            return CurveSet(entries)
    return W if isinstance(W, CurveSet) else as_curves(W)


def _holds_many(data: Any) -> bool:
    if isinstance(data, Mapping | pd.DataFrame) or holds_curves(data):
        return True
    shape: Any = getattr(data, "shape", ())
    return len(shape) > 1 and (shape[0] > 1 or isinstance(data, np.ndarray))


def by_name(curves: Curves | CurveSet) -> dict[str, Curves]:
    return curves.curves if isinstance(curves, CurveSet) else {SOLE: curves}


def sole(found: dict[str, Any]) -> Any:
    """Results by curve as users get them: of a single curve, without the dict."""
    return found.get(SOLE, found)


def leading(curves: Curves | CurveSet) -> Curves:
    """The curves that other parts of a study are matched to."""
    parts = list(by_name(curves).values())
    return next((each for each in parts if each.labels is not None), parts[0])


def only_curve(curves: Curves | CurveSet, taker: str) -> Curves:
    if isinstance(curves, CurveSet):
        raise refusal(
            "several_curves_not_built",
            "{name:" + taker + "} takes one curve, not several ({curves}). Pass one of them.",
            curves=Listing(curves.curves),
        )
    return curves
