"""The warnings for a column that could have been read in place of one that is, or beside it."""

from __future__ import annotations

from collections.abc import Sequence

from ...sheets.grid import Cell
from ...sheets.table import Table
from .export import Export
from .headers import CLASS, DATE, class_headers
from .unread_columns import other_dates, split_class, texts_under

_FEW_NAMES = 10


def warn_of_other_dates(export: Export, table: Table) -> None:
    """A user who has named the date has seen the others."""
    if DATE in export.source.columns:
        return
    used = table.columns[DATE,].header
    rivals = list(other_dates(export.headers, table, used))
    if rivals:
        header, row_number = rivals[0]
        others = " and ".join(repr(rival.text) for rival, _ in rivals[:5])
        fault = f"the dates are read from {used.text!r}, but those under {others} differ, as in row {row_number}"
        paste = export.wording.in_a_line({("columns", DATE): export.headers.spelling(header)})
        export.warn_of_rival(header, f"{fault}; name the one that is meant, like {paste}")


def warn_of_other_names(export: Export, table: Table, names: Sequence[str], candidates: Sequence[Cell]) -> None:
    """`names` has each record's class."""
    used = class_headers(table)
    for header in candidates:
        texts = texts_under(header, table.records)
        filled = list(filter(None, texts))
        is_each_rows_own = len(set(filled)) > max(len(filled) / 2, _FEW_NAMES)  # as a title or a serial number is
        if not is_each_rows_own and (split := split_class(names, texts)):
            name, first, second = split
            fault = f"the rows of class {name!r} differ under {header.text!r} ({first[:40]!r}, {second[:40]!r})"
            both = [export.headers.spelling(own) for own in sorted([*used, header], key=lambda own: own.column)]
            paste = export.wording.in_a_line({export.column_path(CLASS): both})
            export.warn_of_rival(header, f"{fault}, but are taken together; to tell them apart, add {paste}")
