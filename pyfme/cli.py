"""The command `pyfme`. Its work is imported late, so that `--help` answers at once."""

import gc
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from importlib import import_module
from typing import Any

from pyfme.command.arguments import UsageError, build_parser
from pyfme.command.console import complain, say
from pyfme.command.flags import QUESTIONS


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 1 after an error, 2 for wrong usage, 130 if interrupted."""
    parser = build_parser()
    try:
        arguments = parser.parse_args(argv)
        if arguments.command is None:
            parser.print_help()
            return 0
        with _interruptible():
            _run(arguments, own_process=argv is None)
    except UsageError as error:
        complain(str(error))
        return 2
    except KeyboardInterrupt:
        complain("Interrupted.")
        return 130
    except Exception as error:
        if os.environ.get("PYFME_TRACEBACK"):
            raise
        from pyfme.command.wording import describe

        complain(describe(error))
        return 1
    return 0


def _run(arguments: Namespace, own_process: bool) -> None:
    if arguments.command == "doctor":
        _doctor()
        return
    module = "questions" if arguments.command in QUESTIONS else arguments.command
    with _uncollected() if own_process else nullcontext():
        command = import_module(f"pyfme.command.{module}")
    command.run(arguments, _read_r)


@contextmanager
def _uncollected() -> Iterator[None]:
    """Keep the garbage collector away from what is made here, now and when Python exits.

    Imported modules live as long as the process, and searching them for garbage again and again
    takes a fifth of the time of a small fit.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _read_r(path: Any, grid: Any) -> Any:
    """The package reaches `rbridge` from this file only, and only for R's files."""
    from rbridge import read_r

    return read_r(path, grid)


def _doctor() -> None:
    from importlib import metadata

    from pyfme import __version__
    from rbridge import doctor

    rows = [("pyfme", __version__), ("Python", f"{sys.version.split()[0]} ({sys.executable})")]
    for name in ("numpy", "scipy", "pandas", "scikit-learn", "matplotlib", "rdata", "dask"):
        try:
            rows.append((name, metadata.version(name)))
        except metadata.PackageNotFoundError:
            rows.append((name, "not installed" + " (optional)" * (name == "dask")))
    say("\n".join(f"{name:<14}{text}" for name, text in rows))
    say("\nR is optional, and is not needed to read .rds and .RData files.")
    say(doctor.report())


@contextmanager
def _interruptible() -> Iterator[None]:
    """Treat a scheduler's SIGTERM as Ctrl-C, so that unfinished files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
