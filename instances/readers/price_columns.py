"""Which columns of a price history hold the class, the date and the price."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ..errors import InstanceError, first_few
from ..sheets.entries import open_table
from ..sheets.grid import Cell, Grid
from ..sheets.layout import Header, Layout, annotation_of, header_word
from ..sheets.notes import Notes
from ..sheets.table import Table
from ..values.fields import name_key
from ..values.numerals import is_numeral
from .key_meanings import meanings_of

CLASS, DATE, PRICE = "class", "period", "price"
"""The date goes by the key that the other readers have for one."""

_NOUNS = {CLASS: "class", DATE: "date", PRICE: "price"}
_HEADERS = {
    CLASS: ("class", "class_name", "grade", "name", "model", "product", "item", "sku"),
    DATE: ("date", "sale_date", "datum", "day", "week", "month"),
    PRICE: ("price",),
}


@dataclass(frozen=True)
class PriceLayout(Layout):
    chosen: Mapping[str, str] = field(default_factory=dict)
    """For a key, the header that takes the place of the usual ones."""

    @classmethod
    def of(cls, chosen: Mapping[str, str]) -> PriceLayout:
        return cls(meanings_of(*_HEADERS), name_key=DATE, synonyms=_HEADERS, chosen=chosen)

    def header(self, text: str) -> Header | None:
        # An exact match ranks first, so that "Price (USD)" can be chosen beside "Price (EUR)".
        for rank, spelling in ((-2, name_key), (-1, header_word)):
            for key, wanted in self.chosen.items():
                if spelling(text) and spelling(text) == spelling(wanted):
                    return Header((key,), annotation_of(text), rank)
        usual = super().header(text)
        return usual if usual and usual.key[0] not in self.chosen else None


def price_table(grid: Grid, layout: PriceLayout, notes: Notes) -> Table:
    """It has no column for the class only if it has none at all beside the date and the price."""
    if not any(layout.is_name_header(cell.text) for row in grid.rows for cell in row.cells.values()):
        raise _no_column(grid, layout, DATE, _likely_headers(grid))
    trial = open_table(grid, layout, Notes())
    headers = [*(column.header for column in trial.columns.values()), *trial.extra]
    for key in (PRICE, CLASS):
        others = [header for header in trial.extra if header.text not in layout.chosen.values()]
        if (key,) in trial.columns or (key == CLASS and not others and key not in layout.chosen):
            continue
        candidates = [header for header in others if _may_hold(key, header, trial)]
        if key in layout.chosen or len(candidates) != 1:
            raise _no_column(grid, layout, key, headers)
        (header,) = candidates
        notes.add(header.where, f"the column {header.text!r} is taken for the {key}; if it is not, {_option(key)}")
        layout = replace(layout, chosen={**layout.chosen, key: header.text})
    return open_table(grid, layout, notes)


def _may_hold(key: str, header: Cell, table: Table) -> bool:
    if key == PRICE:
        return PRICE in header_word(header.text).split("_")
    cells = table.cells_under(header)
    words = [cell for cell in cells if any(map(str.isalpha, cell.text)) and not is_numeral(cell.text)]
    return 2 * len(words) > len(table.records)


def _likely_headers(grid: Grid) -> list[Cell]:
    """The first of the fullest rows."""
    return max((list(row.cells.values()) for row in grid.rows), key=len, default=[])


def _option(key: str) -> str:
    return f"name the right one with --{_NOUNS[key]}-column"


def _no_column(grid: Grid, layout: PriceLayout, key: str, headers: list[Cell]) -> InstanceError:
    wanted = layout.chosen.get(key, _NOUNS[key])
    present = first_few([repr(cell.text[:60]) for cell in sorted(headers, key=lambda cell: cell.column)], 12)
    among = f" among {present}" if present else ""
    return InstanceError(f"{grid.where}: there is no column {wanted!r}{among}; add it, or {_option(key)}")
