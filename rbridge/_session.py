"""The embedded R: started on first use, and called with data, never with pasted text.

Only rpy2's low-level interface is used, so the user's own rpy2 converters have no effect here.
"""

import os
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Mapping
from functools import cache, wraps
from numbers import Real
from typing import Any, ParamSpec, TypeVar

import numpy as np

from pyfme._common import FitWarning
from rbridge import _cxx_runtime
from rbridge import _installation as installation
from rbridge._serialized import Node, parse

# Runs `f` on a fixed seed, since fdapace draws folds at random, then gives the user's seed back.
GUARD = """function(f, arguments) {
  seed <- globalenv()$.Random.seed
  on.exit(
    if (is.null(seed)) rm(".Random.seed", envir = globalenv())
    else assign(".Random.seed", seed, envir = globalenv())
  )
  set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  notes <- failure <- character()
  note <- function(restart) function(condition) {
    notes <<- c(notes, conditionMessage(condition))
    invokeRestart(restart)
  }
  value <- tryCatch(
    withCallingHandlers(
      do.call(f, arguments, quote = TRUE),
      warning = note("muffleWarning"), message = note("muffleMessage")
    ),
    error = function(condition) failure <<- conditionMessage(condition)
  )
  list(value, unique(notes), failure)
}"""
# Why a package does not load, or "" if it does.
LOAD = """function(name) {
  tryCatch({suppressMessages(suppressWarnings(loadNamespace(name))); ""}, error = conditionMessage)
}"""
_LIBRARY_PATH = "LD_LIBRARY_PATH"
_TURN = threading.RLock()
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


def in_turn(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """R has one thread, so Python's take turns.

    Freeing an R object calls R too. So this goes around all the life of one, not around a call.
    """

    @wraps(function)
    def alone(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        with _TURN:
            try:
                return function(*arguments, **options)
            except Exception as error:
                traceback.clear_frames(error.__traceback__)
                raise

    return alone


@cache
def interface() -> Any:
    """`rpy2.rinterface`, with R running."""
    libraries = os.environ.get(_LIBRARY_PATH)
    try:
        from rpy2 import rinterface

        rinterface.initr()
    except Exception as error:  # rpy2 reports a missing or unfit R with many types of error
        r = installation.r_version()
        if r is None:
            raise ImportError(installation.r_remedy()) from error
        raise ImportError(_cxx_runtime.remedy() or installation.rpy2_remedy(r)) from error
    finally:
        # rpy2 puts the system's libraries first. That no longer affects this process, but it can
        # give joblib's and Dask's workers the library of another Python.
        os.environ.pop(_LIBRARY_PATH, None)
        os.environ.update({} if libraries is None else {_LIBRARY_PATH: libraries})
    return rinterface


@cache
def _function(code: str) -> Any:
    r = interface()
    # Not in the global environment, where the user's variables could mask base functions.
    return r.baseenv["eval"](r.parse(code), r.baseenv)


def call(package: str, code: str, *arguments: Any) -> Any:
    """Call the R function that `code` defines. R's warnings and messages become FitWarnings."""
    if cause := _function(LOAD)(package)[0]:
        alone = installation.package_version(package)
        raise ImportError(
            installation.clash_remedy(package, cause)
            if alone
            else installation.package_remedy(package)
        )
    packed = interface().ListSexpVector([to_r(argument) for argument in arguments])
    value, notes, failure = _function(GUARD)(_function(code), packed)
    for note in notes:
        warnings.warn(f"{package}: {note.strip()}", FitWarning, stacklevel=4)
    if len(failure):
        raise ValueError(f"{package} stopped: {failure[0].strip()}")
    return value


def is_r_object(data: Any) -> bool:
    # Whoever holds an R object has imported rpy2 already. Another thread may be halfway through.
    return isinstance(data, getattr(sys.modules.get("rpy2.rinterface"), "Sexp", ()))


@in_turn
def from_r(data: Any) -> Node:
    """A copy of a live R object, by way of the same reader as for files."""
    # Version 2 writes every vector out in full; version 3 has compact forms that packages extend.
    return parse(to_bytes(_function("function(x) serialize(x, NULL, version = 2)")(data)))


def to_bytes(raw: Any) -> bytes:
    return np.asarray(raw).tobytes()


def to_r(value: Any) -> Any:
    """A dict as a named list, numbers as doubles, and a sequence as a vector if it can be one."""
    r = interface()
    if value is None:
        return r.NULL
    if is_r_object(value):
        return value
    if isinstance(value, bytes):
        return r.ByteSexpVector.from_memoryview(memoryview(value))
    if isinstance(value, Mapping):
        entries = r.ListSexpVector([to_r(entry) for entry in value.values()])
        return r.baseenv["names<-"](entries, r.StrSexpVector([str(name) for name in value]))
    if isinstance(value, list | tuple) and not any(
        all(isinstance(entry, kind) for entry in value) for kind in (Real, str)
    ):
        return r.ListSexpVector([to_r(entry) for entry in value])
    array = np.asarray(value)
    flat = array.ravel(order="F")
    if array.dtype.kind == "U":
        vector = r.StrSexpVector(flat.tolist())
    elif array.dtype.kind == "b":
        vector = r.BoolSexpVector(flat.tolist())
    elif array.dtype.kind in "fiu":
        vector = r.FloatSexpVector.from_memoryview(flat.astype(float).data)
    else:
        raise TypeError(f"Cannot pass {value!r} to R. Use numbers, text, arrays, lists or dicts.")
    return vector if array.ndim < 2 else r.baseenv["dim<-"](vector, r.IntSexpVector(array.shape))
