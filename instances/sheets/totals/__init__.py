"""Rows that total other rows. They are found by what they are; a name like "Total" only lowers the bar."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Collection

from ...values.fields import flag
from ...values.numerals import Notation
from ..cell_values import estimate, name_of
from ..formulas import Aggregate, column_aggregate
from ..layout import Key
from ..meanings import Quantity
from ..notes import Notes
from ..table import Record, Table
from .arithmetic import find_totals
from .runs import Compared, Line

IS_TOTAL = "is_total"
"""The header of a column in which a person settles the matter."""

_WORD = (
    r"(?:(?:grand|sub|sous|zwischen|gesamt|end|eind|teil|del|mezi)[ -]?)?"
    r"(?:totals?|totale|totaal|totalt|totaux|sum|summe|summa|suma|soma|somme|gesamt|ergebnis|insgesamt|average|avg|mean"
    r"|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|razem|ogółem|celkem|součet|összesen|yhteensä|toplam"
    r"|i alt|итого?|всего|сумма|среднее)"
)
_UNSPACED_WORD = "合計|合计|総計|总计|小計|小计|集計|汇总|平均|합계|소계|총계|[Σ∑]"
_WORDED = re.compile(r"[^\W\d_]{2}|[Σ∑]")
_MENTIONS_TOTAL = re.compile(rf"\b{_WORD}\b|{_UNSPACED_WORD}", re.IGNORECASE)
_ENDS_IN_TOTAL = re.compile(rf"(?:\b{_WORD}|{_UNSPACED_WORD})\W*$|\btotal (?:général|general|geral)$", re.IGNORECASE)

_MOST_COMPARED = 12
"""Columns. More would tell nothing more."""


def drop_totals(
    table: Table,
    notation: Notation,
    notes: Notes,
    known: Collection[str],
    is_stranger: Callable[[Record], bool] = lambda _: False,
) -> None:
    """Take the rows of totals out of the table, each with a warning.

    A row with a `known` name, one that is referred to elsewhere, is real. A stranger is a row that was not expected.
    """
    reasons: dict[int, str] = {}
    open_records, settled = [], set()
    for record in table.records:
        answer = total_answer(record)
        if answer is True:
            reasons[record.row.number] = ""
        elif answer is None and record.row.marked_total:
            reasons[record.row.number] = "the workbook marks it so"
        elif answer is False or name_of(table, record) in known:
            open_records.append(record)
            settled.add(record.row.number)
        elif _totals_by_formula(table, record):
            reasons[record.row.number] = "its formulas sum up other rows"
        else:
            open_records.append(record)

    keys = _compared_keys(table, open_records)
    lines = _lines(table, open_records, keys, notation, settled, is_stranger)
    columns = [Compared(key == (table.layout.totals.telling,), table.meaning(key).adds_up_to_one) for key in keys]
    verdict = find_totals(lines, columns)
    reasons |= verdict.totals

    for record in table.records:
        _report(table, record, reasons.get(record.row.number), verdict.doubts.get(record.row.number), notes)
    table.records = [record for record in table.records if record.row.number not in reasons]


def total_answer(record: Record) -> bool | None:
    """What the column is_total says. The cell is taken out of the record, since it is no key."""
    cell = record.cells.pop((IS_TOTAL,), None)
    if cell is None:
        return None
    try:
        return flag(cell.text)
    except ValueError:
        refusal = f"{cell.text!r} is not allowed under {IS_TOTAL}; write yes or no, or leave it empty"
        raise cell.error(cell.fault or refusal) from None


def mentions_total(text: str) -> bool:
    # The first search is far quicker, and ends it for a column of dates.
    return bool(_WORDED.search(text) and _MENTIONS_TOTAL.search(text))


def _figure_keys(table: Table, record: Record) -> list[Key]:
    return [key for key in record.cells if table.meaning(key).quantity is not Quantity.TEXT]


def _totals_by_formula(table: Table, record: Record) -> bool:
    """A real class may take its price from an average of the others, but hardly its count from their sum."""
    aggregates = {key: column_aggregate(record.cells[key]) for key in _figure_keys(table, record)}
    if Aggregate.SUBTOTAL in aggregates.values():
        return True
    mostly = 2 * sum(map(bool, aggregates.values())) > len(aggregates)
    stock = next(((key,) for key in table.layout.totals.summed if (key,) in aggregates), None)
    if stock is None:
        return mostly
    return aggregates[stock] is Aggregate.FUNCTION or (mostly and aggregates[stock] is Aggregate.ADDITION)


def _compared_keys(table: Table, records: list[Record]) -> list[Key]:
    """The fullest columns of figures, with the stock first."""
    filled = Counter(key for record in records for key in _figure_keys(table, record) if not table.meaning(key).is_list)
    hints = table.layout.totals
    keys = sorted(filled, key=lambda key: (key[0] not in hints.summed, key[0] not in hints.essential, -filled[key]))
    return keys[:_MOST_COMPARED]


def _lines(
    table: Table,
    records: list[Record],
    keys: list[Key],
    notation: Notation,
    settled: set[int],
    is_stranger: Callable[[Record], bool],
) -> list[Line]:
    def figures(record: Record) -> tuple[float | None, ...]:
        return tuple(estimate(record.cells[key], notation) if key in record.cells else None for key in keys)

    all_figures = [figures(record) for record in records]
    shares = [row[0] or 0.0 for row in all_figures] if keys and table.meaning(keys[0]).adds_up_to_one else []
    shares_are_whole = any(math.isclose(sum(shares), whole, rel_tol=0.011) for whole in (1, 100))
    essentials = [position for position, key in enumerate(keys) if key[0] in table.layout.totals.essential]
    sizes = sorted(len(record.cells) for record in records)

    lines = []
    for record, row in zip(records, all_figures, strict=True):
        name = name_of(table, record)
        has_list = any(table.meaning(key).is_list for key in record.cells)
        # Every other row has at least two cells more.
        is_sparse = len(sizes) > 1 and len(record.cells) < sizes[1] - 1
        lacks_essential = any(row[position] is None for position in essentials) and not has_list
        is_real = record.row.number in settled or has_list or (shares_are_whole and bool(row[0]) and len(records) > 1)
        line = Line(
            number=record.row.number,
            figures=row,
            is_real=is_real,
            called_total=bool(_ENDS_IN_TOTAL.search(name)),
            labelled=not name or mentions_total(name),
            unfit=lacks_essential or is_stranger(record),
            sparse=is_sparse or lacks_essential or all(figure is None for figure in row),
        )
        lines.append(line)
    return lines


def report_ignored(where: str, row: str, reason: str, notes: Notes) -> None:
    cure = f"if it is no total, add a column '{IS_TOTAL}' and write no in this row"
    notes.add(where, f"{row} is taken for totals and ignored, since {reason}; {cure}", "rows are taken for totals")


def _report(table: Table, record: Record, reason: str | None, doubt: str | None, notes: Notes) -> None:
    if not reason and not doubt:
        return
    name = name_of(table, record)
    where = (table.name_cell(record) or record.row.first).where
    row = f"the row {name!r}" if name else "this row"
    if reason:
        report_ignored(where, row, reason, notes)
    else:
        cure = f"add a column '{IS_TOTAL}', and write yes in this row to leave it out, or no to keep it"
        notes.add(where, f"{row} is used, but may be totals, since {doubt}; {cure}", "rows may be totals")


def marks_totals(text: str) -> bool:
    """In words; or with stars, as SAP does."""
    return mentions_total(text) or set(text) == {"*"}
