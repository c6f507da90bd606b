"""The `Curves` type."""

import copy
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from pyfme._common import Array, require_memory
from pyfme.curves.blocks import is_matrix
from pyfme.curves.checks import checked_grid, checked_labels, checked_values, sorted_columns
from pyfme.curves.sparse import Observations

_FORMAT_1_NAMES = {"_values": "store", "_grid": "axis", "_rows": "taken_rows"} | {
    f"_{name}": name for name in ("grid_given", "reordered", "column_names", "numbered")
}


class Curves:
    """Curves measured on a common grid.

    Parameters
    ----------
    values : array of shape (n, L)
        One curve a row, with NaN where a value is missing. A 1-D array is one curve. Large
        arrays, `np.memmap` and Dask arrays are read in blocks and are not copied.
    grid : array of shape (L,), optional
        Where each column was measured; it may be uneven. An unsorted grid is sorted, with its
        columns. The default is the midpoints of L equal cells of the domain.
    domain : (start, end), optional
        The interval that integrals run over. The default is the range of the grid, plus one step
        if periodic, or (0, 1) if there is no grid.
    periodic : bool, default False
        Whether the end of the domain joins its start, as in a gait cycle.
    labels : sequence of length n, optional
        The subject of each curve.
    name, grid_name : str, optional
        What was measured and along what, with units. They label the axes of plots.

    Attributes
    ----------
    values, grid, domain, periodic, labels, name, grid_name
        As given, with the columns in the order of the sorted grid.
    weights : array of shape (L,)
        Quadrature weights: `values @ weights` integrates each curve over the domain.

    See Also
    --------
    Curves.from_long, Curves.from_cycles, Curves.from_replicates, read_curves

    Examples
    --------
    >>> from pyfme import Curves
    >>> hip = Curves([[37, 29, 12], [47, 34, 16]], grid=[0, 50, 100], labels=["ann", "bob"])
    >>> hip
    Curves(2 curves × 3 points on [0, 100])
    >>> hip[1].values
    array([[47., 34., 16.]])
    >>> hip.values @ hip.weights
    array([2675., 3275.])
    """

    # Whether each value came with its time, so that a fit on another grid may take these curves.
    timed = False

    def __init__(
        self,
        values: Any,
        grid: Any = None,
        domain: Any = None,
        periodic: bool = False,
        *,
        labels: Any = None,
        name: str | None = None,
        grid_name: str | None = None,
    ) -> None:
        if not isinstance(periodic, bool | np.bool_):
            raise ValueError(f"periodic must be True or False, got {periodic!r}.")
        if isinstance(values, Observations):
            self.axis, order = values.working_grid(domain, bool(periodic)), None
        else:
            values = checked_values(values)
            self.axis, order = checked_grid(grid, values.shape, domain, bool(periodic))
        # An array, or what stands for one: anything with `shape`, row indexing and `__array__`.
        self.store = values if order is None else sorted_columns(values, order)
        self._labels = checked_labels(labels, values.shape[0])
        self.name = name
        self.grid_name = grid_name
        # What a fit must know to tell whether the columns of later curves line up with these.
        self.grid_given = grid is not None or isinstance(values, Observations)
        self.reordered = order is not None
        self.column_names: tuple[str, ...] | None = None
        # What matching must know: whether the rows had pandas' own numbers, and, if they were
        # taken from more curves, their positions there.
        self.numbered = False
        self.taken_rows: Array | None = None

    @classmethod
    def from_long(
        cls,
        table: Any,
        subject: Any = "subject",
        time: Any = "time",
        value: Any = "value",
        *,
        repeated: str = "error",
        domain: Any = None,
        periodic: bool = False,
    ) -> "Curves":
        """Curves from a table with one measurement a row.

        The grid is the union of the times, with NaN where a subject has no value. Where subjects
        have times of their own, those are kept, and `grid` is even over the domain. Subjects come
        in the order in which they first appear.

        Parameters
        ----------
        table : DataFrame
        subject, time, value : column names, default "subject", "time" and "value"
            Times are numbers, text such as "900 nm", or timestamps. Timestamps become hours by the
            local clock, and subjects recorded on different dates are lined up by the time of day.
        repeated : {"error", "mean", "first", "last"}, default "error"
            What to do with several values of one subject at one time. NaN is not a value.
        domain, periodic : as for `Curves`

        Returns
        -------
        Curves
            One curve a subject, labelled by subject.

        Examples
        --------
        >>> import pandas as pd
        >>> from pyfme import Curves
        >>> table = pd.DataFrame(
        ...     {"child": ["ann", "ann", "bob", "bob"], "age": [1, 2, 1, 2], "cm": [74, 86, 76, 88]}
        ... )
        >>> Curves.from_long(table, "child", "age", "cm").values
        array([[74., 86.],
               [76., 88.]])
        """
        return cls._of(_io().from_long(table, subject, time, value, repeated, domain, periodic))

    @classmethod
    def from_cycles(
        cls, cycles: Any, n_points: int | None = None, *, labels: Any = None, periodic: bool = False
    ) -> "Curves":
        """Curves of different lengths, each stretched linearly to run from 0 to 1.

        Parameters
        ----------
        cycles : list, or dict by subject, of arrays, Series or Curves
            Samples are evenly spaced, unless a Series' index or a grid gives their times.
        n_points : int, optional
            The size of the even grid, which includes 0 and 1. The default is the length of the
            shortest cycle, because a finer grid spreads each sample's error over several points.
        labels, periodic : as for `Curves`

        Returns
        -------
        Curves
            One curve a cycle, on an even grid from 0 to 1.

        Examples
        --------
        >>> from pyfme import Curves
        >>> Curves.from_cycles({"ann": [0, 4, 0], "bob": [0, 3, 6, 3, 0]}, n_points=5).values
        array([[0., 2., 4., 2., 0.],
               [0., 3., 6., 3., 0.]])
        """
        return cls._of(_io().from_cycles(cycles, n_points, labels, periodic))

    @classmethod
    def from_replicates(
        cls,
        values: Any,
        subjects: Any = None,
        *,
        grid: Any = None,
        domain: Any = None,
        periodic: bool = False,
        labels: Any = None,
        name: str | None = None,
        grid_name: str | None = None,
    ) -> "Curves":
        """Several measurements of each subject's curve, such as days or strides.

        `len`, row indexing and `labels` count subjects, in the order in which they first appear.
        `values` and `np.asarray` give each subject's mean.

        Parameters
        ----------
        values : array of shape (n, replicates, L), or rows of shape (N, L)
            A replicate that is all NaN is missing. A list or dict may hold each subject's matrix.
            Rows may be an array, `np.memmap`, Dask array, wide DataFrame or `Curves`.
        subjects : sequence of length N, or the name of a column of the DataFrame
            The subject of each row, by position. The default is the rows' own labels.
        grid, domain, periodic, labels, name, grid_name : as for `Curves`
            What is not given is kept from a DataFrame or `Curves`.

        Returns
        -------
        Curves
            One entry a subject, which holds all of that subject's replicates.

        Examples
        --------
        >>> from pyfme import Curves
        >>> days = Curves.from_replicates([[1, 2], [3, 4], [5, 6]], subjects=["ann", "ann", "bob"])
        >>> days
        Curves(2 subjects, 3 curves × 2 points on [0, 1])
        >>> days.values
        array([[2., 3.],
               [5., 6.]])
        """
        return cls._of(
            _io().from_replicates(values, subjects, grid, domain, periodic, labels, name, grid_name)
        )

    @classmethod
    def _of(cls, curves: "Curves") -> "Curves":
        """The same curves as an instance of this class, which may be a user's subclass."""
        own = cls.__new__(cls)
        vars(own).update(vars(curves))
        return own

    @property
    def values(self) -> Any:
        """(n, L), read-only, in the order of `grid`."""
        return self.store if is_matrix(self.store) else np.asarray(self.store)

    @property
    def grid(self) -> Array:
        return self.axis.points

    @property
    def domain(self) -> tuple[float, float]:
        return self.axis.domain

    @property
    def periodic(self) -> bool:
        return self.axis.periodic

    @property
    def weights(self) -> Array:
        """(L,) quadrature weights: `values @ weights` integrates each curve over the domain."""
        return self.axis.weights

    @property
    def labels(self) -> Array | None:
        return self._labels

    @property
    def shape(self) -> tuple[int, int]:
        return self.store.shape

    def __len__(self) -> int:
        return self.shape[0]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if not isinstance(self.store, np.ndarray):
            require_memory(self.store.size, "Loading these curves", "Take fewer rows at a time.")
        values = np.asarray(self.store, dtype=dtype)
        return values.copy() if copy else values

    def __getitem__(self, rows: Any) -> "Curves":
        """The curves at these row positions. One position gives `Curves` of length 1."""
        if isinstance(rows, tuple):
            whole = len(rows) == 2 and (
                rows[1] is Ellipsis or (isinstance(rows[1], slice) and rows[1] == slice(None))
            )
            if not whole:
                raise IndexError("Curves are indexed by row. For columns, use curves.values.")
            rows = rows[0]
        if not isinstance(rows, slice):
            rows = np.atleast_1d(np.arange(len(self))[rows])
        labels = None if self._labels is None else self._labels[rows]
        taken = self.with_values(self.store[rows], labels)
        taken.numbered = self.numbered
        taken.taken_rows = (np.arange(len(self)) if self.taken_rows is None else self.taken_rows)[
            rows
        ]
        return taken

    def with_values(self, values: Any, labels: Array | None, writable: bool = False) -> "Curves":
        """Other curves on this grid, with these names. Only a fresh array may be `writable`."""
        other = copy.copy(self)
        if isinstance(values, np.ndarray) and not writable:
            values = values.view()
            values.flags.writeable = False
        vars(other).update(store=values, _labels=labels)
        if labels is not self._labels or values.shape[0] != len(self):
            other.numbered, other.taken_rows = False, None
        return other

    def on_grid_of(self, template: "Curves") -> "Curves":
        """These curves and subjects, with the grid and names of `template`."""
        other = template.with_values(self.store, self._labels)
        other.numbered, other.taken_rows = self.numbered, self.taken_rows
        return other

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({_FORMAT_1_NAMES.get(name, name): entry for name, entry in state.items()})

    def to_frame(self) -> pd.DataFrame:
        """The curves as a wide table.

        Returns
        -------
        DataFrame
            A copy of `values`, with the labels as its index and the grid as its columns.

        Examples
        --------
        >>> from pyfme import Curves
        >>> Curves([[37, 29]], grid=[0, 50], labels=["ann"]).to_frame()
             0.0   50.0
        ann  37.0  29.0
        """
        index = None if self._labels is None else pd.Index(list(self._labels))
        columns = pd.Index(self.grid, name=self.grid_name)
        return pd.DataFrame(np.array(self), index=index, columns=columns)

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        start, end = self.domain
        shape = f"{len(self)} curves × {self.shape[1]} points"
        shape = shape if is_matrix(self.store) else self.store.describe()
        return f"Curves({name}{shape} on [{start:g}, {end:g}]{', periodic' * self.periodic})"


def _io() -> Any:
    """The constructors' parsers. They build on `Curves`, so they are loaded at their first use."""
    return import_module("pyfme.io.coercion")
