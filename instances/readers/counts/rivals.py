"""Warnings that the units may be wrongly counted: a second quantity, rows of several kinds, and reversals.

Each ends when its own column is named, under `where` or `ignore`.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from ...errors import first_few
from ...sheets.grid import Cell
from ...sheets.layout import Key
from ...sheets.table import Table
from ...values.numbers import counted
from ..exports.contents import Content
from ..exports.export import Export
from ..exports.headers import DATE
from ..exports.unread_columns import texts_under, worth_watching
from .quantities import COUNT, added_up, figures_under, quantity_columns, records_with, says_only_quantity

_SAYS_KIND = re.compile(
    r"typ|tipo|stat(?:us|e|o|ut)\b|estado|état|op[eé]ra(?:tion|ción|zione)\b|step|stage|mo[uv]+[ei]m[ei]+nt|mvt"
    r"|bewegung|vorgang|arbeitsgang|(?:bw|beleg|posten|bestands)art|storno|cancel|void|revers",
    re.IGNORECASE,
)
"""It finds the headers of columns that say what kind of row this is."""
_FEW_VALUES, _FEW_KINDS = 8, 30
"""The most values in a column that parts the rows; and in one whose header says that it does."""
_MOST_WARNINGS = 3


def columns_to_watch(export: Export, columns: Mapping[Key, Cell]) -> list[Cell]:
    """An export may be sorted by kind, or by date with the unfinished orders last. So these are read to their end."""
    others = [header for header in export.headers.cells if header not in columns.values()]
    return [*list(filter(_says_kind, others))[:2], *quantity_columns(export, others)[:1]]


def warn_of_rival_counts(export: Export, table: Table, names: Sequence[str], units: Sequence[int]) -> None:
    """`names` and `units` have each record's class and count. The warning that is added last is shown first."""
    unread = [header for header in table.extra if not export.is_mentioned(header)]
    quantities = quantity_columns(export, unread)
    numeric = export.headers.holding(Content.NUMBERS, among=unread)
    quantities += [own for own in numeric if own not in quantities and _follows_the_count(table, own, units)]
    warned_elsewhere = worth_watching(export.headers, table.extra)
    others = [header for header in unread if header not in quantities and header not in warned_elsewhere]
    parting = [header for header in others if _parts_the_rows(export, table, header, names)]
    parting.sort(
        key=lambda header: (_sets_negatives_apart(export, table, header, units), _says_kind(header)), reverse=True
    )

    if minor := parting[_MOST_WARNINGS:]:
        listed = first_few([repr(header.text[:60]) for header in minor], 8)
        text = f"the rows also differ under {listed}; if all of them count, {_ignoring(export, minor)}"
        export.warn_of_rival(minor[0], text, minor)
    for header in reversed(parting[:_MOST_WARNINGS]):
        _warn_of_kinds(export, table, header, units)
    _warn_of_second_quantity(export, table, quantities, names, units)
    if (DATE,) in table.columns and min(units, default=0) < 0:
        _warn_of_reversals(export, table, parting, names, units)


def _says_kind(header: Cell) -> bool:
    return bool(_SAYS_KIND.search(header.text[:100].replace("_", " ")))


def _follows_the_count(table: Table, header: Cell, units: Sequence[int]) -> bool:
    """In any language, what was ordered and what was done are often equal. Two 1s are equal by chance."""
    if (COUNT,) not in table.columns:
        return False
    first = table.records[: table.grid.extent.sample_rows]
    pairs = zip(texts_under(header, first), texts_under(table.columns[COUNT,].header, first), units, strict=False)
    are_equal = [text == count for text, count, number in pairs if number > 1]
    return any(are_equal) and 4 * sum(are_equal) >= len(are_equal)


def _parts_the_rows(export: Export, table: Table, header: Cell, names: Sequence[str]) -> bool:
    texts = texts_under(header, records_with(export, table, header))
    values = set(texts)
    if not 1 < len(values) <= _FEW_KINDS or export.headers.holding(Content.DAYS, Content.MONTHS, among=[header]):
        return False
    if _says_kind(header):
        return True
    are_amounts = export.headers.holding(Content.NUMBERS, among=[header]) and not _are_codes(values - {""})
    repeat = len(values) <= _FEW_VALUES and 3 * len(values) <= 2 * len(texts)
    split_a_class = len(set(zip(names, texts, strict=False))) > len(set(names[: len(texts)]))
    return repeat and split_a_class and not are_amounts


def _are_codes(numerals: set[str]) -> bool:
    """As 101 and 321 are, or a 1 for yes."""
    lengths = set(map(len, numerals))
    return numerals <= {"0", "1"} or (all(map(str.isdecimal, numerals)) and len(lengths) == 1 and lengths != {1})


def _sets_negatives_apart(export: Export, table: Table, header: Cell, units: Sequence[int]) -> bool:
    if min(units, default=0) >= 0:
        return False
    pairs = list(zip(texts_under(header, records_with(export, table, header)), units, strict=False))
    of_negatives = {text for text, number in pairs if number < 0}
    return bool(of_negatives) and not any(text in of_negatives for text, number in pairs if number > 0)


def _warn_of_kinds(export: Export, table: Table, header: Cell, units: Sequence[int]) -> None:
    labels = [f"{text[:40]!r}:" for text in texts_under(header, table.records)]
    by_value = added_up(labels, units[: len(records_with(export, table, header))], _FEW_KINDS)
    fault = f"all rows are counted, though they differ under {header.text!r} (units of {by_value})"
    cure = f"keep those that count with {_keeping(export, header)}, or if all do, {_ignoring(export, [header])}"
    export.warn_of_rival(header, f"{fault}; {cure}")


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
    sums = [f"{own.text!r} gives {added_up(names, figures[own.column])}" for own in rivals[:_MOST_WARNINGS]]
    fault = f"the count is read from {used.text!r}" if used else "each row is one unit"
    fault += f", which gives {added_up(names, units)}, but {', and '.join(sums)}"
    other: dict[tuple[str, ...], object] = {("columns", COUNT): spelling(rivals[0])}
    if not used:
        other["one_per_row",] = False
    cure = f"name the one that is meant, like {export.wording.in_a_line(other)}, or else {_ignoring(export, rivals)}"
    export.warn_of_rival(rivals[0], f"{fault}; {cure}", rivals)


def _warn_of_reversals(
    export: Export, table: Table, parting: Sequence[Cell], names: Sequence[str], units: Sequence[int]
) -> None:
    """A user who has named the column for the kind of row has said which negative rows belong."""
    filters = [header for text in export.source.where for header in export.headers.called(text)]
    named = (*filters, *export.headers.ignored)
    if any(_says_kind(header) or _sets_negatives_apart(export, table, header, units) for header in named):
        return
    negative = [n for n, number in enumerate(units) if number < 0]
    taken = added_up([names[n] for n in negative], [-units[n] for n in negative])
    fault = f"negative counts are taken for reversals, and take back units in {counted(len(negative), 'row')} ({taken})"
    cure = f"keep the other rows with {_keeping(export, parting[0])}" if parting else "export the list without them"
    export.notes.add_first(table.records[negative[0]].cells[COUNT,].where, f"{fault}; if they are issues, {cure}")


def _keeping(export: Export, header: Cell) -> str:
    return export.wording.in_a_line({("where", export.headers.spelling(header)): "VALUE"})


def _ignoring(export: Export, headers: Sequence[Cell]) -> str:
    return f"add {export.wording.in_a_line(export.ignoring(headers))}"
