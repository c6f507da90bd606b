"""Tables, lists and paragraphs, as wrapped text and as HTML. The user's text stays text."""

import textwrap
from html import escape
from typing import Any

import pandas as pd

from pyfme.summary.wording import p_number

_WIDTH = 96


def shown(table: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """The table with its numbers as text."""

    def text(value: float) -> str:
        return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:.{digits}g}"

    numeric = table.select_dtypes(float)
    return table.assign(
        **{k: x.map(p_number if k == "p_value" else text) for k, x in numeric.items()}
    )


def html_table(table: pd.DataFrame, digits: int = 4) -> str:
    cells = shown(table, digits)
    head = "".join(f"<th>{escape(str(name))}</th>" for name in cells.columns)
    rows = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in cells.to_numpy())
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def html_facts(facts: list[tuple[str, str]]) -> str:
    rows = "".join(f"<tr><th>{escape(a)}</th><td>{escape(b)}</td></tr>" for a, b in facts)
    return f"<table>{rows}</table>"


def html_list(texts: Any) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in texts)}</ul>" if texts else ""


def filled(text: str, first: str, rest: str) -> str:
    # A p-value stays on one line with its "p".
    held = text.replace("p < ", "p\0<\0").replace("p = ", "p\0=\0")
    options: Any = {"initial_indent": first, "subsequent_indent": rest, "break_on_hyphens": False}
    return textwrap.fill(held, _WIDTH, **options).replace("\0", " ")


def item(text: str) -> str:
    return filled(text, "  - ", "    ")
