"""The command's flags. This file imports nothing slow."""

from argparse import SUPPRESS, ArgumentParser, ArgumentTypeError, RawDescriptionHelpFormatter
from typing import Any, NoReturn

from pyfme import __version__

_EXAMPLES = """examples:
  pyfme fit spectra.csv fat --out results
  pyfme fit hip.xlsx knee.xlsx --periodic --out results
  pyfme fit tracts.csv case --model logistic --covariates age sex --out results
  pyfme fit study.RData outcome --object curves --out results"""
_READING = """Needed only where a file is ambiguous; the error then names the flag.
These apply to CURVES. For the other files, write --response-sheet,
--covariates-decimal and so on. Rows, columns and sheets count from 1."""


class UsageError(Exception):
    """The command line is wrong."""


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.rstrip('.')}. See '{self.prog} --help'.")


def _rank(text: str) -> int | str:
    if text in ("auto", "subgrid", "essential"):
        return text
    if text.isdecimal() and int(text) >= 1:
        return int(text)
    raise ArgumentTypeError(f"give 1 or more, auto, subgrid or essential, not {text!r}")


def _bandwidth(text: str) -> float | str:
    try:
        if text == "auto" or 0 <= float(text) < 1:
            return text if text == "auto" else float(text)
    except ValueError:
        pass
    raise ArgumentTypeError(f"give auto, or a fraction of the domain such as 0.1, not {text!r}")


def _column(text: str) -> int | str | bool:
    return False if text == "none" else int(text) if text.isdecimal() else text


def _sheet(text: str) -> int | str:
    # A sheet called 2024 is not the 2024th.
    return int(text) if text.isdecimal() and int(text) < 100 else text


def _separator(text: str) -> str:
    return {"tab": "\t", "\\t": "\t", "space": " "}.get(text, text)


def _grid(text: str) -> list[float]:
    parts = [part.strip() for part in text.split(",")]
    try:
        if len(parts) != 4 or parts[2] != "...":
            return [float(part) for part in parts]
        first, second, last = float(parts[0]), float(parts[1]), float(parts[3])
        steps = round(exact := (last - first) / (second - first))
        if 1 <= steps <= 10**7 and abs(exact - steps) < 1e-6 * steps:
            return [float(f"{first + (last - first) * i / steps:.14g}") for i in range(steps + 1)]
    except (ValueError, ArithmeticError):
        pass
    raise ArgumentTypeError(f"give positions as 0,5,20 or even steps as 0,5,...,100, not {text!r}")


READER_FLAGS: dict[str, dict[str, Any]] = {
    "layout": {"choices": ("rows", "columns", "long"), "help": "where the curves lie"},
    "subject": {"type": _column, "metavar": "COLUMN", "help": "a name, a number, or none"},
    "time": {"type": _column, "metavar": "COLUMN", "help": "the positions; likewise"},
    "value": {
        "nargs": "+",
        "metavar": "COLUMN",
        "help": "a long table's measurements, or which curves of a wide one",
    },
    "repeated": {"choices": ("error", "mean", "first", "last"), "help": "for repeated times"},
    "grid": {"type": _grid, "metavar": "0,5,...,100", "help": "positions instead of the file's"},
    "domain": {"type": float, "nargs": 2, "metavar": ("START", "END"), "help": "of the curves"},
    "periodic": {"action": "store_true", "help": "the end joins the start, as in a gait cycle"},
    "header": {"type": _column, "metavar": "ROW", "help": "a number, or none"},
    "sheet": {"type": _sheet, "help": "a name or a number"},
    "encoding": {"help": "such as cp1251"},
    "separator": {"type": _separator, "metavar": "CHARACTER", "help": "such as ';' or tab"},
    "decimal": {"choices": (".", ","), "metavar": "MARK", "help": "'.' or ','"},
    "object": {"metavar": "NAME", "help": "which object of an R file, as hip or study/hip"},
}


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="pyfme", description="Regression on curves measured with error.", epilog=_EXAMPLES
    )
    parser.add_argument("--version", action="version", version=f"pyfme {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, words: str, **options: Any) -> Any:
        return commands.add_parser(name, help=words, description=words, **options)

    usage = "pyfme fit CURVES RESPONSE --out DIR [options]"
    _fit(command("fit", "fit your files, and write a report", epilog=_EXAMPLES, usage=usage))
    demo = command("demo", "reanalyse the paper's gait data")
    _output(demo, default="pyfme-demo", help="the folder for the results (default: pyfme-demo)")
    command("doctor", "show the versions of Python, its packages and R")
    return parser


def _output(parser: ArgumentParser, **options: Any) -> None:
    parser.add_argument("--out", metavar="DIR", **options)
    parser.add_argument("--overwrite", action="store_true", help="replace pyfme's earlier results")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def _fit(parser: ArgumentParser) -> None:
    parser.add_argument("curves", metavar="CURVES", help="a CSV, TSV, xlsx, rds or RData file")
    parser.add_argument(
        "response",
        metavar="RESPONSE",
        help="a column of CURVES, or a file of one value or one curve a subject",
    )
    _output(parser, required=True, help="the folder for the results")
    add = parser.add_argument_group("the model").add_argument
    add(
        "--covariates",
        nargs="+",
        action="extend",
        metavar="NAME",
        help="columns of CURVES or RESPONSE; or a file, and which of its columns if not all",
    )
    add("--response-column", metavar="NAME", help="which column of the file RESPONSE")
    models, methods = ("linear", "quadratic", "logistic"), ("likelihood", "completion")
    add("--model", choices=models, default="linear", help="default: linear")
    add("--event", metavar="LABEL", help="logistic: the class to model (default: the later one)")
    add("--method", choices=methods, default="likelihood", help="default: likelihood")
    add("--rank", type=_rank, default="auto", help="a number, auto (default), subgrid or essential")
    add(
        "--bandwidth",
        type=_bandwidth,
        default="auto",
        help="how far the error reaches, as a fraction of the domain, or auto (default)",
    )
    add("--seed", type=int, default=0, help="for the subgrids and the band (default: 0)")

    add = parser.add_argument_group("labels for the plots").add_argument
    add("--name", metavar="TEXT", help="what the curves measure, as 'hip angle (degrees)'")
    add("--grid-name", metavar="TEXT", help="what they run along, as 'time (s)'")
    add("--response-name", metavar="TEXT", help="what the response measures")
    add("--response-grid-name", metavar="TEXT", help="what a response curve runs along")

    add = parser.add_argument_group("reading the files", _READING).add_argument
    for name, options in READER_FLAGS.items():
        add(f"--{name}", **options)
        hidden: dict[str, Any] = {**options, "help": SUPPRESS}
        for role in ("response", "covariates"):
            add(f"--{role}-{name}", **hidden)
