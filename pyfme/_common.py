"""What every layer shares: the array type, the warning class and the machine's limits."""

from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import psutil
from numpy.typing import NDArray
from threadpoolctl import ThreadpoolController

Array = NDArray[Any]


class FitWarning(UserWarning):
    """The fit finished, but something about it should be known before its numbers are used."""


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def one_thread() -> AbstractContextManager[Any]:
    """Run BLAS on one thread: on small matrices, waking the others costs more than the work."""
    return _thread_pools().limit(limits=1, user_api="blas")


def available_memory() -> int:
    """Bytes this process can still take, given the machine, its container and `ulimit`."""
    room = [psutil.virtual_memory().available]
    process = psutil.Process()
    used = process.memory_info()
    container_limit = Path("/sys/fs/cgroup/memory.max")
    if container_limit.exists() and (text := container_limit.read_text().strip()).isdigit():
        room.append(int(text) - used.rss + getattr(used, "shared", 0))
    if hasattr(process, "rlimit"):
        for kind, field in ((psutil.RLIMIT_AS, "vms"), (psutil.RLIMIT_DATA, "data")):
            limit = process.rlimit(kind)[0]
            if limit != psutil.RLIM_INFINITY:
                room.append(limit - getattr(used, field, 0))
    return max(min(room), 0)


def require_memory(n_numbers: float, purpose: str, remedy: str) -> None:
    """Refuse work that needs `n_numbers` doubles at once, if they cannot fit."""
    needed = float(n_numbers) * np.dtype(float).itemsize
    if needed > 2**26 and needed > (available := available_memory()):
        raise MemoryError(
            f"{purpose} needs about {needed / 2**30:.2f} GiB, and "
            f"{available / 2**30:.2f} GiB are free. {remedy}"
        )
