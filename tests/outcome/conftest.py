from types import SimpleNamespace

import numpy as np
import pytest


@pytest.fixture(scope="session")
def rough():
    """Draws Brownian curves on 32 points with a moving average as error, and a known slope."""
    grid = (np.arange(32) + 0.5) / 32

    def draw(n, seed, error=1.0, replicates=None):
        random, slope = np.random.default_rng(seed), 6 * np.sin(2 * np.pi * grid)
        X = np.cumsum(random.normal(0, 0.25, (n, 32)), axis=1)
        shocks = np.cumsum(random.normal(0, 0.4 * error, (replicates or 1, n, 35)), axis=2)
        W = X + shocks[..., 3:] - shocks[..., :32]
        effect = X @ slope / 32
        return SimpleNamespace(
            X=X,
            W=W.swapaxes(0, 1) if replicates else W[0],
            y=effect + random.normal(size=n),
            effect=effect,
            slope=slope,
            grid=grid,
            random=random,
        )

    return draw
