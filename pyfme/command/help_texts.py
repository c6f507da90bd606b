"""What `--help` says of the commands."""

from typing import NamedTuple


class Help(NamedTuple):
    line: str
    about: str
    usage: str | None = None
    examples: str | None = None


ABOUT = """Relate a response to a curve, such as a day's activity or a spectrum, and
correct for the error with which the curve was measured."""
START = """to begin:
  pyfme demo
  pyfme fit spectra.csv fat --out results
  pyfme contrast results peak=920:940
  pyfme predict results new-spectra.csv --out predictions.csv

Each command has its own help, as in: pyfme fit --help"""
CURVES = "a table (CSV, xlsx, Parquet, R, MATLAB, ...), or a folder of one file a subject"
RESPONSE = "a column of CURVES, or a file of one value or one curve a subject"
CONTRASTS = """A contrast is the difference in the response between two subjects whose
true curves differ by a given change. Positions are in the units of the grid."""
SURVIVAL = """For --model cox. Columns called time, event, entry and stratum, or the
like, are found without these flags."""
READING = """Needed only where a file is ambiguous; the error then names the flag.
These apply to CURVES. For the other files, write {},
--covariates-decimal and so on. Rows, columns and sheets count from 1."""

COMMANDS = {
    "fit": Help(
        "fit a model to your files, and write a report",
        """Fit a response to curves. This prints how the files were read and what was
found, and writes a report (report.html), tables and the fit itself to DIR.""",
        "pyfme fit CURVES RESPONSE --out DIR [options]",
        """examples:
  pyfme fit spectra.csv fat --out results
  pyfme fit activity.csv bmi --replicate day --contrast morning=9:12 --out results
  pyfme fit tracts.csv case --model logistic --covariates age sex --out results
  pyfme fit activity.csv bmi --weights weight --strata stratum --groups psu --out results
  pyfme fit trials.csv speed --groups subject --within-groups --out results
  pyfme fit albumin.csv outcomes.csv --model cox --out results
  pyfme fit hip.csv speed --more-curves knee.csv --out results
  pyfme fit hip.xlsx knee.xlsx --periodic --out results
  pyfme fit study.RData outcome --object curves --out results""",
    ),
    "contrast": Help(
        "ask a saved fit what a change of the curve is worth",
        "Estimate what a change of the curve is worth, from a saved fit.",
        "pyfme contrast FIT NAME=START:END ... [options]",
        """examples:
  pyfme contrast results morning=9:12 evening=18:22
  pyfme contrast results --contrast-file changes.csv --out contrasts.csv""",
    ),
    "regions": Help(
        "ask a saved fit where the curve matters",
        """List the stretches of the curve on which higher values are known to go with a
higher response, or with a lower one.""",
        "pyfme regions FIT [options]",
        "example:\n  pyfme regions results --level 0.9",
    ),
    "sensitivity": Help(
        "ask a saved fit what the correction changed",
        """Show each contrast and covariate without the correction for measurement error,
with the default one, and with the full one. If no window is named, the contrast
is that of one more unit on the whole curve.""",
        "pyfme sensitivity FIT [NAME=START:END ...] [options]",
        "example:\n  pyfme sensitivity results morning=9:12",
    ),
    "predict": Help(
        "apply a saved fit to new curves",
        """Predict the response of new subjects, with limits, and flag those whose curves
are unlike the curves that the model was fitted on.""",
        "pyfme predict FIT CURVES --out FILE [options]",
        """examples:
  pyfme predict results new-spectra.csv --out predictions.csv
  pyfme predict results patients.csv --times 365,1825 --out survival.csv""",
    ),
    "demo": Help(
        "run an example, on the gait of 39 children",
        """Relate the knee's angle to the hip's in the bundled gait data, and set the
result beside that of the paper which introduced the method.""",
    ),
    "doctor": Help(
        "show the versions of Python, its packages and R",
        "Show the versions of Python, its packages and R, and how to install what is missing.",
    ),
}
