"""An export of open orders. Each line becomes an order of its own."""

from __future__ import annotations

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from ...item_keys import Order
from ...key_facts import facts_of
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell
from ...sheets.labels import Findings
from ...sheets.layout import Key, Layout
from ...sheets.meanings import Quantity
from ...sheets.table import Record, Table
from ...sheets.totals import IS_TOTAL
from ...values import period_fields
from ...values.dates.columns import Span
from ...values.fields import name_key
from ...values.numbers import counted
from ..counts.class_names import ClassNames
from ..counts.columns import COUNT_WORDS, choose_columns
from ..counts.gaps import drop_without_figure, lacking_error
from ..counts.rivals import second_quantities
from ..counts.rows import Counted, counted_rows, open_rows
from ..exports.cells import parsed, read_days, read_numbers, says_no_date, warn_if_all_past
from ..exports.contents import DATES, Content
from ..exports.export import Account, Export
from ..exports.header_words import says_price
from ..exports.headers import CLASS, COUNT, PRICE, Wanted, quoted
from ..exports.lines_to_paste import Wording
from ..exports.reading import read_export
from ..exports.unread_warnings import warn_of_other_dates
from ..key_meanings import meanings_of
from .money import check_prices, price_modifiers, read_amounts
from .order_source import ITEM, NAME, TERMS, OrderSource

DUE = "due"
_WORDS = {
    NAME: ("order", "order_no", "order_number", "order_id", "name"),
    "earliest": ("earliest", "earliest_date"),
    DUE: (DUE, "due_date"),
}
_MEANINGS = {key: facts.meaning(key) for key, facts in facts_of(Order).items() if key != ITEM}
ORDER_BOOK = Wanted(
    "orders",
    Layout(
        _MEANINGS | meanings_of(CLASS, IS_TOTAL),
        name_key=CLASS,
        synonyms={CLASS: (ITEM, "item_name", "product", "part", "sku"), COUNT: COUNT_WORDS, **_WORDS},
    ),
    essential=(CLASS, COUNT),
)
_WITHOUT = {
    NAME: ("the orders are called by their rows", (Content.WORDS, Content.NUMBERS, Content.OTHER)),
    PRICE: ("what is shipped earns nothing", (Content.NUMBERS,)),
    DUE: ("every order is due on the last day", DATES),
}
"""For a key that has no column: what follows, and what a column for it would hold."""


class OrderLine(NamedTuple):
    record: Record
    keys: dict[str, Any]
    """Those of an order."""


def read_order_book(
    source: OrderSource,
    wording: Wording,
    findings: Findings,
    items: Collection[str],
    classes: Collection[str],
    span: Span | None,
) -> tuple[list[OrderLine], Account]:
    """`span` is where the dates should lie."""

    def read(export: Export) -> tuple[list[OrderLine], Account]:
        names = ClassNames(items, export.source, wording, export.notes, others=classes)
        columns = choose_columns(export, names, needs_class=True, items=()) | _term_columns(export, source)
        watched = [*second_quantities(export, columns), *price_modifiers(export)]
        table = open_rows(export, names, columns, watched)
        line_names = _line_names(table)
        _drop_closed(export, table)
        rows = counted_rows(export, table, names, span, needs_class=True)
        check_prices(export, table, [str(row.class_name) for row in rows])
        warn_of_other_dates(export, table, DUE)
        _warn_of_lacking_columns(export, table, source)
        export.report_ignored(table)

        terms = {key: _values(export, table, key, span) for key in TERMS if (key,) in table.columns}
        if DUE in terms:
            warn_if_all_past(export, terms[DUE], span)
            _warn_of_undated(export, table, terms[DUE], source)
        if PRICE in terms:
            _warn_of_line_totals(export, table, rows, terms[PRICE])
        lines = []
        for n, row in enumerate(rows):
            if (name := line_names.get(row.record.row.number)) is None:
                raise lacking_error(export, table, row.record, NAME)
            own_terms = {key: values[n] for key, values in terms.items() if values[n] is not None}
            keys = {NAME: name, ITEM: [row.class_name], COUNT: row.units, **source.each, **own_terms}
            lines.append(OrderLine(row.record, keys))
        return lines, export.account

    return read_export(source, ORDER_BOOK, wording, findings, read)


def _term_columns(export: Export, source: OrderSource) -> dict[Key, Cell]:
    """What `each` gives is looked for only in a column that the user has named."""
    keys = [key for key in (NAME, *TERMS) if key in source.columns or key not in source.each]
    return {(key,): found[0] for key in keys if (found := export.columns(key))}


