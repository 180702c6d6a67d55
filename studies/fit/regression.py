"""How fast each class loses value: least squares on the logarithm of its price history.

The paper's price r exp(−βt) is a straight line in logarithms: ln r − βt. Here t is in weeks, from the last date.
"""

from __future__ import annotations

import datetime
import math
import os
import statistics
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from ...formulation.arrays import Floats
from ...instances.errors import first_few
from ...instances.readers.price_columns import CLASS, DATE, PRICE
from ...instances.readers.prices import History, Prices, read_prices
from ...instances.values.fields import SMALLEST
from ...instances.values.numbers import counted, plain
from ...solvers.result import as_plain, html_table
from ..verify import DataFrame

FEWEST_DATES = 3
"""A line goes through any two points, so they say nothing of its error."""
LEAST_R_SQUARED = 0.5
_FAR_FROM_THE_CURVE = 0.1
"""As a part of the curve's price."""
_FAR_EXTRAPOLATED = 0.25
"""As a part of the time that a class's prices cover."""


@dataclass(frozen=True, kw_only=True)
class ClassFit:
    """Where there is a `problem`, the price, the rate and its interval are None."""

    name: str
    price: float | None = None
    """On the curve, at the history's last date."""
    weekly_rate: float | None = None
    """β for one week."""
    interval: tuple[float, float] | None = None
    """Of the rate, at 95%."""
    points: int
    skipped: int
    """Rows whose price is missing."""
    latest_price: float | None = None
    """As the history has it, on the last date with a price. Of several, their geometric mean."""
    r_squared: float | None = None
    problem: str | None = None


@dataclass(frozen=True, kw_only=True)
class Fit:
    date: datetime.date
    """The history's last."""
    classes: tuple[ClassFit, ...]
    warnings: tuple[str, ...]

    def records(self) -> list[dict[str, Any]]:
        """A row for each class, as `pandas.DataFrame` takes them."""
        return [asdict(row) for row in self.classes]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        return html_table(self.records())


def fit(
    prices: str | os.PathLike[str] | DataFrame,
    *,
    class_column: str | None = None,
    date_column: str | None = None,
    price_column: str | None = None,
    charset: str | None = None,
) -> Fit:
    """Find each class's price and weekly decay from a price history: a CSV file, a workbook or a data frame.

    Its columns are class, date and price, unless other headers are named. `charset` is as for `load`.
    """
    return fit_history(read_prices(prices, {CLASS: class_column, DATE: date_column, PRICE: price_column}, charset))


def fit_history(history: History) -> Fit:
    classes = tuple(_fit_class(name, own, history.last_date) for name, own in history.classes.items())
    return Fit(date=history.last_date, classes=classes, warnings=(*history.notes, *_cautions(history, classes)))


def curve(row: ClassFit, last_date: datetime.date, date: datetime.date) -> float:
    """The fitted price on a date, of a class that has a rate."""
    assert row.price is not None
    assert row.weekly_rate is not None
    return row.price * math.exp(-row.weekly_rate * _weeks(last_date, date))


def _weeks(since: datetime.date, date: datetime.date) -> float:
    return (date - since).days / 7


def _fit_class(name: str, prices: Prices, last_date: datetime.date) -> ClassFit:
    from scipy import stats

    points = prices.points
    latest = [price for date, price in points if date == points[-1][0]]
    known: dict[str, Any] = {
        "name": name,
        "points": len(points),
        "skipped": prices.missing,
        "latest_price": float(plain(statistics.geometric_mean(latest))) if latest else None,
    }
    weeks = np.array([_weeks(last_date, date) for date, _ in points])
    logarithms = np.log([price for _, price in points])
    if (dates := len(set(weeks))) < FEWEST_DATES:
        too_few = f"too few points: prices on {counted(dates, 'date')}, and a fit needs {FEWEST_DATES}"
        return ClassFit(**known, problem=too_few)
    if logarithms.min() == logarithms.max():  # nothing is left to explain, so R² would be 0/0
        return ClassFit(**known, price=points[0][1], weekly_rate=0.0, interval=(0.0, 0.0), r_squared=1.0)

    line = stats.linregress(weeks, logarithms)
    rate = -float(line.slope)
    margin = float(line.stderr * stats.t.ppf(0.975, len(points) - 2))
    r_squared = _r_squared(weeks, logarithms)
    if problem := _problem(rate, margin, r_squared):
        return ClassFit(**known, r_squared=r_squared, problem=problem)
    price = math.exp(line.intercept)
    if price < SMALLEST:
        return ClassFit(**known, r_squared=r_squared, problem=f"poor fit: the curve reaches 0 before {last_date}")
    interval = (rate - margin, rate + margin)
    return ClassFit(**known, price=price, weekly_rate=rate, interval=interval, r_squared=r_squared)


def _r_squared(weeks: Floats, logarithms: Floats) -> float:
    """Of each date's mean. Scatter among the sales of one day is no fault of the curve."""
    dates, date_of_point, counts = np.unique(weeks, return_inverse=True, return_counts=True)
    means = np.bincount(date_of_point, logarithms) / counts
    if means.min() == means.max():
        return 0.0
    covariance = np.cov(dates, means, fweights=counts)
    return min(float(covariance[0, 1] ** 2 / (covariance[0, 0] * covariance[1, 1])), 1.0)


def _problem(rate: float, margin: float, r_squared: float) -> str | None:
    if rate + margin < 0:
        return "the price is rising, and the model only has value that falls"
    if rate - margin <= 0:
        trend = "rising" if rate < 0 else "steady"
        return f"poor fit: the scatter hides any fall, and the price may be {trend}"
    if r_squared < LEAST_R_SQUARED:
        return f"poor fit: a steady fall explains only {math.floor(100 * r_squared)}% of how the price moves"
    return None


def _cautions(history: History, classes: tuple[ClassFit, ...]) -> Iterator[str]:
    if skipped := sum(row.skipped for row in classes):
        yield f"skipped, since the price is missing or 0: {counted(skipped, 'row')}"

    astray = []
    stale = []
    for row in classes:
        if row.problem or row.latest_price is None:
            continue
        points = history.classes[row.name].points
        first, latest = points[0][0], points[-1][0]
        distance = row.latest_price / curve(row, history.last_date, latest) - 1
        if abs(distance) > _FAR_FROM_THE_CURVE:
            astray.append(f"{row.name} ({distance:+.0%})")
        if history.last_date - latest > _FAR_EXTRAPOLATED * (latest - first):
            stale.append(f"{row.name} ({latest})")
    if astray:
        yield f"the latest price is far from the curve, so try a shorter history too: {first_few(astray, 3)}"
    if stale:
        yield f"the prices end long before {history.last_date}, so the curve is carried far: {first_few(stale, 3)}"
