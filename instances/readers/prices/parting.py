"""A column that is not read, but whose few values part a class's prices, as "New" and "Used" do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import first_few
from ...sheets.grid import Cell, Row
from ...sheets.table import Table
from ...values.numbers import counted
from ..exports.export import Export
from ..exports.headers import CLASS, class_headers
from .request import PriceSource

_MOST_WARNINGS = 3
_MOST_VALUES = 50
_MOST_WATCHED = 4
_MOST_POINTS = 5000
_CHANCE = 0.01
_LEAST_CHANGE = 0.2
"""As a part of the rate."""
_ROUNDING = 1e-9


class Point(NamedTuple):
    row: Row
    name: str
    day: int
    price: float


def few_valued(export: Export, candidates: Sequence[Cell]) -> list[Cell]:
    """The columns to read to their end. In a sorted file, the first rows show only one of the values."""
    values = {own.column: len({cell.text for cell in export.headers.under(own)}) for own in candidates}
    few = [own for own in candidates if 0 < values[own.column] <= _MOST_VALUES]
    return sorted(few, key=lambda own: values[own.column])[:_MOST_WATCHED]


def warn_of_parting(
    export: Export, source: PriceSource, table: Table, points: Sequence[Point], candidates: Sequence[Cell]
) -> list[Cell]:
    """Returns the columns that got a warning."""
    in_first_rows = [point for point in points if point.row.number <= export.headers.body[-1].number]
    warnings = []
    for header in candidates:
        known = in_first_rows if header.column in table.grid.extent.skipped_columns else points
        values = [cell.text if (cell := point.row.cells.get(header.column)) else "" for point in known]
        if not 1 < len(set(values)) <= _MOST_VALUES:
            continue
        step = math.ceil(len(known) / _MOST_POINTS)
        if _changes_the_fit(known[::step], values[::step]):
            warnings.append((header, _warning(export, source, table, header, known, values)))
    for header, text in reversed(warnings[:_MOST_WARNINGS]):  # each is put before the others
        export.warn_of_rival(header, text)
    return [header for header, _ in warnings[:_MOST_WARNINGS]]


def _changes_the_fit(points: Sequence[Point], values: Sequence[str]) -> bool:
    """Whether a level for each value, in place of one for each class, matters and is no work of chance (an F-test)."""
    from scipy.special import fdtrc

    classes = _numbered([point.name for point in points])
    parts = _numbered([(point.name, value) for point, value in zip(points, values, strict=True)])
    class_count, part_count = classes.max() + 1, parts.max() + 1
    added_levels, spare_points = part_count - class_count, len(points) - part_count - class_count
    if added_levels < 1 or spare_points < 1:
        return False
    slopes, errors = _lines(points, classes, levels=classes)
    slopes_apart, errors_apart = _lines(points, classes, levels=parts)
    explained, left = max(errors - errors_apart, 0), errors_apart + _ROUNDING
    chance = fdtrc(added_levels, spare_points, (explained / added_levels) / (left / spare_points))
    moves_the_rate = np.abs(slopes_apart - slopes).mean() > _LEAST_CHANGE * np.abs(slopes).mean()
    return bool(chance < _CHANCE and (moves_the_rate or explained > left))


def _numbered(keys: Sequence[Hashable]) -> np.ndarray:
    """Equal keys get the same number, from 0 on."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _lines(points: Sequence[Point], classes: np.ndarray, levels: np.ndarray) -> tuple[np.ndarray, float]:
    """Least squares on the logarithms, with a slope for each class: each point's slope, and the squared errors."""

    def centred(figures: np.ndarray) -> np.ndarray:
        return np.asarray(figures - (np.bincount(levels, figures) / np.bincount(levels))[levels])

    days = centred(np.array([point.day for point in points]))
    logarithms = centred(np.log([point.price for point in points]))
    slopes = (np.bincount(classes, days * logarithms) / (np.bincount(classes, days * days) + _ROUNDING))[classes]
    return slopes, float(np.square(logarithms - slopes * days).sum())


def _warning(
    export: Export, source: PriceSource, table: Table, header: Cell, points: Sequence[Point], values: Sequence[str]
) -> str:
    prices = defaultdict(list)
    for point, value in zip(points, values, strict=True):
        prices[value].append(point.price)
    by_rows = sorted(prices, key=lambda value: -len(prices[value]))
    each = [f"{own[:40]!r}: {counted(len(prices[own]), 'row')} around {np.median(prices[own]):,.2f}" for own in by_rows]
    fault = f"the prices differ by {header.text!r} ({first_few(each, 4)}), but one curve takes them together"

    spelling, wording = export.headers.spelling, export.wording
    keep = wording.in_a_line({("where", spelling(header)): [next(filter(None, by_rows))]})
    both = sorted([*class_headers(table), header], key=lambda own: own.column)
    tell_apart = wording.in_a_line({("columns", CLASS): list(map(spelling, both))})
    verb = f"replace {wording.setting('class_name')} with" if source.class_name else "add"
    return f"{fault}; keep one value, as with {keep}, or to tell them apart, {verb} {tell_apart}"
