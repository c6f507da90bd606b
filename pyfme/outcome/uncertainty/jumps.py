"""The bias that smoothing makes where the slope jumps.

A slope with ν effective parameters resolves nothing finer than h = 1 / ν of the domain. A jump then
shows as the steepest stretch of the estimate, and the slope at t may lie anywhere within the rise

    r(t) = |β(t + h/2) − β(t − h/2)|,

which has the standard deviation r / √12. Smooth priors do not allow for that. The weight
(r / max r)^k confines it to the stretches that are about as steep as the steepest. A contrast keeps
the part of this bias that its debiasing does not undo.
"""

import numpy as np

from pyfme._common import Array
from pyfme.constants import JUMP_FOCUS
from pyfme.curves.grid import Grid

# Where a jump lies is independent between stretches of this share of the domain.
_CELLS = 20


def jump_errors(slope: Array, grid: Grid, n_parameters: float, probability: float) -> Array:
    """A root (t, L). `probability` is that of the slope's not being confined to a span."""
    reach, period = 0.5 / max(n_parameters, 1), 1 if grid.periodic else None
    before, after = (
        np.interp(grid.unit + x, grid.unit, slope, period=period) for x in (-reach, reach)
    )
    rise = np.abs(after - before)
    size = rise * (rise / max(rise.max(), np.finfo(float).tiny)) ** JUMP_FOCUS
    tents = np.maximum(1 - np.abs(_CELLS * grid.unit - np.arange(_CELLS + 1)[:, None]), 0)
    return np.sqrt(probability * tents / 12) * size
