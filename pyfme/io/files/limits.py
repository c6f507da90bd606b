"""How large a file may be. Ten thousand curves of a thousand points take a fifth of the cells."""

from pyfme._common import require_memory

MAX_BYTES = 500 * 10**6
MAX_CELLS = 50 * 10**6
# Real sheets pack to a tenth or so. Small parts may pack as well as they like.
MAX_PACKING = 100
SMALL_BYTES = 10 * 10**6

_REMEDY = "Load the data yourself, as with np.load(..., mmap_mode='r'), and pass it to Curves."


def check_bytes(size: int, verb: str = "holds") -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"The file is too large: it {verb} more than the limit of {MAX_BYTES / 1e6:g} MB. "
            + _REMEDY
        )


def check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise ValueError(
            f"The table is too large: it spans more than the limit of {MAX_CELLS:,} cells. "
            f"Delete any stray cells far from the data. Otherwise: {_REMEDY}"
        )


def check_memory(n_cells: int) -> None:
    # A cell held as text takes the room of about twelve numbers.
    require_memory(12.0 * n_cells, "Reading this file", _REMEDY)
