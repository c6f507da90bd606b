"""How large a file may be. Ten thousand curves of a thousand points take a fifth of the cells."""

from typing import IO

from pyfme._common import require_memory
from pyfme.messages import note, refusal

MAX_BYTES = 500 * 10**6
MAX_CELLS = 50 * 10**6
# Real sheets pack to a tenth or so. Small parts may pack as well as they like.
MAX_PACKING = 100
SMALL_BYTES = 10 * 10**6
BLOCK_BYTES = 2**20

_REMEDY = note(
    "load_it_yourself",
    "Load the data yourself, as with np.load(..., mmap_mode='r'), and pass it to Curves.",
)


def check_bytes(size: int, verb: str = "holds", what: str = "file") -> None:
    if size > MAX_BYTES:
        raise refusal(
            "too_large",
            "The {what} is too large: it {verb} more than the limit of {limit:g} MB. {remedy}",
            what=what,
            verb=verb,
            limit=MAX_BYTES / 1e6,
            remedy=_REMEDY,
        )


def check_cells(count: float) -> None:
    if count > MAX_CELLS:
        raise refusal(
            "too_many_cells",
            "The table is too large: it spans more than the limit of {limit:,} cells. "
            "Delete any stray cells far from the data. Otherwise: {remedy}",
            limit=MAX_CELLS,
            remedy=_REMEDY,
        )


def check_memory(n_cells: int, as_text: bool = True) -> None:
    # A cell held as text takes the room of about twelve numbers, and a number is copied twice.
    require_memory((12.0 if as_text else 3.0) * n_cells, "Reading this file", str(_REMEDY))


def text_cells(stream: IO[bytes], size: int) -> float:
    """About how many cells a text has. Near the limit they are counted, and past it refused."""
    block = stream.read(BLOCK_BYTES)
    mark = max((b"\t", b";", b",", b"|"), key=block.count)
    count = block.count(mark) + block.count(b"\n")
    cells = count * size / max(len(block), 1)
    if cells > MAX_CELLS / 2:
        while count <= MAX_CELLS and (block := stream.read(BLOCK_BYTES)):
            count += block.count(mark) + block.count(b"\n")
        check_cells(cells := count)
    stream.seek(0)
    return cells
