"""What an error offers where the class, a name or the count is not known. Without evidence, it lists the candidates."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Sequence

from ...errors import InstanceError, first_few
from ...sheets.cell_values import name_in
from ...sheets.grid import Cell
from ...sheets.table import Table
from ...values.numerals import starts_with_figure
from ..exports.contents import DATES
from ..exports.export import Export, Otherwise
from ..exports.header_words import WIDER_NAME_WORDS, says_only_quantity
from ..exports.headers import CLASS, COUNT
from ..exports.lines_to_paste import UnsaidError
from .class_names import ClassNames
from .quantities import added_up, figures_under, quantity_columns

_MOST_PARTS = 5
"""Columns that are tried together, in every order."""


def missing_class(export: Export, names: ClassNames, others: Sequence[Cell]) -> InstanceError:
    """The evidence is cells that name classes. A header is none, since an "Item" may be the number of a line."""
    headers = export.headers
    in_header = [header.text for header in headers.cells if names.find(header.text)]
    if len(in_header) > 1 and not headers.are_data:  # no setting reads such a table
        cure = f"give each class a row instead, under the headers {export.source.class_key!r} and {COUNT!r}"
        return InstanceError(f"{export.where}: it has a column for each class ({first_few(in_header, 5)}); {cure}")
    naming = naming_columns(export, names, others)
    if headers.are_data or any(names.find(header.text) for header in naming):
        return export.without_header()
    if len(naming) > 1:
        return class_is_elsewhere(export, naming, f"there is no column {export.source.class_key!r}{headers.among}")
    unfit = (*headers.holding(*DATES), *quantity_columns(export, others))
    candidates = [header for header in others if header not in unfit]
    return export.missing(CLASS, [*headers.mentioning(WIDER_NAME_WORDS, candidates), *candidates], evident=naming)


def class_is_elsewhere(export: Export, naming: Sequence[Cell], fault: str) -> UnsaidError:
    spelt = list(map(export.headers.spelling, naming))
    cure = f"the classes stand under {' and '.join(map(repr, spelt))}; say so with"
    text = f"{export.where}: {fault}; {cure} {export.wording.setting(*export.column_path(CLASS))}"
    return UnsaidError(text, {export.column_path(CLASS): spelt}, among=export.headers.among)


def naming_columns(export: Export, names: ClassNames, others: Sequence[Cell]) -> list[Cell]:
    """The column that names a class in the most rows, or the two or three that do so together.

    There is none if another would give some row another class.
    """
    body = export.headers.body
    texts = {
        own.column: [name_in(row.cells[own.column]) if own.column in row.cells else "" for row in body]
        for own in others
    }
    parts = [header for header in others if any(map(names.is_part_of_one, set(texts[header.column])))][:_MOST_PARTS]
    choices = [[header] for header in others]
    choices += [list(joined) for size in (2, 3) for joined in itertools.permutations(parts, size)]

    def classes(choice: list[Cell]) -> dict[int, str]:
        joined = map(", ".join, zip(*(texts[header.column] for header in choice), strict=True))
        found = {n: name for n, words in enumerate(joined) if (name := names.spelt_like(words))}
        # A bin or a line may be called A or 1 by chance.
        is_called_so = export.headers.mentioning(WIDER_NAME_WORDS, choice)
        return found if is_called_so or any(len(name) > 2 for name in found.values()) else {}

    found = [(classes(choice), choice) for choice in choices]
    best, choice = max(found, key=lambda own: len(own[0]), default=({}, []))
    agree = all(other.items() <= best.items() for other, _ in found)
    return choice if best and agree else []


def missing_count(export: Export, table: Table, names: Sequence[str]) -> InstanceError:
    """`names` has each record's class. A column of ids looks like counts, so only a header is evidence."""
    headers = export.headers
    unread = export.unmentioned(table)
    quantities = quantity_columns(export, unread)
    is_evident = len(quantities) == 1 and says_only_quantity(quantities[0].text)
    undated = [header for header in unread if header not in headers.holding(*DATES)]
    numeric = [own for own in undated if any(starts_with_figure(cell.text) for cell in headers.under(own)[:20])]

    by_class = functools.partial(added_up, names, is_sample=table.grid.is_cut_short)

    def outcome(header: Cell) -> str:
        figures = figures_under(export, table, header)
        return by_class(figures) if any(figures) else headers.first_values(header)

    each_one = Otherwise("one_per_row", True, by_class([1] * len(names)))
    evident = quantities if is_evident else []
    return export.missing(COUNT, [*quantities, *numeric], evident=evident, outcome=outcome, otherwise=each_one)
