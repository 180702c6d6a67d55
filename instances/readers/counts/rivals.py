"""Warnings that the units may be wrongly counted: a second quantity, rows of several kinds, and reversals.

Each ends when its own column is named, under `where` or `ignore`.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ...sheets.grid import Cell
from ...sheets.layout import Key
from ...sheets.table import Table
from ...values.numbers import counted
from ..exports.contents import DATES, Content
from ..exports.export import Export
from ..exports.header_words import says_kind, says_only_quantity
from ..exports.headers import COUNT, DATE, quoted
from ..exports.unread_columns import MOST_VALUES, parting_columns, records_with, texts_under, units_currencies_and_names
from .columns import ON_HAND
from .quantities import added_up, figures_under, quantity_columns

_FEW_VALUES = 8
"""The most in a column that parts the rows, unless its header says that it does."""
_MOST_SHOWN = 3


def second_quantities(export: Export, columns: Mapping[Key, Cell]) -> list[Cell]:
    """To be read to the end, since the unfinished orders may come last."""
    return quantity_columns(export, [header for header in export.headers.cells if header not in columns.values()])[:1]


def warn_of_rival_counts(export: Export, table: Table, names: Sequence[str], units: Sequence[int]) -> None:
    """`names` and `units` have each record's class and count. The warning that is added last is shown first."""
    unread = export.unmentioned(table)
    quantities = quantity_columns(export, unread)
    numeric = export.headers.holding(Content.NUMBERS, among=unread)
    quantities += [own for own in numeric if own not in quantities and _follows_the_count(table, own, units)]
    warned_elsewhere = [*quantities, *units_currencies_and_names(export.headers, table.extra)]
    few_valued = parting_columns(export.headers, table, [own for own in unread if own not in warned_elsewhere])
    parting = [header for header, texts in few_valued if _may_be_kinds(export, header, texts, names)]

    # A status gets a warning of its own. Suppliers, bins and shifts share one, so that they do not bury it.
    telling = list(filter(says_kind, parting))[:_MOST_SHOWN]
    others = [header for header in parting if header not in telling]
    if others:
        _warn_of_kinds(export, table, others, units)
    for header in reversed(telling):
        _warn_of_kinds(export, table, [header], units)
    _warn_of_second_quantity(export, table, quantities, names, units)
    if (DATE,) in table.columns and min(units, default=0) < 0:
        _warn_of_reversals(export, table, [*telling, *others], names, units)


def _follows_the_count(table: Table, header: Cell, units: Sequence[int]) -> bool:
    """In any language, what was ordered and what was done are often equal. Two 1s are equal by chance."""
    if (COUNT,) not in table.columns:
        return False
    first = table.records[: table.grid.extent.sample_rows]
    pairs = zip(texts_under(header, first), texts_under(table.columns[COUNT,].header, first), units, strict=False)
    are_equal = [text == count for text, count, number in pairs if number > 1]
    return any(are_equal) and 4 * sum(are_equal) >= len(are_equal)


def _may_be_kinds(export: Export, header: Cell, texts: Sequence[str], names: Sequence[str]) -> bool:
    """Whether the column's `texts` may tell the rows that count from those that do not."""
    values = set(texts)
    split_a_class = len(set(zip(names, texts, strict=False))) > len(set(names[: len(texts)]))
    if export.headers.holding(*DATES, among=[header]):
        return split_a_class and export.title == ON_HAND.title  # it may list the same stock for several days
    if says_kind(header):
        return True
    are_amounts = export.headers.holding(Content.NUMBERS, among=[header]) and not _are_codes(values - {""})
    repeat = len(values) <= _FEW_VALUES and 3 * len(values) <= 2 * len(texts)
    return repeat and split_a_class and not are_amounts


def _are_codes(numerals: set[str]) -> bool:
    """As 101 and 321 are, or a 1 for yes."""
    lengths = set(map(len, numerals))
    return numerals <= {"0", "1"} or (all(map(str.isdecimal, numerals)) and len(lengths) == 1 and lengths != {1})


def _warn_of_kinds(export: Export, table: Table, headers: Sequence[Cell], units: Sequence[int]) -> None:
    def with_units(header: Cell) -> str:
        labels = [f"{text[:40]!r}:" for text in texts_under(header, table.records)]
        known = units[: len(records_with(export.headers, table, header))]
        return f"{header.text!r} (units of {added_up(labels, known, MOST_VALUES)})"

    listed = ", ".join(map(with_units, headers[:_MOST_SHOWN]))
    more = f", {quoted(headers[_MOST_SHOWN:])}" if len(headers) > _MOST_SHOWN else ""
    first = headers[0]
    keep = export.to_keep(first)
    if not all(texts_under(first, records_with(export.headers, table, first))):  # an empty VALUE would unset the key
        keep += f", or the empty ones with {export.to_keep(first, [''])}"
    cure = f"keep those that count with {keep}, or if all do, add {export.to_ignore(*headers)}"
    export.warn_of_rival(first, f"all rows are counted, though they differ under {listed}{more}; {cure}", headers)


def _warn_of_second_quantity(
    export: Export, table: Table, quantities: Sequence[Cell], names: Sequence[str], units: Sequence[int]
) -> None:
    """A user who has named "Qty done" has chosen among them. To name "Qty" says no more than we would assume."""
    used = table.columns[COUNT,].header if (COUNT,) in table.columns else None
    spelling = export.headers.spelling
    if used and COUNT in export.source.columns and not says_only_quantity(spelling(used)):
        return
    figures = {header.column: figures_under(export, table, header) for header in quantities}
    rivals = [own for own in quantities if figures[own.column] != list(units[: len(figures[own.column])])]
    if not rivals:
        return
    sums = [f"{own.text!r} gives {added_up(names, figures[own.column])}" for own in rivals[:_MOST_SHOWN]]
    fault = f"the count is read from {used.text!r}" if used else "each row is one unit"
    fault += f", which gives {added_up(names, units)}, but {', and '.join(sums)}"
    other: dict[tuple[str, ...], object] = {("columns", COUNT): spelling(rivals[0])}
    if not used:
        other["one_per_row",] = False
    cure = f"name the one that is meant, like {export.wording.in_a_line(other)}"
    export.warn_of_rival(rivals[0], f"{fault}; {cure}, or else add {export.to_ignore(*rivals)}", rivals)


def _warn_of_reversals(
    export: Export, table: Table, parting: Sequence[Cell], names: Sequence[str], units: Sequence[int]
) -> None:
    """A user who has named the column for the kind of row has said which negative rows belong."""
    filters = [header for text in export.source.where for header in export.headers.called(text)]
    if any(map(says_kind, (*filters, *export.headers.ignored))):
        return
    negative = [n for n, number in enumerate(units) if number < 0]
    taken = added_up([names[n] for n in negative], [-units[n] for n in negative])
    fault = f"negative counts are taken for reversals, and take back units in {counted(len(negative), 'row')} ({taken})"
    cure = f"keep the other rows with {export.to_keep(parting[0])}" if parting else "export the list without them"
    export.notes.add_first(table.records[negative[0]].cells[COUNT,].where, f"{fault}; if they are issues, {cure}")
