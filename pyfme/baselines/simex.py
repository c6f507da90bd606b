"""Simulation and extrapolation, for error that is uncorrelated along the curve."""

from numbers import Integral, Real
from typing import Any

import numpy as np
from sklearn.utils import check_random_state
from sklearn.utils._param_validation import Interval, StrOptions

from pyfme._common import Array
from pyfme.baselines.base import LinearBaseline
from pyfme.baselines.truncation import SpectralTruncation, leading_directions
from pyfme.curves.container import Curves
from pyfme.curves.grid import Grid

_ADDED_ERROR = np.array([0.0, 0.5, 1.0, 1.5, 2.0])


class Simex(LinearBaseline):
    """Add white noise to the curves, watch the truncation slope move, and extrapolate to none.

    Parameters
    ----------
    extrapolation : {"linear", "quadratic"}, default "linear"
    rank : int or "cv", default "cv"
        As in `SpectralTruncation`; it is chosen once, on the curves as observed.
    error_variance : float, optional
        The variance of the error. By default it is estimated from how far each point lies from
        the line through its neighbours, which assumes that the error is uncorrelated.
    n_simulations : int, default 50
        Noisy copies at each of 0.5, 1, 1.5 and 2 times the error variance.
    random_state : int, default 0

    Attributes
    ----------
    coef_, intercept_, rank_
        As in `SpectralTruncation`.
    error_variance_ : float

    References
    ----------
    Cook and Stefanski (1994), Journal of the American Statistical Association 89, 1314-1328.

    Examples
    --------
    >>> import pyfme
    >>> data = pyfme.datasets.simulate(n_points=20)
    >>> model = pyfme.baselines.Simex(rank=3, n_simulations=5).fit(data.W, data.y)
    >>> model.error_variance_ > 0
    True
    """

    _parameter_constraints: dict[str, Any] = {  # noqa: RUF012
        "extrapolation": [StrOptions({"linear", "quadratic"})],
        "rank": SpectralTruncation._parameter_constraints["rank"],
        "error_variance": [Interval(Real, 0, None, closed="left"), None],
        "n_simulations": [Interval(Integral, 1, None, closed="left")],
        "random_state": ["random_state"],
    }

    def __init__(
        self,
        extrapolation: str = "linear",
        *,
        rank: int | str = "cv",
        error_variance: float | None = None,
        n_simulations: int = 50,
        random_state: Any = 0,
    ) -> None:
        self.extrapolation = extrapolation
        self.rank = rank
        self.error_variance = error_variance
        self.n_simulations = n_simulations
        self.random_state = random_state

    def _fit_slope(self, curves: Curves, response: Array, response_grid: Grid | None) -> Array:
        naive = SpectralTruncation(self.rank, random_state=self.random_state)
        slopes = [naive._fit_slope(curves, response, response_grid)]
        self.rank_ = naive.rank_
        values = curves.values - curves.values.mean(axis=0)
        self.error_variance_ = (
            _white_noise_variance(values, curves.grid)
            if self.error_variance is None
            else float(self.error_variance)
        )
        random, root = check_random_state(self.random_state), np.sqrt(curves.weights)
        for multiple in _ADDED_ERROR[1:]:
            total = np.zeros_like(slopes[0])
            for _ in range(self.n_simulations):
                noise = random.normal(0, np.sqrt(multiple * self.error_variance_), values.shape)
                noisier = (values + noise - noise.mean(axis=0)) * root
                directions, inverse = leading_directions(noisier, self.rank_)
                total += (response.T @ (noisier @ directions) * inverse) @ directions.T / root
            slopes.append(total / self.n_simulations)
        terms = 2 if self.extrapolation == "linear" else 3
        # No error at all is an added error of −1.
        at_no_error = np.vander([-1.0], terms) @ np.linalg.pinv(np.vander(_ADDED_ERROR, terms))
        return np.tensordot(at_no_error[0], np.array(slopes), axes=1)


def _white_noise_variance(centred: Array, points: Array) -> float:
    if len(points) < 3:
        raise ValueError(
            f"Curves of {len(points)} points are too short to estimate the error variance from. "
            "Pass error_variance."
        )
    before = (points[2:] - points[1:-1]) / (points[2:] - points[:-2])
    off_line = before * centred[:, :-2] + (1 - before) * centred[:, 2:] - centred[:, 1:-1]
    return float(np.mean(off_line.var(axis=0, ddof=1) / (1 + before**2 + (1 - before) ** 2)))
