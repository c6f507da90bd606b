"""What scikit-learn's searches pass on to an estimator."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from sklearn.utils.metadata_routing import UNUSED

from pyfme.messages import diagnostic_of

_ABSENT = ("absent_covariates", "absent_levels", "absent_exposure")
_ADVICE = (
    "scikit-learn's cross-validation passes these to score only with metadata routing: call "
    "sklearn.set_config(enable_metadata_routing=True), and leave scoring out, since its own "
    "scorers never pass them. pyfme.compare needs neither."
)


def requests(*names: str) -> dict[str, Any]:
    """With metadata routing on, these arguments arrive without a call of `set_…_request`."""
    return {"W": UNUSED} | dict.fromkeys(names, True)


@contextmanager
def advising_routing(in_message: bool) -> Iterator[None]:
    """Where an argument of the fit is absent, name the likely cause in a search.

    Outside the message, the advice shows in a traceback but does not reach R or the command.
    """
    try:
        yield
    except ValueError as error:
        if (found := diagnostic_of(error)).code not in _ABSENT:
            raise
        if in_message:
            raise ValueError(replace(found, template=f"{found.template} {_ADVICE}")) from None
        error.add_note(_ADVICE)
        raise
