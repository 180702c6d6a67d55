"""A cell as the value of a key, in the light of its labels and its format."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from ..values.dates.columns import Span
from ..values.fields import LARGEST, is_in_words
from ..values.numbers import plain
from ..values.numerals import Notation, currency_signs, is_numeral, is_percentage, readings
from .grid import Cell, Grid
from .labels import EVERY_RESOURCE, Findings, Label, judge_label
from .meanings import MEASURES, MONEY, RATIOS, Meaning, Quantity
from .period_cells import PeriodReader, is_date_pattern
from .table import Record, Table

_SHOWN_NUMBER = re.compile(r"[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?")
# 7.00, 1,234 and 1.23E+13 come of formatting a whole sheet, and are not how a name was meant to look.
_MERE_FORMATTING = re.compile(r"[1-9][\d.,'\s]*[.,]00?|[1-9]\d{0,2}([.,'\s]\d{3})+|[\d.,]+E\+\d+")
_NO_FIGURES = (Quantity.TEXT, Quantity.PERIODS)
_VISIBLE_ROUNDING = 0.05
"""A format that moves a number by more than this part of it shows another number."""


def notation_of(grid: Grid, cells: Iterable[tuple[Meaning, Cell]]) -> Notation:
    """`cells` are the grid's values, each with the meaning of its key."""
    typed = (
        (cell.text, meaning.quantity is Quantity.COUNT)
        for meaning, cell in cells
        if isinstance(cell.value, str) and meaning.quantity not in _NO_FIGURES and not meaning.is_list
    )
    return Notation.of(typed, point_is_usual=grid.delimiter == "," or grid.is_frame)


def name_in(cell: Cell) -> str:
    """A name as it is shown: 123 in the format 000000 is "000123". A data frame's text is kept to the letter."""
    if cell.origin.frame_columns is not None and isinstance(cell.value, str):
        return str(cell.value)
    if cell.shown and not _MERE_FORMATTING.fullmatch(cell.shown) and not currency_signs(cell.shown):
        return cell.shown
    return cell.text


def name_of(table: Table, record: Record) -> str:
    """Empty for a row that has none."""
    cell = table.name_cell(record)
    return name_in(cell) if cell else ""


