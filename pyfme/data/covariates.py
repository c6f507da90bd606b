"""Covariates as numbers: categories coded against their first level, and names kept."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from pyfme._common import Array
from pyfme.messages import Listing, listed, refusal


@dataclass(frozen=True)
class Coding:
    """For each column its name and, if it holds categories, their levels."""

    columns: tuple[str, ...]
    levels: tuple[tuple[Any, ...] | None, ...]

    @classmethod
    def of(cls, table: pd.DataFrame | None) -> "Coding":
        if table is None:
            return cls((), ())
        columns = tuple(map(str, table.columns))
        if len(set(columns)) < len(columns):
            raise ValueError(f"The covariates' names repeat: {list(columns)}. Rename them.")
        return cls(columns, tuple(_levels(column, str(name)) for name, column in table.items()))

    @property
    def names(self) -> list[str]:
        return [
            name
            for column, levels in zip(self.columns, self.levels, strict=True)
            for name in ([column] if levels is None else [f"{column}[{x}]" for x in levels[1:]])
        ]

    @property
    def places(self) -> dict[str, Array]:
        """Where each column, and each coded name, stands among `names`."""
        ends = np.cumsum([0, *(1 if each is None else len(each) - 1 for each in self.levels)])
        whole = dict(zip(self.columns, map(np.arange, ends, ends[1:]), strict=False))
        return whole | {name: np.array([place]) for place, name in enumerate(self.names)}

    def numbers(self, table: pd.DataFrame | None, n: int) -> Array:
        """(n, q), in the order of `names`."""
        table = self._matched(table)
        coded = [np.empty((n, 0))]
        for name, levels in zip(self.columns, self.levels, strict=True):
            column = table[name]
            if (missing := np.flatnonzero(column.isna())).size:
                raise refusal(
                    "missing_covariate",
                    "The covariate {covariate!r} is missing for {count} subjects: {subjects}. "
                    "Missing covariates are not supported: leave those subjects out, or impute "
                    "the values first.",
                    covariate=name,
                    count=missing.size,
                    subjects=Listing(column.index[missing].tolist()),
                )
            coded.append(_numeric(column) if levels is None else _indicators(column, levels))
        return np.hstack(coded)

    def _matched(self, table: pd.DataFrame | None) -> pd.DataFrame:
        given = [] if table is None else [str(name) for name in table.columns]
        if given and not self.columns:
            raise ValueError("The model was fitted without covariates. Leave them out.")
        table = pd.DataFrame() if table is None else table
        unnamed = [f"x{place}" for place in range(len(self.columns))]
        if given == unnamed and not set(self.columns) <= set(given):
            given = list(self.columns)
        if absent := [name for name in self.columns if name not in given]:
            raise refusal(
                "absent_covariates",
                "The model was fitted with the covariates {covariates:20}, and lacks {absent:20} "
                "here. Pass them all as {option:covariates}.",
                covariates=Listing(self.columns),
                absent=Listing(absent),
            )
        return table.set_axis(given, axis=1)


def _levels(column: pd.Series, name: str) -> tuple[Any, ...] | None:
    column = column.dropna().infer_objects()
    if isinstance(column.dtype, pd.CategoricalDtype):
        levels = column.cat.remove_unused_categories().cat.categories.tolist()
    elif types.is_numeric_dtype(column):
        return None
    elif not all(isinstance(value, str) for value in column):
        raise refusal(
            "mixed_covariate",
            "The covariate {covariate!r} holds dates, or mixes text with numbers. Convert it to "
            "numbers, or to categories with {name:astype('category')}.",
            covariate=name,
        )
    else:
        levels = sorted(set(column))
        numeric = pd.to_numeric(pd.Series(levels).str.replace(",", "."), errors="coerce").notna()
        if numeric.sum() > 5 and numeric.mean() > 0.5:
            raise refusal(
                "numbers_as_text",
                "The covariate {covariate!r} holds numbers as text, such as {value!r}. Convert it "
                "with {name:pandas.to_numeric}, or if they are categories with "
                "{name:astype('category')}.",
                covariate=name,
                value=levels[0],
            )
    if len(levels) < 2:
        raise ValueError(f"The covariate {name!r} is the same for every subject. Leave it out.")
    return tuple(levels)


def _numeric(column: pd.Series) -> Array:
    if not types.is_numeric_dtype(column.infer_objects()) or types.is_complex_dtype(column):
        raise ValueError(f"The covariate {column.name!r} must hold real numbers, as in the fit.")
    values = column.to_numpy(dtype=float)
    if np.isinf(values).any():
        raise ValueError(f"The covariate {column.name!r} holds infinite values. Correct them.")
    return values[:, None]


def _indicators(column: pd.Series, levels: tuple[Any, ...]) -> Array:
    codes = pd.Index(levels, dtype=object).get_indexer(pd.Index(column.astype(object)))
    if (codes < 0).any():
        unseen = listed([column.iloc[np.argmin(codes)]])
        raise ValueError(
            f"The covariate {column.name!r} has the category {unseen}, "
            f"which the fit has not seen. Its categories are {list(levels)}."
        )
    return (codes[:, None] == np.arange(1, len(levels))).astype(float)


def standardisation(numbers: Array, names: list[str]) -> tuple[Array, Array]:
    """The mean and scale of coded covariates, none of which may follow from the others."""
    if len(numbers) < len(names) + 4:
        raise refusal(
            "too_few_for_covariates",
            "Found {count} sample(s) with a response, too few for a slope and {columns} covariate "
            "columns. Pass more subjects, or fewer covariates; a column of subject names is no "
            "covariate.",
            count=len(numbers),
            columns=len(names),
        )
    mean, scale = numbers.mean(axis=0), numbers.std(axis=0)
    for name, constant in zip(names, scale <= 1e-13 * np.abs(mean), strict=True):
        if constant:
            raise ValueError(f"The covariate {name!r} is the same for every subject. Leave it out.")
    if names:
        new = np.abs(np.diag(np.linalg.qr((numbers - mean) / scale, mode="r")))
        if (repeats := new < 1e-6 * np.sqrt(len(numbers))).any():
            raise ValueError(
                f"The covariate {names[int(np.argmax(repeats))]!r} is a linear combination of "
                "those before it. Leave it out."
            )
    return mean, scale
