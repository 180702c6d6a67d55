"""Which columns hold the date, the class and the count."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ...errors import InstanceError
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell
from ...sheets.layout import Key, Layout
from ...sheets.totals import IS_TOTAL
from ..exports.export import Export
from ..exports.header_words import WIDER_NAME_WORDS
from ..exports.headers import CLASS, COUNT, DATE, PERIOD, Wanted, class_keys
from ..key_meanings import MEANINGS, meanings_of
from .class_names import ClassNames
from .guesses import class_is_elsewhere, missing_class, naming_columns

LOT = "lot"
_DATE_WORDS = ("date", "delivery_date", "arrival_date", "receipt_date", "posting_date", "datum")
CLASS_WORDS, COUNT_WORDS = ("class", "class_name", "grade", "name"), ("count", "quantity", "qty", "units")
_WORDS = {CLASS: CLASS_WORDS, COUNT: COUNT_WORDS}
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
    Layout(_MEANINGS, name_key=CLASS, synonyms={**_WORDS, COUNT: (*COUNT_WORDS, "on_hand")}),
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


def choose_columns(export: Export, names: ClassNames, needs_class: bool, items: Collection[str]) -> dict[Key, Cell]:
    """The count's is left out where it is not found. What the candidates add up to is known only with the rows."""
    source = export.source
    columns: dict[Key, Cell] = {}
    if DATE in export.layout.keys:
        columns[DATE,] = export.columns(PERIOD)[0] if PERIOD in source.columns else export.date_column()
    if LOT in export.layout.keys and (lots := export.columns(LOT)):
        columns[LOT,] = lots[0]

    if needs_class:
        columns |= class_columns(export, names, items, taken=[*columns.values(), *export.headers.usual(COUNT)])
    else:
        columns |= class_keys(export.optional_columns(CLASS) or _column_of_items(export, names, items))

    if source.one_per_row and COUNT in source.columns:
        both = f"{export.wording.setting('one_per_row')} and {export.wording.setting('columns', COUNT)}"
        raise InstanceError(f"{export.where}: {both} contradict each other; remove one")
    if not source.one_per_row and (counts := export.columns(COUNT)):
        columns[COUNT,] = counts[0]
    if answers := export.columns(IS_TOTAL):
        columns[IS_TOTAL,] = answers[0]
    return columns


def class_columns(export: Export, names: ClassNames, items: Collection[str], taken: Sequence[Cell]) -> dict[Key, Cell]:
    """For a table whose rows all need a class. `taken` are the columns that hold something else."""
    classes = export.columns(CLASS) or _column_of_items(export, names, items)
    if not export.source.names_column(CLASS):
        _check_class(export, names, classes, [header for header in export.headers.cells if header not in taken])
    return class_keys(classes)


def _check_class(export: Export, names: ClassNames, usual: list[Cell], others: list[Cell]) -> None:
    """A "Grade" or a "Name" that names no class is the wrong column, if others do."""
    if not usual:
        raise missing_class(export, names, others)
    if export.source.names or any(names.find(name_in(cell)) for cell in export.headers.under(usual[0])):
        return
    if (naming := naming_columns(export, names, others)) not in ([], usual):
        raise class_is_elsewhere(export, naming, f"the column {usual[0].text!r} names no class")


def _column_of_items(export: Export, names: ClassNames, items: Collection[str]) -> list[Cell]:
    """One that is headed like "Item", and names some. Without it, parts could pass for returns."""
    headers = export.headers
    for header in headers.mentioning(WIDER_NAME_WORDS, headers.cells) if items else ():
        if any(names.find(name_in(cell)) in items for cell in headers.under(header)):
            return [header]
    return []
