"""A Parquet file: a plain table, or one with a whole curve in each cell of a column."""

from dataclasses import replace
from typing import IO

import numpy as np

from pyfme.io.files import limits
from pyfme.io.files.formats.libraries import library
from pyfme.io.files.options import Options
from pyfme.io.files.tables.arrays import choose, stacked, table_of_matrix
from pyfme.io.files.tables.table import Table, of_frame, with_index
from pyfme.io.parsing.names import may_name_time


def read_parquet(stream: IO[bytes], options: Options) -> tuple[Table, Options]:
    file = library("pyarrow.parquet", "Parquet").ParquetFile(stream)
    groups = [file.metadata.row_group(group) for group in range(file.num_row_groups)]
    limits.check_bytes(sum(group.total_byte_size for group in groups), "unpacks to")
    limits.check_cells(
        sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
    )
    frame = with_index(file.read().to_pandas())
    lists = [
        str(name)
        for name, column in frame.items()
        if column.dtype.kind == "O"
        if any(isinstance(cell, np.ndarray | list) for cell in column.dropna().iloc[:1])
    ]
    beside = frame.drop(columns=lists)
    if not lists or options.layout == "scalars":
        return of_frame(beside), options
    times = [name for name in lists if name == options.time] or list(filter(may_name_time, lists))
    time = None
    if times and len(lists) > 1 and options.time is not False:
        time = choose(times, options.time, "time", "column holds the positions")
    value = choose([n for n in lists if n != time], options.value, "value", "column holds curves")
    if time is not None and len({tuple(cell) for cell in frame[time].dropna()}) > 1:
        # Each subject has times of its own, which is a long table.
        long = frame[[*beside, time, value]].explode([time, value]).infer_objects()
        return of_frame(long), replace(options, layout="long", time=time, value=value)
    grid = None if time is None else np.asarray(frame[time].dropna().iloc[0])
    return table_of_matrix(stacked(list(frame[value]), value), grid, beside, options)
