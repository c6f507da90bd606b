"""The commands and their flags. This file imports nothing slow."""

from argparse import SUPPRESS, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any, NoReturn

from pyfme import __version__
from pyfme.command import flags

_FIT_EXAMPLES = """examples:
  pyfme fit spectra.csv fat --out results
  pyfme fit hip.xlsx knee.xlsx --periodic --out results
  pyfme fit tracts.csv case --model logistic --covariates age sex --out results
  pyfme fit activity.csv bmi --replicate day --weights survey_weight --out results
  pyfme fit hip.csv speed --more-curves knee.csv --out results
  pyfme fit albumin.csv outcomes.csv --model cox --out results
  pyfme fit study.RData outcome --object curves --out results"""
_PREDICT_EXAMPLE = "  pyfme predict results new-spectra.csv --out predictions.csv"
_READING = """Needed only where a file is ambiguous; the error then names the flag.
These apply to CURVES. For the other files, write {},
--covariates-decimal and so on. Rows, columns and sheets count from 1."""
_SURVIVAL = "Columns called time, event, entry and stratum, or the like, need no flag."
_CURVES = "a table (CSV, xlsx, Parquet, R, MATLAB, ...), or a folder of one file a subject"


class UsageError(Exception):
    """The command line is wrong."""


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.rstrip('.')}. See '{self.prog} --help'.")


def build_parser() -> ArgumentParser:
    parser = _Parser(
        prog="pyfme",
        description="Regression on curves measured with error.",
        epilog=f"{_FIT_EXAMPLES}\n{_PREDICT_EXAMPLE}",
    )
    parser.add_argument("--version", action="version", version=f"pyfme {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, words: str, **options: Any) -> Any:
        return commands.add_parser(name, help=words, description=words, **options)

    usage = "pyfme fit CURVES RESPONSE --out DIR [options]"
    _fit(command("fit", "fit your files, and write a report", epilog=_FIT_EXAMPLES, usage=usage))
    usage, epilog = "pyfme predict FIT CURVES --out FILE [options]", f"example:\n{_PREDICT_EXAMPLE}"
    _predict(command("predict", "apply a saved fit to new curves", epilog=epilog, usage=usage))
    demo = command("demo", "reanalyse the paper's gait data")
    _output(demo, default="pyfme-demo", help="the folder for the results (default: pyfme-demo)")
    command("doctor", "show the versions of Python, its packages and R")
    return parser


def _output(parser: ArgumentParser, metavar: str = "DIR", **options: Any) -> None:
    parser.add_argument("--out", metavar=metavar, **options)
    parser.add_argument("--overwrite", action="store_true", help="replace pyfme's earlier results")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def _fit(parser: ArgumentParser) -> None:
    parser.add_argument("curves", metavar="CURVES", help=_CURVES)
    parser.add_argument(
        "response",
        metavar="RESPONSE",
        help="a column of CURVES, or a file of one value or one curve a subject",
    )
    _output(parser, required=True, help="the folder for the results")
    add = parser.add_argument
    add("--figures", choices=("pdf", "svg", "png"), help="save each figure as a file, too")
    add("--no-denoised", action="store_true", help="do not write denoised.csv")

    add = parser.add_argument_group("the study").add_argument
    _terms(add, "columns of CURVES or RESPONSE; or a file, and which of its columns if not all")
    add("--response-column", metavar="NAME", help="which column of the file RESPONSE")
    add("--replicate", **flags.READER_FLAGS["replicate"])
    add("--groups", metavar="COLUMN", help="clusters of related rows: a column, or subject")
    add("--weights", metavar="COLUMN", help="sampling weights")

    add = parser.add_argument_group("the model").add_argument
    add("--model", choices=list(flags.MODELS), default="linear", help="default: linear")
    add("--event", metavar="LABEL", help="logistic: the class to model; cox: what marks an event")
    methods, priors = ("likelihood", "completion"), ("auto", "components", "smooth")
    add("--slope-prior", choices=priors, default="auto", help="components is the paper's")
    add("--method", choices=methods, default="likelihood", help="default: likelihood")
    add(
        "--rank",
        type=flags.rank,
        default="auto",
        help="a number, auto (default), subgrid or essential",
    )
    add(
        "--bandwidth",
        type=flags.bandwidth,
        default="auto",
        help="how far the error reaches, as a fraction of the domain, or auto (default)",
    )
    add("--seed", type=int, default=0, help="for the subgrids and the confidence band (default: 0)")

    add = parser.add_argument_group("survival times, with --model cox", _SURVIVAL).add_argument
    add("--time-column", metavar="NAME", help="the time of the event, or of censoring")
    add("--event-column", metavar="NAME", help="1 for an event and 0 if censored, or see --event")
    optional = {"type": flags.name_or_none, "metavar": "NAME"}
    add("--entry-column", help="when a subject came under observation; or none", **optional)
    add("--stratum-column", help="groups with their own baseline hazard; or none", **optional)

    add = parser.add_argument_group("labels for the plots").add_argument
    add("--name", metavar="TEXT", help="what the curves measure, as 'hip angle (degrees)'")
    add("--grid-name", metavar="TEXT", help="what they run along, as 'time (s)'")
    add("--response-name", metavar="TEXT", help="what the response measures")
    add("--response-grid-name", metavar="TEXT", help="what a response curve runs along")
    _reading(parser, "response", "more", "covariates")


def _predict(parser: ArgumentParser) -> None:
    parser.add_argument("fit", metavar="FIT", help="the folder of pyfme fit, or its fit.pyfme")
    parser.add_argument("curves", metavar="CURVES", help=_CURVES)
    _output(parser, "FILE", required=True, help="the CSV file for the predictions")
    add = parser.add_argument
    add("--level", type=flags.level, default=0.95, help="of the intervals (default: 0.95)")
    add("--times", type=flags.positions, metavar="30,365", help="cox: give survival to these times")
    add = parser.add_argument_group("the new subjects").add_argument
    _terms(add, "a file with the fit's covariates, if they are not columns of CURVES")
    add("--replicate", **flags.READER_FLAGS["replicate"])
    _reading(parser, "more", "covariates")


def _terms(add: Any, covariates: str) -> None:
    several = {"nargs": "+", "action": "extend"}
    add("--covariates", metavar="NAME", help=covariates, **several)
    add(
        "--more-curves",
        metavar="FILE",
        help="further curves of the same subjects: files, or other channels of CURVES",
        **several,
    )
    add("--exposure", metavar="COLUMN", help="poisson: the time or size that a count is out of")
    add(
        "--drop-missing",
        action="store_true",
        help="leave out subjects who lack a covariate, or are absent from a file",
    )


def _reading(parser: ArgumentParser, *roles: str) -> None:
    words = _READING.format(f"--{roles[0]}-sheet")
    add = parser.add_argument_group("reading the files", words).add_argument
    for name, options in flags.READER_FLAGS.items():
        if name != "replicate":
            add(f"--{name}", **options)
        hidden: dict[str, Any] = {**options, "help": SUPPRESS}
        for role in roles:
            add(f"--{role}-{name}", **hidden)
