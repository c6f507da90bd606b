"""Score tests on the response: is it related to the curves at all, and is it linear in them?

An effect may rest on a curve's mean, on its first component or on its twentieth. So the test of no
effect tries the mean and the first 1, 2, 4, … principal components of the curves as measured, and
pays for the choice. It needs no correction: without an effect, error has nothing to attenuate.
"""

from dataclasses import replace

import numpy as np

from pyfme._common import Array, one_thread
from pyfme.inference.wald import terms_test
from pyfme.measurement.scores import Scores
from pyfme.outcome.families import Gaussian
from pyfme.outcome.fit import Fit
from pyfme.outcome.joint import joined
from pyfme.outcome.levels import members, of_own_level
from pyfme.outcome.pilot import leading
from pyfme.outcome.quadratic import tested_products
from pyfme.outcome.score_test import most_tested, score_test
from pyfme.sampling.mean_zero import HypothesisTest, whitened

_COMPONENTS = (1, 2, 4, 8, 16, 32)
# No test has more than one column for this many rows.
_ROWS_A_COLUMN = 4


def _scores(fit: Fit) -> Scores:
    """No more components than the sample can tell apart."""
    design, curves = fit.fitted_design(), fit.model.fitted_curves()
    most = len(design) if fit.model.slope_prior == "components" else most_tested(design)
    parts = [
        leading(each.scores_of(curves[name], True), most).take(design.rows)
        for name, each in fit.model.measured.items()
    ]
    return joined(of_own_level(parts, design.fixed, fit.model.membership))


def _mean_and_components(fit: Fit, name: str) -> Array:
    """For the subjects in the regression: a curve's mean, then its principal scores."""
    design, curves = fit.fitted_design(), fit.model.fitted_curves()[name]
    measured, grid = fit.model.measured[name], fit.model.signals[name].grid
    functions = fit.model.offered_splits[name].functions
    assert functions is not None
    values = measured.coordinates_of(curves, functions)
    if values is None:
        values, functions = measured.scores_of(curves).values, measured.signal.eigenfunctions
    values = values[design.rows]
    centred = (values - np.average(values, 0, design.weights)) * np.sqrt(design.weights)[:, None]
    with one_thread():
        sizes, axes = np.linalg.eigh(centred.T @ centred)
    axes = axes[:, sizes > 1e-13 * sizes[-1]][:, ::-1][:, : _COMPONENTS[-1]]
    return values @ np.column_stack([functions @ grid.weights, axes])


def no_effect_test(fit: Fit, curve: str | None = None) -> HypothesisTest:
    """Of all curves together, or of one given the others."""
    if curve is not None:
        name = fit.layout.name_of(curve)
        if len(fit.slopes) > 1:
            return terms_test(fit, [name])
    if fit.retained.no_effect is not None:
        return fit.retained.no_effect
    design, model = fit.fitted_design(), fit.model
    one = len(fit.slopes) == 1 or fit.layout.of_levels
    hypothesis = "The curve has no effect" if one else "No curve has an effect"
    if model.slope_prior == "components":
        scores = _scores(fit)
        tested = np.hstack([scores.values, *fit.family.tested_features(lambda: scores)])
        test = score_test(hypothesis, fit.family, tested, design)
        return replace(test, p_value=min(1.0, fit.looks * test.p_value))
    blocks = [_mean_and_components(fit, name) for name in fit.slopes]
    if model.membership is not None:
        inside = members(design.fixed, model.membership)
        blocks = [block * own[:, None] for block, own in zip(blocks, inside, strict=True)]
    order = np.concatenate([np.arange(block.shape[1]) for block in blocks])
    most = min(order.max(), max(len(design) // (_ROWS_A_COLUMN * len(blocks)), 1))
    counts = sorted({min(count, most) for count in _COMPONENTS})
    subsets = [np.flatnonzero(order == 0)]
    subsets += [np.flatnonzero((order > 0) & (order <= count)) for count in counts]
    for more in fit.family.tested_features(lambda: _scores(fit)):
        subsets.append(sum(block.shape[1] for block in blocks) + np.arange(more.shape[1]))
        blocks.append(more)
    return score_test(hypothesis, fit.family, np.hstack(blocks), design, subsets)


def no_quadratic_test(fit: Fit) -> HypothesisTest:
    if fit.retained.no_quadratic is not None:
        return fit.retained.no_quadratic
    scores, design = _scores(fit), fit.fitted_design()
    linear = replace(design, fixed=np.hstack([design.fixed, whitened(scores.values)]))
    return score_test("There is no quadratic term", Gaussian(), tested_products(scores), linear)
