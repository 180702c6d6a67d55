"""A workbook's sheets beside its settings and sections. Those that hold an export are read as exports are."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import InstanceError, nearest
from ...overrides import ITEM_SECTIONS, SOURCES, is_within_source, source_table, will_have_horizon
from ...sheets.entries import open_table
from ...sheets.formats.sheet_choice import SHEET_TOP, one_sheet
from ...sheets.grid import Grid
from ...sheets.layout import header_word
from ...sheets.notes import Notes
from ..counts.columns import DELIVERIES, ON_HAND
from ..exports.headers import Headers, Wanted
from ..exports.source import Source, match_key
from ..selling.order_book import ORDER_BOOK
from ..selling.price_list import PRICE_LIST
from .layouts import LAYOUTS
from .reading import Reading


def adopt_own_sheets(
    reading: Reading,
    path: Path,
    titles: Sequence[str],
    grids: Mapping[str, Grid],
    charset: str | None,
    overrides: Mapping[str, Any],
) -> list[str]:
    """Make the workbook the `file` of the sources that it holds. Returns the titles of the sheets that are left."""
    left = list(titles)
    # Stored workbooks have sheets of their own called "prices", and a plain sheet "orders" is a section.
    of_selling = [wanted for wanted in (PRICE_LIST, ORDER_BOOK) if is_described(wanted.title, reading.data, overrides)]
    for wanted in (ON_HAND, DELIVERIES, *of_selling):
        key = wanted.title
        said = source_table(reading.data.get(key))
        asked = str(said.get("sheet") or overrides.get(f"{key}.sheet") or "")
        own = [
            title for title in left if (match_key(title) == match_key(asked) if asked else header_word(title) == key)
        ]
        if len(own) > 1:
            raise InstanceError(f"{path}, sheet {own[1]!r}: there are two sheets for {key}; rename or remove one")
        headers = _headers(path, own[0], wanted, charset) if own else None
        if "file" in said:
            is_read = said["file"] == str(path) or (headers is not None and not headers.body)  # or is only a form
        else:
            is_read = headers is not None and (
                is_described(key, reading.data, overrides) or _is_meant(reading, wanted, headers, grids, overrides)
            )
            if is_read or said:
                reading.data[key] = {"file": str(path), **said}
        if is_read and own:
            left.remove(own[0])
    return left


def is_described(key: str, data: Mapping[str, Any], overrides: Mapping[str, Any]) -> bool:
    """Whether the settings or the overrides say how this key's export is laid out."""
    of_key = [path for path in overrides if path.startswith(f"{key}.")]
    changes_an_order = key == "orders" and not any(map(is_within_source, of_key))
    return bool(source_table(data.get(key))) or (bool(of_key) and not changes_an_order)


def _headers(path: Path, title: str, wanted: Wanted, charset: str | None) -> Headers | None:
    """None for a sheet that holds only spaces."""
    grid = one_sheet(path, title, SHEET_TOP, Notes(), charset)
    return Headers(grid, Source(file=path), wanted.layout) if grid else None


def _is_meant(
    reading: Reading, wanted: Wanted, headers: Headers, grids: Mapping[str, Grid], overrides: Mapping[str, Any]
) -> bool:
    """A sheet of that title may be about anything, unless the instance has a use for it."""
    has_the_columns = all(map(headers.usual, wanted.essential))
    if wanted is DELIVERIES:
        return has_the_columns or will_have_horizon(reading.data, overrides)
    if "items" in grids:  # no such workbook was stored before the sheet had a meaning
        return True
    records = open_table(grids["classes"], LAYOUTS["classes"], Notes()).records
    has_returns = any((key,) in record.cells for record in records for key in ("count", "share", "revenue_table"))
    return has_the_columns and not has_returns


def check_misspelt_titles(
    reading: Reading, path: Path, titles: Sequence[str], expected: Sequence[str], present: Sequence[str]
) -> None:
    described = [key for key in SOURCES if key in reading.data]
    for title in titles:
        close = nearest(header_word(title), expected, 0.75)
        if close and close not in (*present, *described):
            cure = f"did you mean {close!r}? If not, rename it, like 'notes'"
            raise InstanceError(f"{path}, sheet {title!r}: unknown sheet; {cure}")


def report_ignored_sheets(
    reading: Reading, path: Path, ignored: Sequence[str], expected: Sequence[str], read: Collection[str]
) -> None:
    """`read` are the sections that have a sheet."""
    if "items" in read:
        expected = (*expected, *ITEM_SECTIONS)
    for title in ignored:
        where = f"{path}, sheet {title!r}"
        if header_word(title) in expected and "file" in source_table(reading.data.get(header_word(title))):
            reading.findings.notes.add(where, "the settings name another file or sheet, so this one is ignored")
        else:
            hint = _hint_at_use(header_word(title), read)
            reading.findings.notes.add(where, f"it is not one of {', '.join(expected)}, and is ignored{hint}")


def _hint_at_use(word: str, read: Collection[str]) -> str:
    """For a planner who meant the sheet as ours. It may as well be their own, so nothing here is an error."""
    if word == PRICE_LIST.title:
        return "; to read it as a price list, add the setting prices.sheet"
    close = nearest(word, ITEM_SECTIONS, 0.75)
    if close is None or close in read:
        return ""
    needs = [] if word == close else [f"the title {close!r}"]
    if "items" not in read:
        needs.append("a column makes.ITEM among the classes" + ", and a sheet 'items'" * (close != "items"))
    return f"; to be read as {close}, it needs {' and '.join(needs)}" if needs else ""
