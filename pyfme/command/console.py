"""Printing and progress, on any terminal or pipe."""

import os
import re
import sys
import textwrap
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TextIO

_PLAIN = {"²": "2", "…": "...", "×": "x", "−": "-", "χ": "chi", "’": "'"}
# A label from a file must not move the cursor or recolour the terminal.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
# Seconds before a step is shown, on a terminal and in a log.
_PATIENCE = {True: 0.5, False: 5.0}


def say(text: str, stream: TextIO | None = None) -> None:
    stream = stream or sys.stdout
    encoding = getattr(stream, "encoding", None) or "utf-8"
    for sign, plain in _PLAIN.items():
        if not sign.encode(encoding, "ignore"):
            text = text.replace(sign, plain)
    text = _CONTROLS.sub("?", text).encode(encoding, "backslashreplace").decode(encoding)
    try:
        print(text, file=stream, flush=True)
    except BrokenPipeError:
        # After `| head`, the results are still wanted.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_paragraph(text: str) -> None:
    say(textwrap.fill(text, 96, break_on_hyphens=False, break_long_words=False))


def complain(message: str, kind: str = "error") -> None:
    say(f"pyfme: {kind}: {' '.join(message.splitlines())}", sys.stderr)


def say_notes(notes: Mapping[str, list[str]], quiet: bool) -> None:
    wrapper = textwrap.TextWrapper(96, "  ", "    ", break_on_hyphens=False)
    for name, lines in () if quiet else notes.items():
        say("\n".join([name, *map(wrapper.fill, lines), ""]))


@contextmanager
def step(name: str, quiet: bool) -> Iterator[None]:
    """Show that a slow step is running, and for how long. A quick one shows nothing."""
    done, start, live = threading.Event(), time.monotonic(), sys.stderr.isatty()

    def show() -> None:
        line = ""
        while not done.wait(30 if line and not live else _PATIENCE[live]):
            line = f"{name} ... {time.monotonic() - start:.0f} s"
            print(f"\r{line}" if live else f"{line}\n", end="", file=sys.stderr, flush=True)
        if live and line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)

    watcher = threading.Thread(target=(lambda: None) if quiet else show, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        done.set()
        watcher.join()
