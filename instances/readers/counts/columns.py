"""Which columns hold the date, the class and the count; and the best guess where their headers do not say."""

from __future__ import annotations

from collections.abc import Collection

from ...errors import InstanceError, first_few
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell
from ...sheets.layout import Key, Layout
from ...sheets.totals import IS_TOTAL
from ...values.numerals import readings
from ..exports.contents import DATES, Content
from ..exports.export import Export, Otherwise
from ..exports.headers import CLASS, DATE, NAME_WORDS, Wanted, class_keys
from ..exports.unread_columns import unit_columns
from ..key_meanings import MEANINGS, meanings_of
from .class_names import ClassNames

COUNT, PERIOD, LOT = "count", "period", "lot"
_DATE_WORDS = ("date", "delivery_date", "arrival_date", "receipt_date", "posting_date", "datum")
_WORDS = {CLASS: ("class", "class_name", "grade", "name"), COUNT: ("count", "quantity", "qty", "units")}
_MEANINGS = meanings_of(CLASS, COUNT, IS_TOTAL)

DELIVERIES = Wanted(
    "deliveries",
    Layout(
        {DATE: MEANINGS[PERIOD], **_MEANINGS},
        name_key=DATE,
        # Beside a date, an ERP system's "period" is its fiscal month.
        synonyms={DATE: (*_DATE_WORDS, PERIOD, "day"), **_WORDS},
    ),
    essential=(DATE, COUNT),
)
MADE = Wanted("made", DELIVERIES.layout, essential=(DATE, COUNT))
ON_HAND = Wanted(
    "on_hand",
    Layout(_MEANINGS, name_key=CLASS, synonyms={**_WORDS, COUNT: (*_WORDS[COUNT], "on_hand")}),
    essential=(CLASS, COUNT),
)
LOTS = Wanted(
    "manifest",
    Layout(
        {**_MEANINGS, LOT: MEANINGS[LOT]},
        name_key=CLASS,
        synonyms={**_WORDS, LOT: (LOT, "lot_no", "lot_number", "lot_id", "lot_name")},
    ),
    essential=(CLASS, COUNT),
)
_LARGEST_LIKELY_COUNT = 100_000
"""Larger numbers are more likely those of documents."""


def choose_columns(export: Export, names: ClassNames, needs_class: bool, items: Collection[str]) -> dict[Key, Cell]:
    source = export.source
    columns: dict[Key, Cell] = {}
    if DATE in export.layout.keys:
        columns[DATE,] = export.columns(PERIOD)[0] if PERIOD in source.columns else export.date_column()
    if LOT in export.layout.keys and (lots := export.columns(LOT)):
        columns[LOT,] = lots[0]

    # Without a need for it, a user who has named the other columns does not mean this one.
    classes = export.columns(CLASS) if needs_class or CLASS in source.columns or not source.columns else []
    classes = classes or _column_of_items(export, names, items)
    if needs_class and not classes:
        _refuse_a_column_for_each_class(export, names)
        likely = _likely_classes(export, names, columns)
        naming = [own for own in likely if any(names.find(name_in(cell)) for cell in export.headers.under(own))]
        raise export.missing(CLASS, likely, evident=naming)
    columns |= class_keys(classes)

    if source.one_per_row and COUNT in source.columns:
        both = f"{export.wording.setting('one_per_row')} and {export.wording.setting('columns', COUNT)}"
        raise InstanceError(f"{export.where}: {both} contradict each other; remove one")
    if not source.one_per_row:
        counts = export.columns(COUNT)
        if not counts:
            likely = _likely_counts(export, columns)
            evident = export.headers.mentioning(export.layout.synonyms[COUNT], likely)
            each_one = Otherwise("one_per_row", True, "each row is one unit")
            raise export.missing(COUNT, likely, evident=evident, otherwise=each_one)
        columns[COUNT,] = counts[0]
    if answers := export.columns(IS_TOTAL):
        columns[IS_TOTAL,] = answers[0]
    return columns


def _column_of_items(export: Export, names: ClassNames, items: Collection[str]) -> list[Cell]:
    """One that is headed like "Item", and names some. Without it, parts could pass for returns."""
    headers = export.headers
    for header in headers.mentioning((*NAME_WORDS, "material", "part"), headers.cells) if items else ():
        if any(names.find(name_in(cell)) in items for cell in headers.under(header)):
            return [header]
    return []


def _refuse_a_column_for_each_class(export: Export, names: ClassNames) -> None:
    """No setting reads such a table, so a guess at one would mislead."""
    classes = [header.text for header in export.headers.cells if names.find(header.text)]
    if len(classes) > 1 and not export.headers.are_data:
        cure = f"give each class a row instead, under the headers {CLASS!r} and {COUNT!r}"
        raise InstanceError(f"{export.where}: it has a column for each class ({first_few(classes, 5)}); {cure}")


def _likely_classes(export: Export, names: ClassNames, taken: dict[Key, Cell]) -> list[Cell]:
    """Best is one that names classes; then one of words or codes that repeat."""
    headers = export.headers
    unfit = {header.column for header in (*headers.holding(*DATES), *unit_columns(headers, headers.cells))}
    unfit |= {header.column for header in (*headers.usual(COUNT), *taken.values())}
    called_so = {header.column for header in headers.mentioning((*NAME_WORDS, "material"), headers.cells)}
    worded = {header.column for header in headers.holding(Content.WORDS)}

    def merit(header: Cell) -> tuple[int, bool, bool, bool]:
        texts = [name_in(cell) for cell in headers.under(header)]
        known = sum(names.find(text) is not None for text in texts)
        return known, header.column in called_so, header.column in worded, 1 < len(set(texts)) < len(texts)

    candidates = [header for header in headers.cells if header.column not in unfit]
    return sorted(candidates, key=merit, reverse=True)


def _likely_counts(export: Export, taken: dict[Key, Cell]) -> list[Cell]:
    headers = export.headers
    filters = [header for text in export.source.where for header in headers.called(text)]
    unfit = {header.column for header in (*taken.values(), *filters)}
    numeric = [header for header in headers.holding(Content.NUMBERS) if header.column not in unfit]
    before_a_unit = {header.column - 1 for header in unit_columns(headers, headers.cells)}

    def may_be_counts(header: Cell) -> bool:
        found = [readings(cell.text).values() for cell in headers.under(header)]
        are_whole = all(any(n.is_integer() and abs(n) < _LARGEST_LIKELY_COUNT for n in own) for own in found if own)
        values = [min(own) for own in found if own]
        numbers_the_rows = len(values) > 2 and values == [values[0] + n for n in range(len(values))]
        return are_whole and not numbers_the_rows

    def variety(header: Cell) -> tuple[bool, int]:
        """A plant or a type of movement has few values."""
        return header.column in before_a_unit, len({cell.text for cell in headers.under(header)})

    by_content = sorted(filter(may_be_counts, numeric), key=variety, reverse=True)
    return [*headers.mentioning(export.layout.synonyms[COUNT], numeric), *by_content]
