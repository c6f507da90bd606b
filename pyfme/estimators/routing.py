"""What scikit-learn's searches pass on to an estimator."""

import inspect
from typing import Any

import sklearn
from sklearn.utils.metadata_routing import UNUSED


def requests(*names: str) -> dict[str, Any]:
    """With metadata routing on, these arguments arrive without a call of `set_…_request`."""
    return {"W": UNUSED} | dict.fromkeys(names, True)


def refuse_blind_scoring(needed: list[str]) -> None:
    """Stop a cross-validation whose scorer will not be given these arguments.

    scikit-learn turns any error in scoring into NaN, but reports it if all fits fail. So the
    fit must look up who is going to score it.
    """
    frame = inspect.currentframe() if needed else None
    while frame is not None and frame.f_code.co_name != "_fit_and_score":
        frame = frame.f_back
    if frame is None or not frame.f_globals.get("__name__", "").startswith("sklearn."):
        return
    scorer, routed = frame.f_locals.get("scorer"), sklearn.get_config()["enable_metadata_routing"]
    kinds = {type(each).__name__ for each in getattr(scorer, "_scorers", {0: scorer}).values()}
    if "_Scorer" in kinds or ("_PassthroughScorer" in kinds and not routed):
        raise ValueError(
            f"scikit-learn would score this fit without its {' and '.join(needed)}. Call "
            "sklearn.set_config(enable_metadata_routing=True) first, and leave scoring= at its "
            "default; or use pyfme.compare."
        )
