"""Estimators in the stored form: in a pickle, or as bytes of plain data."""

from numbers import Integral
from typing import Any, ClassVar

import pyfme
from pyfme.inference.retention import without_data
from pyfme.messages import refusal
from pyfme.storage import archive, format1, format2
from pyfme.storage.schema import FORMAT, decode, encode

_BASELINES = ("Simex", "SpectralTruncation")


class Stored:
    """Makes an estimator pickle in the stored form."""

    # The fitted attributes that `_publish` makes all others from; None if all are stored.
    _sources: ClassVar[tuple[str, ...] | None] = None

    def _publish(self) -> None:
        """Set the public results."""

    def __getstate__(self) -> dict[str, Any]:
        kept = {
            name: value
            for name, value in vars(self).items()
            if self._sources is None or name in self._sources or not name.endswith("_")
        }
        return {"format": FORMAT, "version": pyfme.__version__, "attributes": encode(kept)["dict"]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > FORMAT:
            raise refusal(
                "newer_format",
                "This fit was stored in format {found}, and this pyfme reads up to {known}. "
                "Upgrade pyfme.",
                found=state["format"],
                known=FORMAT,
            )
        stored = {"dict": state["attributes"]}
        if state["format"] == 1:
            vars(self).update(format1.upgrade(state["attributes"]))
        else:
            vars(self).update(decode(format2.upgrade(stored) if state["format"] == 2 else stored))
        if self._sources and self._sources[0] in vars(self):
            self._publish()


def to_bytes(estimator: Any, with_data: bool = True) -> bytes:
    """Without its data, a regression keeps its limits, contrasts and tests."""
    kept = object.__new__(type(estimator))
    vars(kept).update(vars(estimator))
    # scikit-learn's routing and a generator's state belong to one session, and not to the fit.
    vars(kept).pop("_metadata_request", None)
    if not isinstance(getattr(kept, "random_state", 0), Integral):
        kept.random_state = None
    if not with_data:
        kept.fit_ = without_data(kept.fit_)
    return archive.pack({"type": type(kept).__name__, "state": kept.__getstate__()})


def from_bytes(content: bytes) -> Any:
    tree = archive.unpack(content)
    kind = getattr(pyfme.baselines if tree["type"] in _BASELINES else pyfme, tree["type"], None)
    if not (isinstance(kind, type) and issubclass(kind, Stored)):
        raise ValueError(f"This holds a {tree['type']!r}, which this pyfme lacks. Upgrade pyfme.")
    made = kind.__new__(kind)
    made.__setstate__(tree["state"])
    return made
