"""A file as a stream of its plain bytes, however it is packed."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import IO, Any

from tqdm import tqdm

from pyfme.io.files import limits

_PACKERS: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh\d1AY": bz2, rb"\xfd7zXZ": lzma}
_PATIENCE_SECONDS = 2


@contextmanager
def opened(path: Path) -> Iterator[IO[bytes]]:
    """A stream that can seek, of no more than the limit."""
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as source, SpooledTemporaryFile(limits.SMALL_BYTES) as spool:
        start = source.peek(8)
        packer = next((module for mark, module in _PACKERS.items() if re.match(mark, start)), None)
        if packer is None and path.is_file():
            yield source
            return
        # Neither a pipe nor a packed file can be trusted to tell its size.
        plain = source if packer is None else packer.open(source)
        try:
            while block := plain.read(limits.BLOCK_BYTES):
                limits.check_bytes(spool.tell() + len(block), "unpacks to" if packer else "holds")
                spool.write(block)
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            raise ValueError(f"The file cannot be unpacked ({error}). Copy it again.") from None
        spool.seek(0)
        yield spool


def size_of(stream: IO[bytes]) -> int:
    size = stream.seek(0, 2)
    stream.seek(0)
    return size


def unpacked_name(path: Path) -> Path:
    """s01.csv for s01.csv.gz."""
    return path.with_suffix("") if path.suffix.lower() in (".gz", ".bz2", ".xz") else path


def progress_bar(shown: bool, **settings: Any) -> tqdm:
    return tqdm(desc="Reading", delay=_PATIENCE_SECONDS, leave=False, disable=not shown, **settings)
