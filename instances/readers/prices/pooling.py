"""Prices that one curve would take together, though they do not belong together."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from ...errors import first_few
from ...sheets.grid import Cell
from ...sheets.table import Table
from ...values.numbers import counted
from ..exports.contents import DATES, Content
from ..exports.export import Export
from ..exports.header_words import TIME_WORDS
from ..exports.headers import CLASS, DATE, PRICE, class_headers, quoted
from ..exports.unread_columns import currency_columns, name_columns, parting_columns, texts_under
from ..exports.unread_warnings import warn_of_other_names
from .request import PriceSource

_MOST_WARNINGS = 3
"""Of each kind."""
_MOST_POINTS = 5000
_SIGNIFICANCE = 0.01
_LEAST_CHANGE = 0.2
"""As a part of the rate."""
_ROUNDING = 1e-9


class Point(NamedTuple):
    name: str
    day: int
    price: float


def warn_of_pooled_classes(export: Export, source: PriceSource, table: Table, points: Sequence[Point]) -> None:
    """A column may split a class if it is headed like a name, or if it changes the fit. Each record has a point."""
    headers = export.headers
    read = [column.header for column in table.columns.values()]
    others = headers.unnamed(beside=[*read, *currency_columns(headers, table.extra)])
    named = []
    if not source.class_name:
        # With a column for each date, a class has several rows only if some other column tells them apart.
        named = name_columns(others) if (DATE,) in table.columns else others
        warn_of_other_names(export, table, [point.name for point in points], named[:_MOST_WARNINGS])

    # A quarter parts any history, and a second price follows the first.
    unfit = [*named, *headers.mentioning([*TIME_WORDS, PRICE], others), *headers.holding(*DATES, among=others)]
    few_valued = parting_columns(headers, table, [own for own in others if own not in unfit])
    parting = [(header, texts) for header, texts in few_valued if _changes_the_fit(points[: len(texts)], texts)]
    for header, texts in reversed(parting[:_MOST_WARNINGS]):  # each is put before the others
        _warn_of_levels(export, source, table, header, points, texts)

    if source.class_name:
        worded = [own for own in headers.holding(Content.WORDS, among=export.unmentioned(table)) if own in others]
        if varied := [own for own in worded if len(set(texts_under(own, table.records)) - {""}) > 1]:
            fault = f"all rows are taken for one class, though they differ under {quoted(varied)}"
            cure = f"if they are of several products, keep one with {export.wording.setting('where')}"
            export.notes.add(export.where, f"{fault}; {cure}")


def _warn_of_levels(
    export: Export, source: PriceSource, table: Table, header: Cell, points: Sequence[Point], texts: Sequence[str]
) -> None:
    """`texts` has the column's value for each of the first points."""
    prices = defaultdict(list)
    for point, text in zip(points, texts, strict=False):
        prices[text].append(point.price)
    by_rows = sorted(prices, key=lambda text: -len(prices[text]))
    each = [f"{own[:40]!r}: {counted(len(prices[own]), 'row')} around {np.median(prices[own]):,.2f}" for own in by_rows]
    fault = f"the prices differ by {header.text!r} ({first_few(each, 4)}), but one curve takes them together"

    keep = export.to_keep(header, [next(filter(None, by_rows))])
    verb = f"replace {export.wording.setting('class_name')} with" if source.class_name else "add"
    tell_apart = f"{verb} {export.to_read(CLASS, *class_headers(table), header)}"
    export.warn_of_rival(header, f"{fault}; keep one value, as with {keep}, or to tell them apart, {tell_apart}")


def _changes_the_fit(points: Sequence[Point], values: Sequence[str]) -> bool:
    """Whether a level for each value, in place of one for each class, matters and is no work of chance (an F-test)."""
    from scipy.special import fdtrc

    step = math.ceil(len(points) / _MOST_POINTS)
    points, values = points[::step], values[::step]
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
    return bool(chance < _SIGNIFICANCE and (moves_the_rate or explained > left))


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
