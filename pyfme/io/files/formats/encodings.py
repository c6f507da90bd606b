"""The bytes of a text file, turned into text."""

import codecs
import re
from typing import IO

from pyfme.io.files.limits import BLOCK_BYTES
from pyfme.messages import Diagnostic, note, refusal

# UTF-32 comes first, because its mark starts like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
# Read as cp1252, other scripts come out as runs of accents or as signs that no table holds.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7fÀ-ÿŠšŽžŒœ\xa0°µ²³±‰€£§©®ªº–—…‘’“”«»·½´]|[£³][a-z]")


def decode(content: bytes, encoding: str | None) -> tuple[str, Diagnostic]:
    """The text, and a sentence on its encoding."""
    encoding = encoding or _declared(content)
    try:
        text = content.decode(encoding or "utf-8")
        description = note("encoding", "The text is in {code}.", code=(encoding or "utf-8").upper())
    except LookupError:
        template = "{option:encoding={code!r}} is unknown. Try 'utf-8' or 'cp1252'."
        raise refusal("unknown_encoding", template, code=encoding) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding is not None or _mostly_utf8(content):
            raise refusal(
                "wrong_encoding",
                "Line {line} is not valid {code}. Retype the accented letters there, or name the "
                "file's encoding with {option:encoding}.",
                line=line,
                code=(encoding or "utf-8").upper(),
            ) from None
        text = _western(content, line)
        description = note(
            "encoding_guessed",
            "The text is not UTF-8, and was read in the Windows code page {code}; "
            "if names look wrong, set {option:encoding}.",
            code="cp1252",
        )
    if "\0" in text:
        raise refusal(
            "not_text",
            "Line {line} holds a NUL character, so this is not plain text. Save the table as CSV "
            "or xlsx, or name its encoding with {option:encoding}.",
            line=text.count("\n", 0, text.index("\0")) + 1,
        )
    return text.lstrip("\ufeff").removesuffix("\x1a"), description


def encoding_of(stream: IO[bytes], encoding: str | None) -> tuple[str, Diagnostic]:
    """As `decode` would find it, from those lines of a long text that can tell."""
    telling: list[bytes] = []
    encoding = encoding or _declared(stream.read(4096))
    stream.seek(0)
    while encoding is None and (block := stream.read(BLOCK_BYTES) + stream.readline()):
        if not block.isascii() and len(telling) < 1000:
            telling += [line for line in block.splitlines(keepends=True) if not line.isascii()]
    stream.seek(0)
    description = decode(b"".join(telling), encoding)[1]
    return description.numbers["code"], description


def _declared(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit.
    start = content[:4096]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > max(len(half) / 2, 0.9 * start.count(0)):
            return encoding
    return None


def _mostly_utf8(content: bytes) -> bool:
    text = content.decode("utf-8", "replace")
    return len(re.findall(r"[^\x00-\x7f]", text)) >= 2 * text.count("\ufffd")


def _western(content: bytes, line: int) -> str:
    """Text in cp1252. A few names are too little to tell other code pages apart, so those ask."""
    text = content.decode("cp1252", "replace")
    if "\0" in text or not _NOT_WESTERN.search(text):
        return text
    from charset_normalizer import from_bytes

    sample = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", content[: 2**20]))
    guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    raise refusal(
        "encoding_unclear",
        "Line {line} is not UTF-8, and the file does not say which code page it is in. Name it, "
        "as in {option:encoding={code!r}}, or save the file as CSV UTF-8.",
        line=line,
        code=guess.encoding if guess else "cp1250",
    )