class KeyReader:
    """Reads the cells of one key: a column, or the single cell of a setting."""

    def __init__(
        self,
        meaning: Meaning,
        labels: Sequence[Label],
        cells: Sequence[Cell],
        notation: Notation,
        findings: Findings,
        resource: str = EVERY_RESOURCE,
        expected: Span | None = None,
    ) -> None:
        """`expected` is where dates should lie."""
        self._meaning, self._cells, self._notation, self._findings = meaning, cells, notation, findings
        self._quantity = meaning.quantity
        self._periods = None
        if self._quantity is Quantity.PERIODS:
            self._periods = PeriodReader(labels, cells, expected=expected, is_list=meaning.is_list)
            labels = [label for label in labels if not is_date_pattern(label)]
        percent_labels = [label for label in labels if judge_label(meaning, label, cells[0], findings, resource)]
        self._percent_label = percent_labels[0] if percent_labels else None
        self._judged: dict[tuple[str, str], bool] = {}

    def read(self, cell: Cell, resource: str = EVERY_RESOURCE) -> Any:
        """`resource` is the one that the cell is an amount of, if any."""
        if self._periods:
            return self._periods.read(cell)
        if cell.fault:
            raise cell.error(cell.fault)
        if cell.doubt:
            self._findings.notes.add(cell.where, cell.doubt, "formulas may not have been calculated")
        if self._quantity is Quantity.TEXT:
            return name_in(cell)
        if not isinstance(cell.value, str) and not cell.is_number:
            return cell.value  # a data frame's list or mapping; validation judges it
        if self._meaning.is_list:
            return self._list(cell, resource)
        if self._quantity in RATIOS and "/" in cell.text:
            return cell.text
        if self._quantity in MEASURES and (parts := _fraction_parts(cell.text)):
            top, bottom = (self._typed(part, cell, self._notation, resource) for part in parts)
            if bottom <= 0:
                raise cell.error(f"{cell.text!r} divides by {plain(bottom)}; write a fraction like 1/3")
            return top / bottom
        if self._quantity is Quantity.DECAY and is_in_words(cell.text) and not is_numeral(cell.text):
            return cell.text
        return self._number(cell, self._notation, resource)

    def _list(self, cell: Cell, resource: str) -> list[float]:
        # Spaces or semicolons part the entries; a comma does only where nothing else can.
        text = cell.text.strip("[]() ")
        separator = r"\s*;\s*" if ";" in text else r",?\s+" if re.search(r"\s", text) else ","
        entries = [entry for entry in re.split(separator, text) if entry]
        own = Notation.of(((entry, False) for entry in entries), point_is_usual=False)
        notation = own if own.decimal else self._notation
        return [self._typed(entry, cell, notation, resource) for entry in entries]

    def _number(self, cell: Cell, notation: Notation, resource: str) -> Any:
        if isinstance(cell.value, str):
            value = self._typed(cell.text, cell, notation, resource)
            is_plain = not is_percentage(cell.text)
        else:
            value, is_plain = cell.value, not cell.percent
            if cell.percent and value:
                self._check_percentage(cell.shown or f"{plain(100 * value)}%", cell)
            if cell.shown is not None and value and self._check_format(cell, cell.shown, resource):
                return _from_percent(value)
        if self._percent_label and is_plain and value:
            return self._under_percent_label(value, cell, self._percent_label)
        return value

    def _typed(self, text: str, cell: Cell, notation: Notation, resource: str) -> float:
        if is_percentage(text):
            self._check_percentage(text, cell)
        try:
            value = notation.parse(text, counts_units=self._quantity is Quantity.COUNT)
        except ValueError as error:
            raise cell.error(str(error)) from error
        for sign in currency_signs(text):
            # On a key that is no money, a sign is what a CSV keeps of a format applied to the whole sheet.
            self._judge(Label(sign, cell, from_format=self._quantity not in MONEY), resource)
        return value

    def _check_percentage(self, shown: str, cell: Cell) -> None:
        if self._quantity not in RATIOS:
            raise cell.error(f"{shown!r} is a percentage, but {self._meaning.key} is an amount; enter the amount")

    def _check_format(self, cell: Cell, shown: str, resource: str) -> bool:
        """Returns whether the format adds a percent sign to a number that it leaves unscaled."""
        digits = _SHOWN_NUMBER.search(shown)
        stored = abs(cell.value) * (100 if cell.percent else 1)
        seen = readings(digits[0]).values() if digits else ()
        if not any(abs(number - stored) <= _VISIBLE_ROUNDING * stored for number in seen):
            text = f"the cell shows {shown!r}, but holds {plain(cell.value)}, which is used; check its format"
            self._findings.notes.add(cell.where, text, "cells show another number than they hold")
            if stored >= 1 and any(100 * number <= stored for number in seen):
                return False  # the format itself divides, so its "k" or "M" is no multiplier
        if digits is None:
            return False
        words = f"{shown[: digits.start()]} {shown[digits.end() :]}".strip("-−+() \xa0\u202f")
        if cell.percent:
            words = words.replace("%", "").strip()
        return bool(words) and self._judge(Label(words, cell, from_format=True), resource)

    def _judge(self, label: Label, resource: str) -> bool:
        """Once for all the cells that carry the same words."""
        if (label.text, resource) not in self._judged:
            self._judged[label.text, resource] = judge_label(self._meaning, label, label.cell, self._findings, resource)
        return self._judged[label.text, resource]

    def _under_percent_label(self, value: float, cell: Cell, label: Label) -> float:
        """Under "(%)", 25 is a quarter. But people write a quarter as 0.25 there too, so small numbers need proof."""
        if self._some_exceed_one:
            return _from_percent(value)
        if self._meaning.adds_up_to_one:  # which validation checks
            return value
        cure = f"write {plain(value)}% in the cell, or the proportion under a label without %"
        raise cell.error(f"{cell.text} under {label.text!r} is ambiguous; {cure}")

    @functools.cached_property
    def _some_exceed_one(self) -> bool:
        plain_cells = (cell for cell in self._cells if not cell.percent and not is_percentage(cell.text))
        return any((estimate(cell, self._notation) or 0) > 1 for cell in plain_cells)


def estimate(cell: Cell, notation: Notation) -> float | None:
    """The likeliest number in a cell, for comparing it with others; None if it holds none."""
    number = None if cell.fault else _likeliest(cell, notation)
    return number if number is not None and abs(number) <= LARGEST else None


def _likeliest(cell: Cell, notation: Notation) -> float | None:
    if isinstance(cell.value, str):
        top, slash, bottom = cell.text.partition("/")
        if not slash:
            return notation.estimate(top)
        parts = notation.estimate(top), notation.estimate(bottom)
        return parts[0] / parts[1] if parts[0] is not None and parts[1] else None
    try:
        return float(cell.value) if cell.is_number else None
    except (OverflowError, ValueError):
        return None


def _fraction_parts(text: str) -> list[str] | None:
    """The two numbers of "20/60". There are none in "12/h", nor in "1 100/120", which may be a whole and a fraction."""
    parts = [part.strip() for part in text.split("/")]
    is_fraction = len(parts) == 2 and all(is_numeral(part) and len(part.split()) == 1 for part in parts)
    return parts if is_fraction else None


def _from_percent(value: float) -> float:
    """By way of the decimal digits, so that 0.7 gives the very number that 0.007 does."""
    return float(Decimal(repr(float(value))).scaleb(-2))
