"""Numbers such as -999, which a file may mean as missing."""

from ast import literal_eval
from collections.abc import Callable
from typing import Any

import numpy as np

from pyfme._common import Array
from pyfme.io.files.options import Options
from pyfme.io.suspects import missing_codes
from pyfme.messages import Diagnostic, Listing, refusal


def code_fault(
    values: Array,
    whose: Callable[[tuple[Array, ...]], Any],
    options: Options,
    place: Callable[..., str] | None = None,
) -> Diagnostic | None:
    """`whose` gives the subjects at some indices of `values`, and `place` one cell's place."""
    if options.missing is False or not (codes := missing_codes(values)):
        return None
    found = np.nonzero(np.isin(values, codes))
    places = [place(*at) for at in zip(*(part[:4] for part in found), strict=True)] if place else []
    # As the user would type them: -999, and -99.9 also where single precision has blurred it.
    codes = [
        code if abs(code) > 1e9 else literal_eval(f"{code:.9g}" if code % 1 == 0 else f"{code:.7g}")
        for code in codes
    ]
    return refusal(
        "missing_code",
        "Some values lie far from all others, and may be codes for a missing value: {shown}. They "
        "stand in {count} of the cells{places}, and belong to {subjects:10}. If they are missing, "
        "pass {option:missing={codes!r}}; if they are measurements, pass {option:missing=False}.",
        shown=Listing(codes),
        count=len(found[0]),
        subjects=Listing(dict.fromkeys(whose(found))),
        places=f", as in {'; '.join(places)}" if places else "",
        codes=[*options.codes, *codes],
    ).args[0]
