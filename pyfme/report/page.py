"""The report: one HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from html import escape

import pandas as pd

from pyfme import __version__
from pyfme.report.figures import Section
from pyfme.summary.markup import html_facts, html_list, html_table
from pyfme.summary.result import Summary, html_answer

_STYLE = """
body { font: 17px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
  max-width: 68rem; margin: 0 auto; padding: 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: .3rem }
h2 { font-size: 1.2rem; margin: 0 0 .4rem }
h4 { margin: 1rem 0 .3rem }
section { border-top: 1px solid #ddd; padding: 1.2rem 0; break-inside: avoid }
p, li { max-width: 48rem }
ul { padding-left: 1.2rem }
img { width: 100%; max-width: 34rem; height: auto }
.images { display: grid; gap: .5rem }
.warnings { background: #fff3e0; border: 2px solid #d55e00; border-radius: 6px;
  padding: .8rem 1rem; margin: 1rem 0 }
.answers { background: #f2f7fb; border-radius: 6px; padding: 1rem; margin: 1rem 0 }
.answers h2 { font-size: 1.05rem; color: #00507d }
.answers :is(p, ul) { margin: 0 0 .5rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums;
  overflow-wrap: normal }
th, td { padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #eee; text-align: left }
.dataframe :is(th, td):not(:first-child) { text-align: right }
.dataframe td:not(:first-child) { white-space: nowrap }
.table { margin-bottom: 1rem }
.quiet, small { color: #555 }
@media (max-width: 30rem) {
  .dataframe { font-size: .68rem; width: 100% }
  .dataframe :is(th, td) { padding: .2rem .3rem .2rem 0 }
}
@media (min-width: 52rem) {
  .images { grid-template-columns: repeat(auto-fit, minmax(20rem, 1fr)) }
  .answers { display: grid; grid-template-columns: 14rem minmax(0, 1fr); gap: .6rem 1.5rem }
  .single { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 2rem }
}
"""
_TESTS = (
    "Each test starts from the hypothesis beside it. A small p-value, say under 0.05, is evidence "
    "against that hypothesis; a large one does not prove it."
)
_REGIONS = (
    "The estimate is the slope's mean on the region: the effect of one more unit of the curve, per "
    "unit of the region's length. The limits and p-values allow for the search."
)


def page(
    title: str, summary: Summary, sections: Sequence[Section], notes: Mapping[str, Sequence[str]]
) -> str:
    """`notes` say how the input was read, under a heading for each file."""
    parts = [f"<h1>{escape(title)}</h1>", f'<p class="quiet">{escape(summary.sample)}</p>']
    if summary.warnings:
        heading = "<h2>Warnings: read these before using the results</h2>"
        said = html_list(summary.warnings)
        parts.append(f'<div class="warnings" role="alert">{heading}{said}</div>')
    answers = "".join(
        f"<h2>{escape(x.question)}</h2><div>{html_answer(x)}</div>" for x in summary.answers
    )
    parts.append(f'<div class="answers">{answers}</div>')
    # The checks and notes come once the first picture has been seen.
    parts += map(_section, sections[:1])
    if remarks := (*summary.notes, *summary.checks):
        parts.append(f"<section><h2>Notes and checks</h2>{html_list(remarks)}</section>")
    parts += map(_section, sections[1:])
    parts.append(f"<section><h2>The numbers</h2>{_numbers(summary)}</section>")
    parts.append(f"<section><h2>A paragraph to cite</h2><p>{escape(summary.methods)}</p></section>")
    if read := "".join(f"<h4>{escape(name)}</h4>{html_list(x)}" for name, x in notes.items()):
        parts.append(f"<section><h2>How the data were read</h2>{read}</section>")
    parts.append(f'<p class="quiet">Made by pyfme {__version__}.</p>')
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        f"<title>{escape(title)}</title><style>{_STYLE}</style>",
    ]
    lines = ['<!DOCTYPE html>\n<html lang="en"><head>', *head, "</head><body><main>", *parts]
    return "\n".join([*lines, "</main></body></html>\n"])


def _numbers(summary: Summary) -> str:
    contrasts = summary.contrasts
    if contrasts is not None and "response_grid" in contrasts:
        contrasts = None
    tests = pd.DataFrame([asdict(test) for test in (*summary.tests, *summary.further_tests)])
    tables = [
        ("Contrasts, with 95% limits", contrasts, ""),
        ("Regions, with 95% limits", summary.regions, _REGIONS),
        *((title, table, "") for title, table in summary.tables()),
        ("Tests", tests, _TESTS),
    ]
    shown = (
        f'<h4>{title}</h4>{f"<p>{text}</p>" * bool(text)}<div class="table">{html_table(x)}</div>'
        for title, x, text in tables
        if x is not None and len(x)
    )
    return f"{''.join(shown)}<h4>The data and the fit</h4>{html_facts(summary.facts)}"


def _section(section: Section) -> str:
    words = f"<h2>{escape(section.heading)}</h2><p>{escape(section.text)}</p>"
    if section.table is not None:
        words += f'<div class="table">{html_table(section.table, 3)}</div>'
    images = "".join(
        f'<img alt="{escape(figure.axes[0].get_title())}" '
        f'src="data:image/svg+xml;base64,{b64encode(image).decode()}">'
        for figure, image in zip(section.figures, section.images, strict=True)
    )
    kind = ' class="single"' * (len(section.figures) == 1)
    return f'<section{kind}><div>{words}</div><div class="images">{images}</div></section>'
