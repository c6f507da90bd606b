"""Tables are written without loss, and labels stay text."""

import csv

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from pyfme import Curves
from pyfme.command.tables import as_text, write_curves


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    arrays(float, (2, 3), elements=st.floats(-1e100, 1e100) | st.just(np.nan)),
    st.lists(st.text('a,"\r\n=é ', min_size=1), min_size=2, max_size=2, unique=True),
)
def test_curves_are_written_exactly(tmp_path_factory, values, labels):
    path = tmp_path_factory.mktemp("tables") / "curves.csv"
    write_curves(Curves(np.asfortranarray(values), [0, 0.1, 7], labels=labels), path)
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["subject", "0", "0.1", "7"]
    assert [row[0] for row in rows] == [as_text(label) for label in labels]
    np.testing.assert_equal([[float(cell or "nan") for cell in row[1:]] for row in rows], values)
