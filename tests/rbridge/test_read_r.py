"""Files saved by R, read without it."""

import bz2
import contextlib
import gzip
import lzma
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import rbridge

DATA = Path(__file__).parent / "data"
UNCOMPRESSED = gzip.decompress((DATA / "bspline.rds").read_bytes())
# saveRDS(c(1.5, 2.25), version = 2), in binary and as text. Nothing follows the numbers.
BINARY = bytes.fromhex("580a 00000002 00040202 00020300 0000000e 00000002") + bytes.fromhex(
    "3ff8000000000000 4002000000000000"
)
TEXT = b"A\n2\n262658\n131840\n14\n2\n1.5\n2.25\n"


@pytest.mark.filterwarnings("ignore:.*no longer banded")
def test_an_rdata_file_gives_its_objects_by_name():
    grid = rbridge.read_r(DATA / "fd.RData")["grid"]
    saved = rbridge.read_r(DATA / "fd.RData", grid)
    assert set(saved) == {"objects", "grid", "values"}
    assert_allclose(saved["objects"]["smooth"], saved["values"]["smooth"].T, atol=1e-9)
    knee = saved["values"]["variables"][:, :, 1].T
    assert_allclose(saved["objects"]["variables"]["knee"], knee, atol=1e-9)


def test_arrays_keep_their_layout_names_and_gaps():
    arrays = rbridge.read_r(DATA / "arrays.rds")
    pd.testing.assert_series_equal(arrays["named"], pd.Series({"a": 1.5, "b": np.nan}))
    assert_array_equal(arrays["countdown"], [5, 4, 3, 2, 1])
    assert_array_equal(arrays["counts"], [1, np.nan])
    assert_array_equal(arrays["flags"], [1, np.nan, 0])
    assert list(arrays["group"].cat.categories) == ["low", "high"]
    assert list(arrays["group"].cat.codes) == [0, -1, 1]
    matrix = pd.DataFrame([[1, 3, 5], [2, 4, np.nan]], ["a", "b"], [0.1, 0.5, 0.7], dtype=float)
    pd.testing.assert_frame_equal(arrays["matrix"], matrix, check_exact=True)
    assert_array_equal(arrays["cube"], np.arange(1, 25).reshape(2, 3, 4, order="F"))
    assert arrays["table"].loc["b"].to_dict() == {"age": 9, "sex": "f"}
    assert [entry.item() for entry in arrays["repeated"]] == [1, 2]


@pytest.mark.parametrize("name", ["fractions", "whole"])
def test_numbers_used_as_names_are_spelled_as_in_r(name):
    by_r, by_us = (rbridge.read_r(DATA / f"text{version}.rds")[name] for version in (2, 3))
    pd.testing.assert_series_equal(by_us, by_r)


def test_stored_code_is_never_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    objects = rbridge.read_r(DATA / "code.RData")
    assert objects.pop("number").item() == 1
    assert objects == {"call": None, "closure": None}
    # rdata may not know a promise, and then the file is refused.
    with contextlib.suppress(ValueError):
        assert rbridge.read_r(DATA / "promise.RData") == {"promise": None}
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_neither_compression_nor_the_name_matters(tmp_path, compress):
    (path := tmp_path / "curves.dat").write_bytes(compress(UNCOMPRESSED))
    assert_array_equal(rbridge.read_r(str(path)), rbridge.read_r(DATA / "bspline.rds"))


@pytest.mark.parametrize(
    "content", [BINARY, TEXT, gzip.compress(BINARY, mtime=0)], ids=["binary", "text", "gzip"]
)
def test_a_file_that_is_cut_short_is_refused(tmp_path, content):
    (path := tmp_path / "numbers.rds").write_bytes(content)
    assert_array_equal(rbridge.read_r(path), [1.5, 2.25])
    for length in range(len(content)):
        path.write_bytes(content[:length])
        with pytest.raises(ValueError, match=r"numbers\.rds is damaged"):
            rbridge.read_r(path)


def test_other_files_are_refused(tmp_path):
    with pytest.raises(ValueError, match="saveRDS"):
        rbridge.read_r(DATA / "write.R")
    with pytest.raises(FileNotFoundError):
        rbridge.read_r(tmp_path / "absent.rds")


@pytest.mark.needs("rpy2")
@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("as_text", [False, True])
def test_every_format_that_r_writes(r, tmp_path, version, as_text):
    r("""function(folder, version, ascii) {
      x <- matrix(c(pi, NA, 3:6), 2, dimnames = list(c("Zo\\u00eb", "B o?"), 1:3 / 4))
      saveRDS(x, file.path(folder, "x.rds"), ascii, version)
      save(x, file = file.path(folder, "x.RData"), ascii = ascii, version = version)
    }""")(str(tmp_path), version, as_text)
    expected = pd.DataFrame(
        [[np.pi, 3, 5], [np.nan, 4, 6]], ["Zoë", "B o?"], [0.25, 0.5, 0.75], dtype=float
    )
    pd.testing.assert_frame_equal(rbridge.read_r(tmp_path / "x.rds"), expected)
    pd.testing.assert_frame_equal(rbridge.read_r(tmp_path / "x.RData")["x"], expected)