def _line_names(table: Table) -> dict[int, str]:
    """By the row's number. Lines that are left out count too, so that a line keeps its name as others are shipped."""
    if (NAME,) not in table.columns:
        return {record.row.number: f"row {record.row.number}" for record in table.records}
    orders = {record.row.number: name_in(cell) for record in table.records if (cell := record.cells.get((NAME,)))}
    lines_in_all = Counter(map(name_key, orders.values()))
    lines_so_far: Counter[str] = Counter()
    names = {}
    for row_number, order in orders.items():
        name, key = order, name_key(order)
        # Another order may be called SO-1/1 itself.
        while lines_in_all[key] > 1 and name_key(name) in lines_in_all:
            lines_so_far[key] += 1
            name = f"{order}/{lines_so_far[key]}"
        names[row_number] = name
    return names


def _drop_closed(export: Export, table: Table) -> None:
    """Before the other cells are judged, since a closed line may be of an item that is long gone."""
    if (COUNT,) not in table.columns:
        return
    if export.source.assume_zero:
        drop_without_figure(export, table, [COUNT])
    column = table.columns[COUNT,]
    units = read_numbers(export, table, column, [record.cells.get((COUNT,)) for record in table.records])
    export.keep_only(table, [own != 0 for own in units], "with nothing open")
    units = [own or 0 for own in units if own != 0]  # a line without a count is refused later
    if negative := export.keep_only(table, [own >= 0 for own in units], "with a negative quantity"):
        taken = f"{counted(len(negative), 'row')} with {counted(-sum(own for own in units if own < 0), 'unit')}"
        text = f"left out, since their quantity under {column.header.text!r} is negative: {taken}"
        export.notes.add_first(negative[0].cells[COUNT,].where, text)


def _values(export: Export, table: Table, key: str, span: Span | None) -> Sequence[Any]:
    """One for each record; None where it has none."""
    column = table.columns[key,]
    cells = [record.cells.get((key,)) for record in table.records]
    if column.meaning.quantity is not Quantity.PERIODS:
        return read_amounts(export, table, key, cells)
    filled = [cell for cell in cells if cell and not says_no_date(cell)]
    days = {
        cell.row: day if isinstance(day, datetime.date) else parsed(cell, period_fields.any_when, day)
        for cell, day in zip(filled, read_days(export, table, column, filled, span), strict=True)
    }
    if span and (numbered := [cell for cell in filled if isinstance(days[cell.row], int)]):
        fault = f"{numbered[0].text} under {column.header.text!r} is read as the number of a period"
        export.notes.add_first(numbered[0].where, f"{fault}; if it is a week or a date, export it as a date")
    return [days.get(cell.row) if cell else None for cell in cells]


def _warn_of_line_totals(export: Export, table: Table, rows: Sequence[Counted], prices: Sequence[float | None]) -> None:
    """Some systems call a line's total its price. It shows where an item's prices grow with its counts."""
    as_given, for_one = defaultdict(set), defaultdict(set)
    for row, price in zip(rows, prices, strict=True):
        if price:
            as_given[row.class_name].add(price)
            for_one[row.class_name].add(round(price / row.units, 2))
    if items := [item for item in as_given if len(as_given[item]) > 1 and len(for_one[item]) == 1]:
        header = table.columns[PRICE,].header
        fault = f"{header.text!r} is read as the price of one unit, but for {items[0]} it grows with the count"
        export.notes.add_first(header.where, f"{fault}; if it is the line's total, export the price of one unit")


def _warn_of_lacking_columns(export: Export, table: Table, source: OrderSource) -> None:
    """Nothing is guessed. The user is told only where some unread column could be the one."""
    unread = [header for header in export.headers.unnamed() if header in table.extra]
    for key, (outcome, contents) in _WITHOUT.items():
        if (key,) in table.columns or key in source.each:
            continue
        if candidates := export.headers.holding(*contents, among=unread):
            if key == PRICE:
                candidates.sort(key=says_price, reverse=True)
            cure = f"if one of {quoted(candidates)} has it, add {export.to_read(key)}"
            export.notes.add_first(export.where, f"there is no column {key!r}, so {outcome}; {cure}")


def _warn_of_undated(export: Export, table: Table, due: Sequence[object], source: OrderSource) -> None:
    undated = [record for record, day in zip(table.records, due, strict=True) if day is None]
    if undated and DUE not in source.each:
        fault = f"due on the last day, since they have no date under {table.columns[DUE,].header.text!r}"
        cure = f"give them another day with {export.wording.setting('each', DUE)}"
        export.notes.add(undated[0].row.first.where, f"{fault}: {counted(len(undated), 'row')}; {cure}")
