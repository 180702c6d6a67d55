"""A grid as a table: where its header stands, which key each column is, and which rows are data."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from ..errors import InstanceError, nearest
from ..records import NESTED
from .grids import Cell, Grid
from .numerals import decimal_marks, parse_number

Key = tuple[str, ...]
"""("price",) or ("uses", "labour")."""

NAME_HEADERS = ("name", "class", "class_name", "resource", "resource_name", "station", "station_name")
_TOTAL = re.compile(r"(grand |sub ?-?)?totals?:?|sum:?|summe|gesamt", re.IGNORECASE)


def header_word(text: str) -> str:
    """'Unit Cost ($)' as 'unit_cost'."""
    text = re.sub(r"\s*(\(.*\)|\[.*\])\s*$", "", unicodedata.normalize("NFKC", text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", text)
    return re.sub(r"[\W_]+", "_", text).strip("_").casefold()


def header_key(text: str, keys: Collection[str]) -> Key | None:
    for head in NESTED:
        pattern = head.replace("_", r"[\s_-]*") + r"\s*[.:_\s]\s*(.+)"
        if head in keys and (match := re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.DOTALL)):
            return head, match[1]
    word = header_word(text)
    if word in NAME_HEADERS and "name" in keys:
        return ("name",)
    return next(((key,) for key in keys if key.replace("_", "") == word.replace("_", "")), None)


@dataclass(frozen=True)
class Table:
    header: dict[Key, Cell]
    rows: list[dict[Key, Cell]]
    extra: list[Cell]
    """Headers that are no key."""


def read_table(grid: Grid, keys: Collection[str], notes: list[str], names: Collection[str] = ()) -> Table:
    """Lines above the header, such as a title, are passed over, as are a totals row and a repeated header.

    A row with one of `names` is always data.
    """
    found = [[header_key(cell.text, keys) for cell in row] for row in grid.rows[:50]]
    named = [r for r, row in enumerate(found) if ("name",) in row]
    if not named:
        raise InstanceError(f"{grid.where}: no header row has a column 'name'; add a row of keys above the data")
    top = max(named, key=lambda r: sum(key is not None for key in found[r]))
    titles = grid.rows[top]
    columns: dict[Key, int] = {}
    for c, key in enumerate(found[top]):
        if key in columns:
            raise titles[c].error(f"{titles[c].text!r} repeats the column {titles[columns[key]].text!r}; remove one")
        if key:
            columns[key] = c
    width = max(c for c, cell in enumerate(titles) if not cell.empty) + 1
    body = [row for row in grid.rows[top + 1 :] if [c.text for c in row[:width]] != [c.text for c in titles[:width]]]
    for row in body:
        if grid.delimiter and (beyond := [cell for cell in row[len(titles) :] if not cell.empty]):
            raise beyond[0].error(
                f"the row is longer than the header; put quotes around values with {grid.delimiter!r}"
            )
    unheaded = {
        c: cell
        for row in reversed(body)
        for c, cell in enumerate(row)
        if not cell.empty and (c >= len(titles) or titles[c].empty)
    }
    notes += [f"{cell.where}: the column has no header, and is ignored" for cell in unheaded.values()]
    rows = [{key: row[c] for key, c in columns.items() if c < len(row) and not row[c].empty} for row in body]
    extra = [cell for cell, key in zip(titles, found[top], strict=True) if key is None and not cell.empty]
    return Table({key: titles[c] for key, c in columns.items()}, _data_rows(rows, notes, names), extra)


def _data_rows(rows: list[dict[Key, Cell]], notes: list[str], names: Collection[str]) -> list[dict[Key, Cell]]:
    kept: list[dict[Key, Cell]] = []
    for row in filter(None, rows):
        name = row.get(("name",))
        if name and name.text.startswith("#") and len(row) == 1:
            continue
        if (name is None or (_TOTAL.fullmatch(name.text) and name.text not in names)) and _is_total(row, kept):
            notes.append(f"{next(iter(row.values())).where}: this row is taken for totals, and is ignored")
        elif name is None:
            raise next(iter(row.values())).error("the row has no name; give it one, or remove the row")
        else:
            kept.append(row)
    return kept


def _is_total(row: dict[Key, Cell], above: list[dict[Key, Cell]]) -> bool:
    """A row called Total is one if it adds up the rows above, or holds nothing else. A class may be called so too."""
    figures = {key: cell for key, cell in row.items() if key != ("name",) and not cell.fault}
    sums = 0
    for key, cell in figures.items():
        for decimal in ".,":
            try:
                total = sum(cell_number(other[key], decimal) for other in above if key in other)
                if total and abs(cell_number(cell, decimal) - total) <= 1e-3 * abs(total):
                    sums += 1
                    break
            except InstanceError:
                continue
    sparse = bool(above) and len(figures) < min(len(other) for other in above) - 1
    return not figures or sums * 2 > len(figures) or (sparse and (sums > 0 or ("name",) in row))


def report_extra(table: Table, keys: Collection[str], notes: list[str]) -> None:
    """An extra column is ignored with a warning, unless it looks like a misspelt key."""
    for cell in table.extra:
        if cell.fault:
            raise cell.error(cell.fault)
        head, dot, name = cell.text.partition(".")
        close = nearest(header_word(cell.text), keys, 0.75)
        if dot and (nested := nearest(header_word(head), set(keys) & set(NESTED), 0.7)):
            close = f"{nested}.{name}"
        if close:
            raise cell.error(f"unknown column {cell.text!r}; did you mean {close!r}? If not, rename it, like 'notes'")
        notes.append(f"{cell.where}: the column {cell.text!r} is not a key, and is ignored")


def decimal_mark(grid: Grid, cells: Iterable[Cell]) -> tuple[str | None, bool]:
    """The decimal mark that the cells prove, if just one; and whether 1.234 may still be read the usual way."""
    marks = decimal_marks(cell.text for cell in cells if isinstance(cell.value, str))
    return (next(iter(marks)) if len(marks) == 1 else None), grid.delimiter == "," and "," not in marks


def cell_number(cell: Cell, decimal: str | None, *, whole: bool = False) -> float:
    if cell.fault:
        raise cell.error(cell.fault)
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return cell.value
    try:
        return parse_number(cell.text, decimal, whole=whole)
    except ValueError as error:
        raise cell.error(str(error)) from None


def guard_formula(text: str) -> str:
    """Text for a CSV cell: an apostrophe in front keeps a spreadsheet from running it as a formula."""
    return "'" + text if re.match(r"['\s]*[=+\-@]|[\t\r]", text) else text


def unguard_formula(text: str) -> str:
    return text[1:] if text.startswith("'") and guard_formula(text[1:]) == text else text
