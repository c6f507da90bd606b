"""What scikit-learn's searches pass on to an estimator."""

from typing import Any

from sklearn.utils.metadata_routing import UNUSED


def requests(*names: str) -> dict[str, Any]:
    """With metadata routing on, these arguments arrive without a call of `set_…_request`."""
    return {"W": UNUSED} | dict.fromkeys(names, True)
