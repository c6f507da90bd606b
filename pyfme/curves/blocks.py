"""Passes over the rows of an array that may be far larger than memory."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np

from pyfme._common import Array

Result = TypeVar("Result")

# Numbers in one block: small enough that its centred copy stays in the processor's cache.
BLOCK_SIZE = 2**19


def is_dask(values: Any) -> bool:
    return type(values).__module__.startswith("dask.array")


def is_matrix(store: Any) -> bool:
    """Whether a store is an array itself. The others stand for one, and answer for themselves."""
    return isinstance(store, np.ndarray) or is_dask(store)


def unmasked(values: Any) -> Any:
    """A Dask array with NaN for what its chunks mask, since `np.asarray` drops a mask."""
    from dask.array import ma, utils

    masked = np.ma.isMA(utils.meta_from_array(values))
    return ma.filled(values.astype(float), np.nan) if masked else values


def map_blocks(
    function: Callable[..., Result],
    values: Any,
    block_size: int = BLOCK_SIZE,
    beside: Sequence[Array | None] = (),
) -> Iterator[Result]:
    """Yield `function(block)` for consecutive blocks of rows, as float64, in order.

    The same rows of each array in `beside` are further arguments; None is passed as it is.
    `function` must not write to its block. On a Dask array it runs on the workers, a few chunks
    at a time, and only its results come back.
    """

    def rows_beside(first: int, last: int) -> list[Array | None]:
        return [None if each is None else each[first:last] for each in beside]

    if is_dask(values):
        import dask

        chunks = values.rechunk({1: -1}).to_delayed().ravel()
        edges, wave = np.cumsum([0, *values.chunks[0]]), _dask_wave()
        for first in range(0, len(chunks), wave):
            tasks = [
                dask.delayed(_map_chunk)(
                    function, chunk, block_size, rows_beside(*edges[i : i + 2])
                )
                for i, chunk in enumerate(chunks[first : first + wave], first)
            ]
            for results in dask.compute(*tasks):
                yield from results
        return
    step = max(1, block_size // values.shape[1])
    for first in range(0, values.shape[0], step):
        block = np.asarray(values[first : first + step], dtype=float)
        yield function(block, *rows_beside(first, first + step))


def _map_chunk(*arguments: Any) -> list[Any]:
    return list(map_blocks(*arguments))


def _dask_wave() -> int:
    """How many chunks to have in flight: one for each thread that can work on them."""
    # Importing it takes a second, and without it there can be no client.
    if (distributed := sys.modules.get("distributed")) is not None:
        with suppress(ValueError):
            return max(1, sum(distributed.get_client().nthreads().values()))
    return os.cpu_count() or 1


def stack_blocks(function: Callable[[Array], Array], values: Any) -> Array:
    """Apply a row-by-row `function` to all of `values`."""
    result = np.empty(0)
    first = 0
    for part in map_blocks(function, values):
        if first == 0:
            result = np.empty((values.shape[0], *part.shape[1:]), dtype=part.dtype)
        result[first : first + len(part)] = part
        first += len(part)
    return result


def sum_blocks(
    function: Callable[..., tuple[Array, ...]],
    values: Any,
    block_size: int = BLOCK_SIZE,
    beside: Sequence[Array | None] = (),
) -> list[Array]:
    """Add up each of the arrays that `function` returns for a block."""
    parts = map_blocks(function, values, block_size, beside)
    totals = [np.array(part) for part in next(parts)]
    for more in parts:
        for total, part in zip(totals, more, strict=True):
            total += part
    return totals


def take_rows(values: Any, rows: Array) -> Array:
    return np.asarray(values[rows], dtype=float)
