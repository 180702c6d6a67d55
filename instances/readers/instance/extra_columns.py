"""Columns that are no key: an unrelated one is ignored with a warning, and a misspelt or misplaced key is an error."""

from __future__ import annotations

from collections.abc import Collection

from ...errors import nearest
from ...keys import CALENDAR_KEYS, SETTING_KEYS
from ...overrides import NESTED
from ...sheets.grid import Cell
from ...sheets.layout import Layout, header_word
from ...sheets.notes import Notes
from ...sheets.period_cells import is_date_cell
from ...sheets.table import Table, report_extra
from ...values.numerals import starts_with_figure
from ..key_meanings import meanings_of
from .layouts import CLASSES_THAT_MAKE, LAYOUTS

_NO_COLUMNS = [key for key in SETTING_KEYS if key not in ("name", "format", *CALENDAR_KEYS)]
_SETTINGS = Layout(meanings_of(*_NO_COLUMNS), name_key="name")
_EITHER_OR = {"count", "share"}


def check_extra_columns(table: Table, notes: Notes, not_needed: Collection[str]) -> None:
    """`not_needed` are keys that have no place in this instance, so that nothing can be a misspelling of them."""
    present = {key[0] for key in table.columns if key[0] not in NESTED}
    if present & _EITHER_OR:
        present |= _EITHER_OR
    absent = [key for key in table.layout.keys if key not in present and key not in not_needed]
    for header in table.extra:
        # A second column for one of the table's own keys, like "price in USD", is merely extra.
        if not table.layout.is_header(header.text):
            _refuse_setting(header)
            if may_hold_figures(table, header):
                _refuse_near_miss(header, table, absent)
        report_extra(header, notes, ", since the instance has no items" if _needs_items(table, header) else "")


def _needs_items(table: Table, header: Cell) -> bool:
    is_unknown = table.layout is LAYOUTS["classes"] and not table.layout.is_header(header.text)
    return is_unknown and CLASSES_THAT_MAKE.is_header(header.text) and may_hold_figures(table, header)


def _refuse_setting(header: Cell) -> None:
    setting = _SETTINGS.header(header.text)
    if setting and setting.rank == 0:
        raise header.error(f"{setting.key[0]} is a setting of the whole instance; give it under settings or with --set")


def may_hold_figures(table: Table, header: Cell) -> bool:
    """A column of words or dates is more likely a remark than a misspelt key."""
    cells = table.cells_under(header)
    return not cells or not all(map(_is_words_or_date, cells))


def _is_words_or_date(cell: Cell) -> bool:
    if cell.fault:
        return is_date_cell(cell)
    return isinstance(cell.value, str) and not starts_with_figure(cell.text)


def _refuse_near_miss(header: Cell, table: Table, absent: list[str]) -> None:
    word = header_word(header.text)
    close = nearest(word, table.layout.keys, 0.75)
    if close not in absent:  # it is more like a key that is there, but may still be one letter from another
        close = nearest(word, absent, 0.9)
    head, dot, name = header.text.partition(".")
    if dot and (nested := nearest(header_word(head), set(absent) & set(NESTED), 0.7)):
        close = None if (nested, name) in table.columns else f"{nested}.{name}"
    if close:
        raise header.error(f"unknown column {header.text!r}; did you mean {close!r}? If not, rename it, like 'notes'")
