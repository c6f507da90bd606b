"""Running draws in parallel, and printing their results."""

import argparse
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from tqdm.auto import tqdm

from pyfme import FitWarning
from pyfme._common import one_thread


def parser(description: str | None, draws: int) -> argparse.ArgumentParser:
    found = argparse.ArgumentParser(description=description)
    found.add_argument("--draws", type=int, default=draws, help="a cell (default %(default)s)")
    found.add_argument("--jobs", type=int, default=-1, help="joblib's workers (default: all)")
    return found


def run(
    function: Callable[..., list[dict[str, Any]]], tasks: Iterable[tuple[Any, ...]], jobs: int
) -> pd.DataFrame:
    """A table of the rows that `function` returns for each task."""
    tasks = list(tasks)
    running = Parallel(jobs, return_as="generator")(delayed(quietly)(function, t) for t in tasks)
    bar = tqdm(running, total=len(tasks), desc=function.__name__, disable=None)
    return pd.DataFrame([row for rows in bar for row in rows])


def quietly(function: Callable[..., Any], task: tuple[Any, ...]) -> Any:
    with warnings.catch_warnings(), one_thread():
        warnings.simplefilter("ignore", FitWarning)
        return function(*task)


def coverage(model: Any, truth: Any, **which: Any) -> dict[str, float]:
    """Whether the 95% confidence bands hold the truth, and their mean widths."""
    row = {}
    for name, simultaneous in (("pointwise", False), ("simultaneous", True)):
        lower, upper = model.conf_band(simultaneous=simultaneous, **which)
        inside = (lower <= truth) & (truth <= upper)
        row[name] = float(inside.all() if simultaneous else inside.mean())
        row[f"{name} width"] = float(np.mean(upper - lower))
    return row


def geometric_mean(values: Any) -> float:
    return float(np.exp(np.mean(np.log(values))))


def show(title: str, table: pd.DataFrame) -> None:
    """Print a table in Markdown."""

    def cell(value: Any) -> str:
        if not isinstance(value, float):
            return str(value)
        return "" if np.isnan(value) else f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"

    table = table.reset_index()
    rows = [list(table.columns), ["---"] * table.shape[1], *table.itertuples(index=False)]
    print(f"\n### {title}\n")
    print("\n".join(f"| {' | '.join(map(cell, row))} |" for row in rows), flush=True)
