"""How an object shows in a notebook: a headline, short tables and notes. Every text is escaped here."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from .errors import InstanceError

Record = Mapping[str, Any]

MOST_ROWS = 20
MOST_COLUMNS = 16
_MOST_IN_A_CELL = 6
# MathJax 2 and 3 leave alone what has these classes. They would typeset the names in "$100 to $200".
_NO_MATHS = 'class="tex2jax_ignore mathjax_ignore"'


def check_table(owner: str, table: str, choices: Sequence[str]) -> None:
    """For a `records` that takes the name of a table."""
    if table not in choices:
        raise InstanceError(f"{owner} has no table {table!r}; the choices are {', '.join(choices)}")


def html_summary(title: str, headline: str, *tables: str, notes: Sequence[str] = ()) -> str:
    """All that a `_repr_html_` returns. The tables come from `html_table`."""
    heading = f"<p><b>{html.escape(title)}</b>: {html.escape(headline)}</p>"
    return f"<div {_NO_MATHS}>{heading}{''.join(tables)}{_bullets(notes)}</div>"


def _bullets(lines: Sequence[str]) -> str:
    shown = list(lines[:MOST_ROWS])
    if len(lines) > MOST_ROWS:
        shown.append(_left_out(len(lines) - MOST_ROWS, "note"))
    return f"<ul>{_each('li', shown)}</ul>" if shown else ""


def html_tables(records: Callable[[str], Sequence[Record]], tables: Sequence[str]) -> str:
    """Each under the name by which `records` gives it whole."""
    return "".join(html_table(records(table), table) for table in tables)


def html_figures(figures: Record) -> str:
    """A row for each single value that is not None."""
    return html_table([{"key": key, "value": value} for key, value in figures.items() if value is not None])


def html_table(rows: Sequence[Record], caption: str = "") -> str:
    """The first row's keys head the columns. A long table keeps its first and last rows."""
    return html_table_from(len(rows), rows.__getitem__, caption)


def html_table_from(count: int, row_at: Callable[[int], Record], caption: str = "") -> str:
    """As `html_table`, for rows that are too many to build. It asks only for those that it shows."""
    if not count:
        return ""
    keys = list(row_at(0))
    columns = keys[:MOST_COLUMNS]

    def lines(positions: range) -> str:
        rows = map(row_at, positions)
        return "".join(f"<tr>{_each('td', [row.get(key) for key in columns])}</tr>" for row in rows)

    def remark(text: str) -> str:
        return f'<tr><td colspan="{len(columns)}" style="text-align: center"><i>{text}</i></td></tr>'

    if count <= MOST_ROWS:
        body = lines(range(count))
    else:
        half = MOST_ROWS // 2
        body = lines(range(half)) + remark(_left_out(count - MOST_ROWS, "row")) + lines(range(count - half, count))
    if len(keys) > MOST_COLUMNS:
        body += remark(_left_out(len(keys) - MOST_COLUMNS, "column"))
    title = _each("caption", [caption]) if caption else ""
    return f"<table {_NO_MATHS}>{title}<thead><tr>{_each('th', columns)}</tr></thead><tbody>{body}</tbody></table>"


def _left_out(count: int, noun: str) -> str:
    return f"1 {noun} is left out" if count == 1 else f"{count:,} {noun}s are left out"


def _each(tag: str, values: Sequence[Any]) -> str:
    return "".join(f"<{tag}>{html.escape(_text(value))}</{tag}>" for value in values)


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float):
        # Six digits would cut a large sum short of its cents.
        return f"{value:,.2f}".removesuffix(".00") if 1e4 <= abs(value) < 1e15 else f"{value + 0.0:,.6g}"
    if isinstance(value, list | tuple):
        others = f" and {len(value) - _MOST_IN_A_CELL:,} more" if len(value) > _MOST_IN_A_CELL else ""
        return "; ".join(map(_text, value[:_MOST_IN_A_CELL])) + others  # numbers have commas of their own
    return str(value)
