"""How fast each class loses value: least squares on the logarithm of its price history.

The paper's price r exp(−βt) is a straight line in logarithms: ln r − βt. Here t is in weeks, from the last date.
"""

from __future__ import annotations

import datetime
import math
import os
import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from ...instances.errors import first_few
from ...instances.notebook import html_summary, html_table
from ...instances.readers.prices.history import History, Prices, read_prices
from ...instances.readers.prices.request import FitKeywords, price_source
from ...instances.values.fields import SMALLEST
from ...instances.values.numbers import counted, plain
from ...solvers.result import as_plain
from ..verify import DataFrame
from .least_squares import Lines, parallel_lines
from .strays import without_strays

FEWEST_DATES = 3
"""A line goes through any two points, so they say nothing of its error."""
LOW_R_SQUARED = 0.5
_FAR_FROM_THE_CURVE = 0.1
"""As a part of the curve's price."""
_FAR_EXTRAPOLATED = 0.25
"""As a part of the time that a class's prices cover."""


@dataclass(frozen=True)
class Estimate:
    """What least squares gives, whether or not that is a rate to plan with. A rising price has a negative one."""

    weekly_rate: float
    interval: tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class ClassFit:
    """Where there is a `problem`, the price, the rate and its interval are None."""

    name: str
    price: float | None = None
    """The mean price on the curve, at the history's last date."""
    weekly_rate: float | None = None
    """β for one week."""
    interval: tuple[float, float] | None = None
    """Of the rate, at 95%."""
    points: int
    skipped: int
    """Rows whose price is missing."""
    latest_price: float | None = None
    """As the history has it, on the last date with a price. Of several, their mean."""
    r_squared: float | None = None
    problem: str | None = None
    estimate: Estimate | None = None
    """None only where the points are too few."""


@dataclass(frozen=True, kw_only=True)
class Fit:
    date: datetime.date
    """The history's last."""
    classes: tuple[ClassFit, ...]
    warnings: tuple[str, ...]
    _history: History | None = field(default=None, repr=False, compare=False)
    """For its plot."""

    def records(self) -> list[dict[str, Any]]:
        """A row for each class, as `pandas.DataFrame` takes them."""
        return [asdict(row) for row in self.classes]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        rows = [{key: value for key, value in row.items() if key != "estimate"} for row in self.records()]
        return html_summary("Fit", f"prices on {self.date}", html_table(rows), notes=self.warnings)


def fit(
    prices: str | os.PathLike[str] | DataFrame,
    *,
    class_column: str | Sequence[str] | None = None,
    date_column: str | None = None,
    price_column: str | None = None,
    charset: str | None = None,
    sheet: str | None = None,
    where: Mapping[str, Any] | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    class_name: str | None = None,
    since: str | datetime.date | None = None,
    rate_by: str | None = None,
    no_header: bool = False,
    fill_down: str | Sequence[str] = (),
) -> Fit:
    """Find each class's price and weekly decay from a price history: a CSV file, a workbook or a data frame.

    Its columns are class, date and price, unless other headers are named. `charset` is as for `load`.
    `where` keeps the rows with one of some values in each column, like {"Condition": ["Used", "Good"]}.
    `date_format`, like "DD.MM.YYYY", and the `decimal` mark settle what the cells leave open.
    `class_name` makes the whole file one class, and `since` leaves out earlier prices.
    Classes that agree in the column `rate_by` share one rate, and keep their own prices.
    With `no_header`, the columns are "Column A" and so on. A row that is empty under `fill_down` continues the last.
    """
    wording = FitKeywords()
    source = price_source(
        prices, wording, {"class": class_column, "date": date_column, "price": price_column}, charset=charset,
        sheet=sheet, where=where, date_format=date_format, decimal=decimal, class_name=class_name, since=since,
        rate_by=rate_by, no_header=no_header, fill_down=fill_down,
    )  # fmt: skip
    return fit_history(without_strays(read_prices(source, wording)))


def fit_history(history: History) -> Fit:
    groups: dict[tuple[str, str], list[str]] = {}
    for name, own in history.classes.items():
        groups.setdefault(("group", own.group) if own.group and own.points else ("alone", name), []).append(name)
    rows: dict[str, ClassFit] = {}
    scatter: dict[str, float] = {}
    for names in groups.values():
        lines = _lines([history.classes[name] for name in names], history.last_date)
        for position, name in enumerate(names):
            rows[name] = _class_fit(name, history, lines, position)
            scatter[name] = lines.daily_scatter if lines else 0.0
    classes = tuple(rows[name] for name in history.classes)
    cautions = _cautions(history, classes, scatter)
    return Fit(date=history.last_date, classes=classes, warnings=(*history.notes, *cautions), _history=history)


