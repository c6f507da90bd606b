"""A fit in the form that is stored without its subjects."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from pyfme.inference.hypotheses import no_effect_test, no_quadratic_test
from pyfme.inference.survival_tests import retained_survival
from pyfme.outcome.fit import Fit, Retained
from pyfme.outcome.model import CORRECTIONS

T = TypeVar("T")


def retaining(fit: Fit) -> Fit:
    """With all that needs the subjects' curves worked out, so that those can be left out."""
    if not fit.has_subjects:
        return fit

    def other(correction: str) -> Fit:
        own = fit.under(correction)
        return _bare(replace(own, retained=Retained(uncertainty=own.uncertainty)))

    others = [each for each in CORRECTIONS if each != fit.model.correction]
    retained = Retained(
        prediction=fit.prediction_covariance,
        uncertainty=_if_possible(lambda: fit.uncertainty),
        no_effect=_if_possible(lambda: no_effect_test(fit)),
        no_quadratic=_if_possible(lambda: no_quadratic_test(fit)) if fit.family.additive else None,
        corrections=_if_possible(lambda: {each: other(each) for each in others}),
        survival=_if_possible(lambda: retained_survival(fit)),
    )
    return replace(fit, retained=retained)


def without_data(fit: Fit) -> Fit:
    """It gives limits, contrasts and tests, but holds no subject's curve, response or label."""
    return _bare(retaining(fit))


def _bare(fit: Fit) -> Fit:
    model, levels = fit.model, fit.model.levels
    model = replace(
        model,
        measured={name: each.without_data() for name, each in model.measured.items()},
        sampling=None,
        levels=None if levels is None else replace(levels, curves=None, codes=None),
    )
    said = tuple(each for each in fit.diagnostics if "subjects" not in each.numbers)
    return replace(fit, model=model, design=None, diagnostics=said)


def _if_possible(compute: Callable[[], T]) -> T | None:
    """What cannot be worked out must not keep the rest from being stored."""
    try:
        return compute()
    except (ValueError, MemoryError):
        return None
