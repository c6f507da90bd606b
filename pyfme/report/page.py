"""The report: one HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape

from pyfme import __version__
from pyfme.report.figures import Section
from pyfme.report.summary import Summary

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
.table, .pyfme-summary { overflow-x: auto }
.pyfme-summary h3 { display: none }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums;
  overflow-wrap: normal }
th, td { padding: .2rem 1rem .2rem 0; border-bottom: 1px solid #eee; text-align: left }
.dataframe :is(th, td):not(:first-child) { text-align: right }
.dataframe td:not(:first-child) { white-space: nowrap }
.table { margin-bottom: 1rem }
.quiet { color: #555 }
@media (max-width: 30rem) {
  .dataframe { font-size: .68rem; width: 100% }
  .dataframe :is(th, td) { padding: .2rem .3rem .2rem 0 }
}
@media (min-width: 52rem) {
  .images { grid-auto-flow: column; grid-auto-columns: 1fr }
  .single { display: grid; grid-template-columns: 2fr 3fr; gap: 2rem }
}
"""
_TESTS = (
    "Each test starts from the statement beside it. A small p-value, say under 0.05, is evidence "
    "against that statement; a large one does not prove it."
)


def page(
    title: str, summary: Summary, sections: Sequence[Section], notes: Mapping[str, Sequence[str]]
) -> str:
    """`notes` say how the input was read, under a heading for each file."""
    parts = [f"<h1>{escape(title)}</h1>", f'<p class="quiet">{escape(_lead(summary))}</p>']
    if summary.warnings:
        heading = "<h2>Warnings: read these before using the results</h2>"
        parts.append(f'<div class="warnings" role="alert">{heading}{_list(summary.warnings)}</div>')
    parts += map(_section, sections)
    numbers = replace(summary, warnings=())._repr_html_()
    parts.append(f"<section><h2>The numbers</h2>{numbers}<p>{_TESTS}</p></section>")
    read = "".join(f"<h4>{escape(name)}</h4>{_list(lines)}" for name, lines in notes.items())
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


def _lead(summary: Summary) -> str:
    text = f"{summary.title} on {summary.n_curves:,} curves of {summary.n_points:,} points."
    if summary.n_missing_response:
        text += f" For {summary.n_missing_response:,} of them there is no response."
    return text


def _list(texts: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>"


def _section(section: Section) -> str:
    words = f"<div><h2>{escape(section.heading)}</h2><p>{escape(section.text)}</p></div>"
    table = f'<div class="table">{section.table}</div>' if section.table else ""
    images = "".join(
        f'<img alt="{escape(title)}" src="data:image/png;base64,{b64encode(content).decode()}">'
        for title, content in section.images
    )
    kind = ' class="single"' if len(section.images) == 1 and not table else ""
    return f'<section{kind}>{words}{table}<div class="images">{images}</div></section>'
