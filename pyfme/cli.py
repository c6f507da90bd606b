"""The command `pyfme`. Its work is imported late, so that `--help` answers at once."""

import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from pyfme.command.arguments import UsageError, build_parser
from pyfme.command.console import complain, say


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command. Returns 0, or 1 after an error, 2 for wrong usage, 130 if interrupted."""
    parser = build_parser()
    try:
        arguments = parser.parse_args(argv)
        if arguments.command is None:
            parser.print_help()
            return 0
        with _interruptible():
            _run(arguments)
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


def _run(arguments: Namespace) -> None:
    if arguments.command == "fit":
        from pyfme.command.fit import run_fit

        run_fit(arguments, _read_r)
    elif arguments.command == "predict":
        from pyfme.command.predict import run_predict

        run_predict(arguments, _read_r)
    elif arguments.command == "demo":
        from pyfme.command.demo import run_demo

        run_demo(arguments, _read_r)
    else:
        _doctor()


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
