"""Whether a workbook's sheets `items`, `markets` and `orders` are ours.

Stored workbooks have sheets of their own under those titles, which may well refer to each other, and must open as they
always did. So the three are read only where the classes, or the overrides, speak of items.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ...errors import MOST_SUGGESTIONS, InstanceError, nearest
from ...overrides import COUNT_SOURCES, ITEM_SECTIONS, names_changed, will_have_items
from ...sheets.cell_values import name_in
from ...sheets.entries import names_in, open_table
from ...sheets.formats.sheet_choice import one_sheet
from ...sheets.grid import WHOLE_SHEET, Cell, Grid
from ...sheets.layout import Names, header_word
from ...sheets.notes import Notes
from ...sheets.table import Table
from .extra_columns import may_hold_figures
from .layouts import CLASSES_THAT_MAKE, LAYOUTS
from .reading import Reading
from .route_column import SOURCE, has_returns

_MAKES = "makes."


def item_grids(
    reading: Reading,
    path: Path,
    grids: Mapping[str, Grid],
    titles: Sequence[str],
    charset: str | None,
    overrides: Mapping[str, Any],
) -> dict[str, Grid]:
    """By section; none where they are not ours. `grids` are the sheets that are read anyway, and `titles` the rest."""
    words = [header_word(title) for title in titles]
    if not will_have_items(reading.data, overrides):
        of_items = [title for title, word in zip(titles, words, strict=True) if word == "items"]
        if not of_items:
            return {}
        classes = open_table(grids["classes"], LAYOUTS["classes"], Notes())
        returns_come_later = any(key.partition(".")[0] in COUNT_SOURCES for key in (*words, *reading.data, *overrides))
        spoken_of = _made(classes) + _used(classes, grids.get("resources"), overrides)
        spoken_of += _taken(classes, returns_come_later)
        listed = (_item_names(path, title, charset) for title in of_items if spoken_of)
        if not _earn_only_by_making(classes) and not any(_has_any(names, spoken_of, classes) for names in listed):
            return {}

    found: dict[str, Grid] = {}
    for title, word in zip(titles, words, strict=True):
        if word in ITEM_SECTIONS and (grid := one_sheet(path, title, WHOLE_SHEET, reading.findings.notes, charset)):
            if word in found:
                raise InstanceError(f"{grid.where}: there are two sheets for {word}; rename or remove one")
            found[word] = grid
    return found


def _earn_only_by_making(classes: Table) -> bool:
    """Whether rows without a price say what they make. Then a fault of the items is no reason to ignore them."""
    return any(_is_beside_no_price(classes, header) for header in _spelt_as_ours(classes))


def _is_beside_no_price(classes: Table, header: Cell) -> bool:
    filled = [record for record in classes.records if header.column in record.row.cells]
    return bool(filled) and not any(record.cells.keys() & {("price",), ("revenue_table",)} for record in filled)


def _spelt_as_ours(classes: Table) -> list[Cell]:
    return [
        header
        for header in classes.extra
        if header.text.lower().startswith(_MAKES) and may_hold_figures(classes, header)
    ]


def _made(classes: Table) -> list[str]:
    """The endings of headers like makes.fine. Beside prices, "Makes Dell" may be the user's own words."""
    in_words = [own for own in classes.extra if may_hold_figures(classes, own) and _is_beside_no_price(classes, own)]
    headers = (CLASSES_THAT_MAKE.header(own.text) for own in (*_spelt_as_ours(classes), *in_words))
    return [header.key[1] for header in headers if header and len(header.key) > 1 and header.key[0] == "makes"]


def _used(classes: Table, resources: Grid | None, overrides: Mapping[str, Any]) -> list[str]:
    """What some class uses, and is no resource."""
    known = names_changed(overrides, "resources")
    if resources:
        known += names_in(open_table(resources, LAYOUTS["resources"], Notes()))
    names = Names(known)
    filled = {key for record in classes.records for key in record.cells}
    return [key[1] for key in filled if len(key) > 1 and key[0] == "uses" and names.resolve(key[1])[0] not in known]


def _taken(classes: Table, returns_come_later: bool) -> list[str]:
    """The sources of rows that may be steps. Where no row has a count, or needs one, none stands out as such."""
    without_returns = [record for record in classes.records if not has_returns(record)]
    if returns_come_later and len(without_returns) == len(classes.records):
        return []
    names = Names(names_in(classes))
    for header in (own for own in classes.extra if header_word(own.text) == SOURCE):
        cells = [cell for record in without_returns if (cell := record.row.cells.get(header.column))]
        if len(cells) == len(classes.cells_under(header)):  # a list of suppliers has some beside a count
            return [name_in(cell) for cell in cells if not names.find(name_in(cell))]
    return []


def _item_names(path: Path, title: str, charset: str | None) -> list[str]:
    try:
        grid = one_sheet(path, title, WHOLE_SHEET, Notes(), charset)
        return names_in(open_table(grid, LAYOUTS["items"], Notes())) if grid else []
    except InstanceError:  # someone else's sheet may have any shape and size
        return []


def _has_any(items: Sequence[str], spoken_of: Sequence[str], classes: Table) -> bool:
    """Behind our own spelling of the key, a near miss counts too, for validation to report."""
    names = Names(items)
    if any(names.find(names.resolve(text)[0]) for text in spoken_of):
        return True
    headers = _spelt_as_ours(classes)[:MOST_SUGGESTIONS]
    return any(nearest(header.text[len(_MAKES) :], items, 0.75) for header in headers)
