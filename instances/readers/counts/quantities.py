"""Columns that may hold numbers of units: what their headers say, and what they add up to."""

from __future__ import annotations

import functools
import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from ...errors import first_few
from ...sheets.cell_values import estimate, notation_of
from ...sheets.grid import Cell
from ...sheets.table import Record, Table
from ...values.numerals import Notation
from ..exports.contents import Content
from ..exports.export import Export
from ..key_meanings import MEANINGS

COUNT = "count"
_QUANTITY = (
    "count|quantity|qty|units|pieces|pcs|menge|anzahl|stk|stück|stückzahl|quantité|quantite|qté|qte|cantidad|unidades"
    "|quantità|quantita|qtà|quantidade|qtd|aantal|antal|antall|määrä|ilość|množství|количество|数量|수량"
)
_FILLING = "in|of|un|entry|base|variant|item|product"
"""These words change nothing about a quantity, as those in "Qty in Un. of Entry" do not."""
_STATE = (
    "received|delivered|shipped|ordered|demand|done|completed|produced|made|finished|yield|scrap|scrapped|rejected"
    "|accepted|available|reserved|balance|stock|on hand|unrestricted|geliefert|bestellt|gefertigt|ausschuss|verfügbar"
    "|open|outstanding|remaining|offen"
)
_SAYS_QUANTITY = re.compile(rf"\b(?:{_QUANTITY}|{_STATE})\b|qty|menge|bestand|数量")
_SAYS_OTHERWISE = re.compile(r"\b(?:value|price|cost|rate|id|no|number|code|date)\b|wert|preis")


def quantity_columns(export: Export, among: Sequence[Cell]) -> list[Cell]:
    """Those of numbers that are headed like some quantity, such as "Reserved" or "Opening Qty"."""
    numeric = export.headers.holding(Content.NUMBERS, among=among)
    worded = [(header, _words(header.text)) for header in numeric]
    return [header for header, words in worded if _SAYS_QUANTITY.search(words) and not _SAYS_OTHERWISE.search(words)]


def says_only_quantity(header: str, qualifiers: Collection[str] = ()) -> bool:
    """Any other word may make it another thing, as in "Min Qty" or "Cycle count"."""
    telling = [word for word in _words(header).split() if word not in qualifiers and not re.fullmatch(_FILLING, word)]
    return bool(telling) and all(re.fullmatch(_QUANTITY, word) for word in telling)


def _words(header: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:100])
    return " ".join(re.findall(r"[^\W_]+", spaced.casefold()))


def records_with(export: Export, table: Table, header: Cell) -> list[Record]:
    """Those for which the column was read. Of a large export, these may be only the first."""
    if header.column not in table.grid.extent.skipped_columns:
        return table.records
    last = export.headers.body[-1].number
    return [record for record in table.records[: len(export.headers.body)] if record.row.number <= last]


def figures_under(export: Export, table: Table, header: Cell) -> list[float]:
    """One for each of `records_with`, and 0 where it has none. They are for a message, and are never planned with."""
    cells = [record.row.cells.get(header.column) for record in records_with(export, table, header)]
    distinct = {cell.text: cell for cell in cells if cell}
    if mark := export.source.decimal:
        notation = Notation(mark, is_stated=True)
    else:
        notation = notation_of(table.grid, ((MEANINGS[COUNT], cell) for cell in distinct.values()))
    figure = functools.cache(lambda text: estimate(distinct[text], notation) or 0.0)
    return [figure(cell.text) if cell else 0.0 for cell in cells]


def added_up(labels: Sequence[str], figures: Sequence[float], most: int = 5, *, is_sample: bool = False) -> str:
    """Like "Otter 45, Heron 70". There is a label for each row, and a figure for each or for the first ones."""
    sums: dict[str, float] = defaultdict(float)
    for label, figure in zip(labels, figures, strict=False):
        sums[label] += figure
    listed = first_few([f"{label} {total:,.10g}".strip() for label, total in sums.items()], most) or "nothing"
    return f"{listed}, in the first rows" if is_sample or len(figures) < len(labels) else listed