def curve(row: ClassFit, last_date: datetime.date, date: datetime.date) -> float:
    """The fitted price on a date, of a class that has a rate."""
    assert row.price is not None
    assert row.weekly_rate is not None
    return row.price * math.exp(-row.weekly_rate * _weeks(last_date, date))


def _weeks(since: datetime.date, date: datetime.date) -> float:
    return (date - since).days / 7


def _lines(classes: Sequence[Prices], last_date: datetime.date) -> Lines | None:
    if not classes[0].points:
        return None
    weeks = [np.array([_weeks(last_date, date) for date, _ in own.points]) for own in classes]
    logarithms = [np.log([price for _, price in own.points]) for own in classes]
    return parallel_lines(list(zip(weeks, logarithms, strict=True)))


def _latest_prices(prices: Prices) -> list[float]:
    return [price for date, price in prices.points if date == prices.points[-1][0]]


def _class_fit(name: str, history: History, lines: Lines | None, position: int) -> ClassFit:
    """`position` is the class's among the lines."""
    prices = history.classes[name]
    latest = _latest_prices(prices)
    latest_price = float(plain(statistics.fmean(latest))) if latest else None
    row = ClassFit(name=name, points=len(prices.points), skipped=prices.missing, latest_price=latest_price)
    if lines is None:
        dates = counted(len({date for date, _ in prices.points}), "date")
        return replace(row, problem=f"too few points: prices on {dates}, and a fit needs {FEWEST_DATES}")

    rate = 0.0 - lines.slope  # and never −0
    interval = (rate - lines.margin, rate + lines.margin)
    row = replace(row, r_squared=lines.r_squared, estimate=Estimate(rate, interval))
    if interval == (0, 0):  # the price never moved
        return replace(row, price=prices.points[0][1], weekly_rate=rate, interval=interval)
    if problem := _problem(rate, lines.margin):
        return replace(row, problem=problem)
    price = lines.mean_prices[position]
    if price < SMALLEST:
        return replace(row, problem=f"poor fit: the curve reaches 0 before {history.last_date}")
    return replace(row, price=price, weekly_rate=rate, interval=interval)


def _problem(rate: float, margin: float) -> str | None:
    if rate + margin < 0:
        return "the price is rising, and the model only has value that falls"
    if rate - margin <= 0:
        trend = "rising" if rate < 0 else "steady"
        return f"poor fit: the scatter hides any fall, and the price may be {trend}"
    return None


def _cautions(history: History, classes: tuple[ClassFit, ...], scatter: Mapping[str, float]) -> Iterator[str]:
    """`scatter` is that among a class's sales of one day."""
    if skipped := sum(row.skipped for row in classes):
        yield f"skipped, since the price is missing or 0: {counted(skipped, 'row')}"

    astray, stale, unsteady = [], [], []
    for row in classes:
        if row.problem or row.latest_price is None:
            continue
        prices = history.classes[row.name]
        first, latest = prices.points[0][0], prices.points[-1][0]
        distance = row.latest_price / max(curve(row, history.last_date, latest), SMALLEST) - 1
        by_chance = 2 * scatter[row.name] / math.sqrt(len(_latest_prices(prices)))
        if abs(distance) > max(_FAR_FROM_THE_CURVE, by_chance):
            astray.append(f"{row.name} ({distance:+.0%})")
        if history.last_date - latest > _FAR_EXTRAPOLATED * (latest - first):
            stale.append(f"{row.name} ({latest})")
        if row.r_squared is not None and row.r_squared < LOW_R_SQUARED:
            unsteady.append(f"{row.name} ({math.floor(100 * row.r_squared)}%)")
    if astray:
        yield f"the latest price is far from the curve, so try a shorter history too: {first_few(astray, 3)}"
    if stale:
        yield f"the prices end long before {history.last_date}, so the curve is carried far: {first_few(stale, 3)}"
    if unsteady:
        text = "a steady fall explains under half of how the price moves, as is usual for single sales"
        yield f"{text}; for averages, look at a plot: {first_few(unsteady, 3)}"
