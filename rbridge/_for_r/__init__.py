"""The Python half of the R package in `rbridge/r`.

Only bytes cross reticulate, in R's own serialisation format. Its conversions differ between
versions, and those of Debian's reticulate 1.28 fail beside NumPy 2.
"""

import traceback
import warnings
from collections.abc import Sequence
from typing import Any

from rbridge._for_r.actions import ACTIONS, stored_fit
from rbridge._for_r.wording import R
from rbridge._for_r.writing import serialize
from rbridge._objects import plain
from rbridge._serialized import parse

# Raised, here and in R/python.R, when a request or a reply changes its shape.
PROTOCOL = 3
_FOR_DEVELOPERS = (DeprecationWarning, PendingDeprecationWarning, ImportWarning, ResourceWarning)


def handle(protocol: int, action: str, request: bytearray, fits: Sequence[bytearray]) -> bytearray:
    """Run one action on stored fits. The reply holds its value or error, and its warnings."""
    reply: dict[str, Any] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            if protocol != PROTOCOL:
                raise ValueError(
                    "The R package pyfme and the Python package pyfme-regression are of different "
                    "versions. Install both from the same checkout."
                )
            arguments = plain(parse(bytes(request))) or {}
            reply["value"] = ACTIONS[action](*(stored_fit(bytes(fit)) for fit in fits), **arguments)
        except Exception as error:
            expected = isinstance(error, ValueError | TypeError | MemoryError)
            cause = "" if expected else f"Python raised {type(error).__name__}: "
            reply = {"error": cause + R.say(error), "traceback": traceback.format_exc()}
    heard = (each for each in caught if not issubclass(each.category, _FOR_DEVELOPERS))
    reply["warnings"] = list(dict.fromkeys(R.say(each.message) for each in heard))
    return bytearray(serialize(reply))
