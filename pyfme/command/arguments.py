"""The commands and their flags. This file imports nothing slow."""

from argparse import SUPPRESS, ArgumentParser, RawDescriptionHelpFormatter
from typing import Any, NoReturn

from pyfme import __version__
from pyfme.command import flags, help_texts

_SEVERAL: dict[str, Any] = {"nargs": "+", "action": "extend"}


class UsageError(Exception):
    """The command line is wrong."""


class _Parser(ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=RawDescriptionHelpFormatter, **options)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.rstrip('.')}. See '{self.prog} --help'.")


def build_parser() -> ArgumentParser:
    parser = _Parser(prog="pyfme", description=help_texts.ABOUT, epilog=help_texts.START)
    parser.add_argument("--version", action="version", version=f"pyfme {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    parsers = {
        name: commands.add_parser(
            name, help=x.line, usage=x.usage, description=x.about, epilog=x.examples
        )
        for name, x in help_texts.COMMANDS.items()
    }
    _fit(parsers["fit"])
    _predict(parsers["predict"])
    for name in flags.QUESTIONS:
        _question(parsers[name], with_changes=name != "regions")
    words = "the folder for the results (default: pyfme-demo)"
    _output(parsers["demo"], default="pyfme-demo", help=words)
    return parser


def _output(parser: ArgumentParser, metavar: str = "DIR", **options: Any) -> None:
    parser.add_argument("--out", metavar=metavar, **options)
    parser.add_argument("--overwrite", action="store_true", help="replace pyfme's earlier results")
    parser.add_argument("--quiet", action="store_true", help="print only warnings and errors")


