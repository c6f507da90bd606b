"""A fit in the form that is stored without its subjects."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from pyfme.inference.hypotheses import no_effect_test, no_quadratic_test
from pyfme.inference.pooling import pooled_covariance, pooled_roots
from pyfme.inference.survival_tests import retained_survival
from pyfme.measurement.measured import Measured
from pyfme.messages import Diagnostic
from pyfme.outcome.coefficients import SCALARS
from pyfme.outcome.design import Origin
from pyfme.outcome.fit import Fit, Retained
from pyfme.outcome.model import CORRECTIONS
from pyfme.outcome.uncertainty.covariance import PARTS, Uncertainty

T = TypeVar("T")
_OF_SUBJECTS = {"subjects", "subject", "rows", "row"}
_WITHHELD = (
    "The fit had a finding about particular subjects ({code}), which was not saved with it. See "
    "its report, or fit again."
)


def retaining(fit: Fit) -> Fit:
    """With all that needs the subjects' curves worked out, so that those can be left out."""
    if not fit.has_subjects:
        return fit

    def other(correction: str) -> Fit:
        own = fit.under(correction)
        return _bare(replace(own, retained=Retained(uncertainty=_for_sensitivity(own.uncertainty))))

    others = [each for each in CORRECTIONS if each != fit.model.correction]
    retained = Retained(
        prediction=fit.prediction_covariance,
        uncertainty=_if_possible(lambda: _pooled(fit.uncertainty)),
        no_effect=_if_possible(lambda: no_effect_test(fit)),
        no_quadratic=_if_possible(lambda: no_quadratic_test(fit)) if fit.family.additive else None,
        corrections=_if_possible(lambda: {each: other(each) for each in others}),
        survival=_if_possible(lambda: retained_survival(fit)),
        spans=_if_possible(lambda: fit.training_spans),
    )
    return replace(fit, retained=retained)


def without_data(fit: Fit) -> Fit:
    """It gives limits, contrasts and tests, but holds no subject's curve, response or label."""
    fit = retaining(fit)
    return _bare(replace(fit, retained=_for_predictions(fit.retained, fit.origin)))


def _for_predictions(retained: Retained, origin: Origin) -> Retained:
    """Limits for a response curve hold point by point, which mostly takes far fewer numbers."""
    if (known := retained.prediction) is None or retained.by_point:
        return retained
    errors, functions = [pooled_roots([x])[0] for x in known.errors], origin.response_functions
    by_point = sum(x.shape[1] ** 2 * functions.shape[1] - x.size for x in errors) < 0
    if by_point:
        errors = [np.dstack([np.linalg.qr(x @ at, "r") for at in functions.T]) for x in errors]
    return replace(retained, prediction=replace(known, errors=tuple(errors)), by_point=by_point)


def _pooled(whole: Uncertainty) -> Uncertainty:
    reported, debiased = map(pooled_covariance, (whole.reported, whole.debiased))
    return replace(whole, reported=reported, debiased=debiased)


def _for_sensitivity(whole: Uncertainty) -> Uncertainty:
    """Under another correction, only contrasts and the covariates' effects are asked for."""
    stacks: dict[str, Any] = {
        part: tuple({SCALARS: own} for own in whole.reported.stacks(SCALARS, (part,)))
        for part in PARTS
    }
    return _pooled(replace(whole, reported=replace(whole.reported, **stacks)))


def _bare(fit: Fit) -> Fit:
    model, levels = fit.model, fit.model.levels
    model = replace(
        model,
        measured={name: _without_curves(each) for name, each in model.measured.items()},
        sampling=None,
        levels=None if levels is None else replace(levels, curves=None, codes=None),
    )
    return replace(fit, model=model, design=None, diagnostics=_unnamed(fit.diagnostics))


def _without_curves(measured: Measured) -> Measured:
    signal = replace(measured.signal, diagnostics=_unnamed(measured.signal.diagnostics))
    return replace(
        measured.without_data(),
        measurement=replace(measured.measurement, signal=signal),
        diagnostics=_unnamed(measured.diagnostics),
    )


def _unnamed(said: tuple[Diagnostic, ...]) -> tuple[Diagnostic, ...]:
    """A finding about particular subjects keeps only its code. Format 1 had only sentences."""
    return tuple(
        Diagnostic(each.code, _WITHHELD, {"code": each.code}, each.level)
        if _OF_SUBJECTS & set(each.numbers) or each.code == "stored"
        else each
        for each in said
    )


def _if_possible(compute: Callable[[], T]) -> T | None:
    """What cannot be worked out must not keep the rest from being stored."""
    try:
        return compute()
    except (ValueError, MemoryError):
        return None
