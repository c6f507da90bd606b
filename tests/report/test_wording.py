"""Rounding never changes what a number says."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pyfme.summary.wording import p_text, percent, squared, with_limits

SIZES = st.floats(1e-9, 1e9)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(SIZES, st.floats(1e-4, 30), st.sampled_from([-1, 1]))
def test_limits_keep_their_width_and_their_side_of_zero(size, spread, sign):
    exact = sign * size, sign * size - spread * size, sign * size + spread * size
    for text, value in zip(with_limits(*exact), exact, strict=True):
        assert float(text) == pytest.approx(value, abs=0.06 * spread * size)
        assert float(text) * value > 0 or abs(value) < 1e-3 * spread * size


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (p_text(6.9e-14), "p < 0.0001"),
        (p_text(0.0496), "p = 0.0496"),
        (p_text(0.4897), "p = 0.49"),
        (percent(0.9996), "99.96%"),
        (percent(0.0592), "5.9%"),
        (with_limits(1.2, 1.0004, 1.44, null=1)[1], "1.0004"),
        (squared("angle (degrees)"), "degrees²"),
        (squared("speed [m/s]"), "(m/s)²"),
        (squared("absorbance"), "squared units of absorbance"),
        (squared("log(bmi)"), "squared units of log(bmi)"),
    ],
)
def test_examples(found, expected):
    assert found == expected