def _fit(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("curves", metavar="CURVES", help=help_texts.CURVES)
    add("response", metavar="RESPONSE", help=help_texts.RESPONSE)
    _output(parser, required=True, help="the folder for the results")
    add("--figures", choices=("pdf", "svg", "png"), help="also save each figure as a file")
    add("--no-denoised", action="store_true", help="do not write denoised.csv, which is large")
    add("--slope-covariance", action="store_true", help="also write the slope's covariance matrix")
    _changes(parser)
    _study(parser.add_argument_group("the study").add_argument)
    _model(parser.add_argument_group("the model").add_argument)

    add = parser.add_argument_group("survival times", help_texts.SURVIVAL).add_argument
    add("--time-column", metavar="NAME", help="the time of the event, or of censoring")
    add("--event-column", metavar="NAME", help="1 for an event and 0 if censored, or see --event")
    optional: dict[str, Any] = {"type": flags.name_or_none, "metavar": "NAME"}
    add("--entry-column", help="when a subject came under observation; or none", **optional)
    add("--stratum-column", help="groups with their own baseline hazard; or none", **optional)

    add = parser.add_argument_group("labels for the plots and the summary").add_argument
    add("--name", metavar="TEXT", help="what the curves measure, as 'hip angle (degrees)'")
    add("--grid-name", metavar="TEXT", help="what they run along, as 'time (s)'")
    add("--response-name", metavar="TEXT", help="what the response measures")
    add("--response-grid-name", metavar="TEXT", help="what a response curve runs along")
    _reading(parser, "response", "more", "covariates")


def _study(add: Any) -> None:
    _terms(add, "columns to adjust for; or a file, followed by its columns unless all are meant")
    add("--response-column", metavar="NAME", help="which column of the file RESPONSE")
    add("--by", metavar="COLUMN", help="fit a slope for each level, and test whether they differ")
    add("--groups", metavar="COLUMN", help="clusters of related rows: a column, or subject")
    words = "give each of the groups its own intercept, for the effect within a person"
    add("--within-groups", action="store_true", help=words)
    add("--weights", metavar="COLUMN", help="sampling weights; 0 leaves a subject out")
    add("--strata", metavar="COLUMN", help="a survey's strata; give its clusters with --groups")


def _model(add: Any) -> None:
    words = "linear (default) or quadratic for a number, logistic for two classes, poisson for a "
    add(
        "--model", choices=list(flags.MODELS), default="linear", help=words + "count, cox for times"
    )
    add("--event", metavar="LABEL", help="logistic: the class to model; cox: what marks an event")
    words = "for measurement error: auto (default); none takes the curves as measured; full takes "
    words += "all that was separated from the signal for error"
    add("--correction", choices=("auto", "none", "full"), default="auto", help=words)
    words = "how the slope is smoothed (default: auto); components is the paper's way"
    add("--slope-prior", choices=("auto", "components", "smooth"), default="auto", help=words)
    words = "how signal is told from error (default: likelihood); completion is the paper's way"
    add("--method", choices=("likelihood", "completion"), default="likelihood", help=words)
    words = "the number of the signal's components; or auto (default), subgrid or essential"
    add("--rank", type=flags.rank, default="auto", help=words)
    words = "how far along the curve errors are correlated, as a fraction of it; or auto (default)"
    add("--bandwidth", type=flags.bandwidth, default="auto", help=words)
    add("--seed", type=int, default=0, help="for all random draws (default: 0)")


def _changes(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("contrasts", help_texts.CONTRASTS).add_argument
    words = "one more unit on this window; repeat the flag for several"
    add("--contrast", type=flags.window, action="append", metavar="NAME=START:END", help=words)
    words = "a table of name, start and end; or of grid, and a column for each change"
    add("--contrast-file", metavar="FILE", help=words)
    for name in flags.TABLE_FLAGS:
        hidden: dict[str, Any] = flags.READER_FLAGS[name] | {"help": SUPPRESS}
        add(f"--contrast-{name}", **hidden)


def _saved(parser: ArgumentParser) -> None:
    parser.add_argument("fit", metavar="FIT", help="the folder of pyfme fit, or a file fit.pyfme")
    words = "of the confidence limits (default: 0.95)"
    parser.add_argument("--level", type=flags.level, default=0.95, help=words)


def _question(parser: ArgumentParser, with_changes: bool) -> None:
    _saved(parser)
    if with_changes:
        words = "windows, as for --contrast"
        parser.add_argument(
            "windows", nargs="*", type=flags.window, metavar="NAME=START:END", help=words
        )
        _changes(parser)
    words = "ask about one of several curves, or one level of --by (default: all)"
    parser.add_argument("--curve", metavar="NAME", help=words)
    _output(parser, "FILE", help="also save the table as CSV")


def _predict(parser: ArgumentParser) -> None:
    _saved(parser)
    parser.add_argument("curves", metavar="CURVES", help=help_texts.CURVES)
    _output(parser, "FILE", required=True, help="the CSV file for the predictions")
    add = parser.add_argument_group("the new subjects").add_argument
    _terms(add, "a file with the columns that the fit needs, if they are not in CURVES")
    add("--by", metavar="COLUMN", help="each subject's level, if the column has another name now")
    add = parser.add_argument_group("survival, from a Cox model").add_argument
    add("--times", type=flags.positions, metavar="30,365", help="give the chance to outlive these")
    add("--entry-column", metavar="NAME", help="a time that each subject is known to have reached")
    add("--stratum-column", metavar="NAME", help="each subject's stratum (default: stratum)")
    _reading(parser, "more", "covariates")


def _terms(add: Any, covariates: str) -> None:
    add("--covariates", metavar="NAME", help=covariates, **_SEVERAL)
    words = "further curves of the same subjects: files, or other channels of CURVES"
    add("--more-curves", metavar="FILE", help=words, **_SEVERAL)
    add("--replicate", **flags.READER_FLAGS["replicate"])
    add("--exposure", metavar="COLUMN", help="poisson: the time or size that a count is out of")
    words = "leave out subjects who lack a covariate, or are absent from a file"
    add("--drop-missing", action="store_true", help=words)


def _reading(parser: ArgumentParser, *roles: str) -> None:
    words = help_texts.READING.format(f"--{roles[0]}-sheet")
    add = parser.add_argument_group("reading the files", words).add_argument
    for name, options in flags.READER_FLAGS.items():
        if name != "replicate":
            add(f"--{name}", **options)
        hidden: dict[str, Any] = {**options, "help": SUPPRESS}
        for role in roles:
            add(f"--{role}-{name}", **hidden)
