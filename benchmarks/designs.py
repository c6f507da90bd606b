"""The simulated designs: the paper's, and others that break its assumptions."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from pyfme import Curves
from pyfme._common import Array
from pyfme.datasets import simulate


@dataclass(frozen=True)
class Draw:
    W: Curves
    y: Array
    coef: Array
    scores: Array
    eigenfunctions: Array

    def error_of(self, estimate: Array) -> float:
        """The integrated squared error of a slope."""
        return float((estimate - self.coef) ** 2 @ self.W.weights)

    @property
    def oracle_rank(self) -> int:
        """The last component that the slope uses."""
        used = np.abs(self.eigenfunctions @ (self.coef * self.W.weights)) > 1e-8
        return int(np.flatnonzero(used).max()) + 1

    def oracle(self) -> Array:
        """Least squares on the true scores."""
        rank = self.oracle_rank
        scores = self.scores[:, :rank] - self.scores[:, :rank].mean(axis=0)
        return np.linalg.lstsq(scores, self.y, rcond=None)[0] @ self.eigenfunctions[:rank]


@dataclass(frozen=True)
class PaperDesign:
    model: str
    error: str = "triangular"
    bandwidth: float = 0.05
    n: int = 100
    strength: float = 1.0

    @property
    def name(self) -> str:
        errors = {"triangular": f"δ = {self.bandwidth}", "iid": "i.i.d."}
        strength = f" × {self.strength:g}" * (self.strength != 1)
        return f"{self.model}, {errors.get(self.error, 'moving average')}{strength}, n = {self.n}"

    def draw(self, seed: int) -> Draw:
        data = simulate(
            self.model,
            self.n,
            error=self.error,
            bandwidth=self.bandwidth,
            error_strength=self.strength,
            random_state=seed,
        )
        return Draw(data.W, data.y, data.coef, data.scores, data.eigenfunctions)


@dataclass(frozen=True)
class HardDesign:
    """Eigenvalues from 1.5 to 0.3 on cosines or bumps, under an error of the given variance."""

    name: str
    rank: int = 4
    n: int = 100
    n_points: int = 100
    error: str = "average"
    variance: float = 0.5
    skewed: bool = False
    heavy: bool = False
    mean: float = 0.0
    bumps: bool = False
    uneven: bool = False

    def draw(self, seed: int) -> Draw:
        random = np.random.default_rng(seed)
        t = (np.arange(self.n_points) + 0.5) / self.n_points
        t = t**1.7 if self.uneven else t
        weights = Curves(t, t, (0, 1)).weights
        order = np.arange(self.rank)[:, None]
        centres = (order + 0.5) / self.rank
        shapes = np.exp(-(((t - centres) / 0.2) ** 2)) if self.bumps else np.cos(np.pi * order * t)
        functions = np.linalg.qr((shapes * np.sqrt(weights)).T)[0].T / np.sqrt(weights)
        size = (self.n, self.rank)
        scores = random.exponential(size=size) - 1 if self.skewed else random.normal(size=size)
        scores = scores * np.sqrt(np.linspace(1.5, 0.3, self.rank))
        slope = np.array([1.0, -1.5, 1.0, 0.7, -1.0, 0.5, 1.0, -0.5])[: self.rank]
        values = self.mean * (2 + np.sin(5 * t)) + scores @ functions + self._error(random)
        y = self.mean + scores @ slope + random.normal(size=self.n)
        return Draw(Curves(values, t, (0, 1)), y, slope @ functions, scores, functions)

    def _error(self, random: np.random.Generator) -> Array:
        size = (self.n, self.n_points + 200)
        shocks = random.standard_t(3, size) / np.sqrt(3) if self.heavy else random.normal(size=size)
        window = max(2, round(0.06 * self.n_points))
        forward, backward = {
            "white": ([1.0], [1.0]),
            "average": ([window**-0.5] * window, [1.0]),
            "negative": ([0.8, -0.6], [1.0]),
            "autoregressive": ([0.8], [1.0, -0.6]),
            "slow": ([0.6], [1.0, -0.8]),
        }[self.error]
        return np.sqrt(self.variance) * lfilter(forward, backward, shocks)[:, 200:]


Design = PaperDesign | HardDesign

_ERRORS = (("triangular", 0.05), ("triangular", 0.1), ("iid", 0.05))
PAPER = [PaperDesign(model, *error) for model in ("M1", "M2", "M3") for error in _ERRORS]
STRONG = [
    design
    for model in ("M1", "M3")
    for design in (
        PaperDesign(model, "triangular", 0.05, 1000, 10),
        PaperDesign(model, "triangular", 0.1, 1000, 10),
        PaperDesign(model, "moving_average", 0.05, 1000),
    )
]
TRAILING = [
    PaperDesign(model, *error, n)
    for model in ("M4", "M5", "M6")
    for n in (100, 1000)
    for error in _ERRORS
]
HARD = [
    HardDesign("skewed scores", skewed=True),
    HardDesign("heavy-tailed error", heavy=True),
    HardDesign("heavy-tailed white error", heavy=True, error="white"),
    HardDesign("autoregressive error, 0.6", error="autoregressive"),
    HardDesign("autoregressive error, 0.8", error="slow"),
    HardDesign("autoregressive error, 0.8, n = 1000", error="slow", n=1000),
    HardDesign("negatively correlated error", error="negative"),
    HardDesign("no error", variance=0.0),
    HardDesign("almost no error", variance=1e-4),
    HardDesign("rank 1", rank=1),
    HardDesign("rank 2", rank=2),
    HardDesign("rank 6, bumps", rank=6, bumps=True),
    HardDesign("rank 8", rank=8),
    HardDesign("rank 8, n = 400", rank=8, n=400),
    HardDesign("n = 30", n=30, rank=3),
    HardDesign("n = 50", n=50),
    HardDesign("L = 15", n_points=15, rank=3),
    HardDesign("L = 30", n_points=30),
    HardDesign("L = 500", n_points=500),
    HardDesign("L = 500, white error", n_points=500, error="white"),
    HardDesign("large means", mean=1e4),
    HardDesign("uneven grid", uneven=True),
]
SMALL = [
    HardDesign(f"n = {n}, error variance {variance:g}", rank=1, n=n, variance=variance)
    for n in (30, 40)
    for variance in (0.5, 2.0)
]
