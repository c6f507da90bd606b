"""The kinds of response. Survival times and the quadratic model have modules beside this one."""

from pyfme.outcome.families.base import Family, pooled_r2, with_offset
from pyfme.outcome.families.binomial import Binomial
from pyfme.outcome.families.gaussian import Gaussian
from pyfme.outcome.families.poisson import Poisson

__all__ = ["Binomial", "Family", "Gaussian", "Poisson", "pooled_r2", "with_offset"]
