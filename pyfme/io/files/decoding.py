"""The bytes of a text file, turned into text."""

import codecs
import re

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


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, and a sentence on its encoding."""
    encoding = encoding or _declared(content)
    try:
        text = content.decode(encoding or "utf-8")
        note = f"The text is in {(encoding or 'utf-8').upper()}."
    except LookupError:
        raise ValueError(f"encoding={encoding!r} is unknown. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        if encoding is not None or _mostly_utf8(content):
            raise ValueError(
                f"Line {line} is not valid {(encoding or 'utf-8').upper()}. Retype the accented "
                "letters there, or name the file's encoding with encoding=."
            ) from None
        text = _western(content, line)
        note = (
            "The text is not UTF-8, and was read in the Windows code page cp1252; "
            "if names look wrong, set encoding=."
        )
    if "\0" in text:
        raise ValueError(
            f"Line {text.count(chr(10), 0, text.index(chr(0))) + 1} holds a NUL character, so this "
            "is not plain text. Save the table as CSV or xlsx, or name its encoding with encoding=."
        )
    return text.lstrip("\ufeff"), note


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
    raise ValueError(
        f"Line {line} is not UTF-8, and the file does not say which code page it is in. Name it, "
        f"as in encoding={guess.encoding if guess else 'cp1250'!r}, or save the file as CSV UTF-8."
    )
