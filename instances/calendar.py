"""An instance's horizon, with its dates and weekdays resolved: what is open, what arrives, and what each period allows.

Users count periods from 1. Arrays here have a column for each period, so column t is period t + 1.
"""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .values import numbers
from .values.dates.names import WEEKDAYS, date_words
from .values.period_fields import Days, When, days

UNITS_IN_A_DAY = {"minute": 1440, "hour": 24, "day": 1, "week": 1 / 7}


def days_in_period(production_period: float | None, time_unit: str | None) -> float | None:
    if production_period is None or time_unit is None:
        return None
    return float(numbers.plain(production_period / UNITS_IN_A_DAY[time_unit]))


@dataclass(frozen=True)
class Numbering:
    """Between periods and dates. Without a `start` there are no dates."""

    start: datetime.date | None = None
    days: int = 1
    """In a period."""

    def number(self, period: When) -> int:
        if isinstance(period, int):
            return period
        assert self.start is not None
        return (period - self.start).days // self.days + 1

    def numbers(self, named: Days, horizon: int) -> range:
        """Of the periods within the horizon that are meant."""
        if isinstance(named, str):
            assert self.start is not None
            first = (WEEKDAYS.index(named) - self.start.weekday()) % 7 + 1
            return range(first, horizon + 1, 7)
        number = self.number(named)
        return range(max(number, 1), min(number, horizon) + 1)

    def date(self, period: int) -> datetime.date | None:
        """The period's first day."""
        return self.start and self.start + datetime.timedelta(days=(period - 1) * self.days)

    def words(self, first: int, last: int | None = None) -> str:
        """Like "period 5 (Fri 2027-03-05)" or "periods 1 to 5"."""
        ends = [first] if last in (None, first) else [first, last or first]
        text = ("period " if len(ends) == 1 else "periods ") + " to ".join(map(str, ends))
        dates = [date_words(date) for date in map(self.date, ends) if date]
        return f"{text} ({' to '.join(dates)})" if dates else text


@dataclass(frozen=True, eq=False)
class Calendar:
    numbering: Numbering
    is_open: NDArray[np.bool_]
    returns: NDArray[np.int64]
    """All that arrive in each period, in a class or not."""
    arrivals: NDArray[np.int64]
    """d_it, with a row for each class. What is on hand arrives in the first period."""

    @property
    def periods(self) -> int:
        return len(self.is_open)

    @property
    def open_periods(self) -> list[int]:
        """From 0."""
        return [int(t) for t in np.flatnonzero(self.is_open)]

    def capacities(self, usual: float, exceptions: Mapping[str, float]) -> NDArray[np.float64]:
        """A resource's in each period."""
        capacities = np.full(self.periods, usual)
        weekdays_first = sorted(exceptions, key=lambda key: key not in WEEKDAYS)  # so that a date overrules them
        for key in weekdays_first:
            capacities[_columns(self.numbering.numbers(days(key), self.periods))] = exceptions[key]
        return capacities


def open_flags(numbering: Numbering, horizon: int, closed: Iterable[Days]) -> NDArray[np.bool_]:
    is_open = np.ones(horizon, dtype=bool)
    for named in closed:
        is_open[_columns(numbering.numbers(named, horizon))] = False
    return is_open


def split_by_shares(returns: NDArray[np.int64], shares: Sequence[float]) -> NDArray[np.int64]:
    """By each period, class i has had floor(p_i × all returns so far)."""
    so_far = np.cumsum(returns)
    arrivals = np.zeros((len(shares), len(returns)), dtype=np.int64)
    for t in np.flatnonzero(returns).tolist():
        arrivals[:, t] = [numbers.floor(int(so_far[t]) * share) for share in shares]
    return np.diff(np.maximum.accumulate(arrivals, axis=1), axis=1, prepend=0)


def _columns(periods: range) -> list[int]:
    return [period - 1 for period in periods]
