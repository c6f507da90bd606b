"""The report: one HTML page that needs no other file, no network and no script."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import replace
from html import escape

from pyfme import __version__
from pyfme.report.figures import Section
from pyfme.summary.result import Summary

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
  .single { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr); gap: 2rem }
}
"""
_NOTES = "These describe the fit and its limits. They ask for no action."


def page(
    title: str, summary: Summary, sections: Sequence[Section], notes: Mapping[str, Sequence[str]]
) -> str:
    """`notes` say how the input was read, under a heading for each file."""
    parts = [f"<h1>{escape(title)}</h1>", f'<p class="quiet">{escape(_lead(summary))}</p>']
    if summary.warnings:
        heading = "<h2>Warnings: read these before using the results</h2>"
        parts.append(f'<div class="warnings" role="alert">{heading}{_list(summary.warnings)}</div>')
    parts += map(_section, sections)
    # Warnings and notes have places of their own.
    numbers = replace(summary, diagnostics=())._repr_html_()
    parts.append(f"<section><h2>The numbers</h2>{numbers}</section>")
    if summary.notes:
        parts.append(f"<section><h2>Notes</h2><p>{_NOTES}</p>{_list(summary.notes)}</section>")
    parts.append(f"<section><h2>A paragraph to cite</h2><p>{escape(summary.methods)}</p></section>")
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
    clustered = "Clusters" in dict(summary.facts)
    text = f"{summary.title} on {summary.n_curves:,} {'rows' if clustered else 'subjects'}."
    if summary.n_missing_response:
        text += f" For {summary.n_missing_response:,} of them there is no response."
    return text


def _list(texts: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>"


def _section(section: Section) -> str:
    words = f"<h2>{escape(section.heading)}</h2><p>{escape(section.text)}</p>"
    if section.table is not None:
        table = section.table.to_html(index=False, border=0, float_format="{:.3g}".format)
        words += f'<div class="table">{table}</div>'
    images = "".join(
        f'<img alt="{escape(figure.axes[0].get_title())}" '
        f'src="data:image/svg+xml;base64,{b64encode(image).decode()}">'
        for figure, image in zip(section.figures, section.images, strict=True)
    )
    kind = ' class="single"' * (len(section.figures) == 1)
    return f'<section{kind}><div>{words}</div><div class="images">{images}</div></section>'
