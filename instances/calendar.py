"""An instance's horizon, with its dates and weekdays resolved: what is open and for how long, and what arrives.

Users count periods from 1. Arrays here have a column for each period, so column t is period t + 1.
"""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .values import numbers
from .values.dates.names import WEEKDAYS, date_words
from .values.period_fields import Days, When, days, ends, is_weekday

UNITS_IN_A_DAY = {"minute": 1440, "hour": 24, "day": 1, "week": 1 / 7}


def days_in_period(production_period: float | None, time_unit: str | None) -> float | None:
    if production_period is None or time_unit is None:
        return None
    return float(numbers.plain(production_period / UNITS_IN_A_DAY[time_unit]))


def longer_periods(time_unit: str | None) -> str:
    """The cure for a job that fits no shift, where a unit cannot carry over."""
    cure = "use a period long enough for the job, such as a week"
    if time_unit not in ("minute", "hour", "day"):
        return cure
    week = numbers.plain(7 * UNITS_IN_A_DAY[time_unit])
    return f"{cure}: set production_period = {week}, give a week's working time and capacities, and name no weekdays"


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
        if is_weekday(named):
            assert self.start is not None
            first = (WEEKDAYS.index(str(named)) - self.start.weekday()) % 7 + 1
            return range(first, horizon + 1, 7)
        first, last = self.span(named)
        return range(max(first, 1), min(last, horizon) + 1)

    def span(self, named: Days) -> tuple[int, int]:
        """The first and the last period of anything but a weekday, within the horizon or not."""
        first, last = ends(named)
        return self.number(first), self.number(last)

    def is_past(self, named: Days) -> bool:
        """A standing file keeps such days from week to week, so they are passed over in silence."""
        return not is_weekday(named) and self.span(named)[1] < 1

    def date(self, period: int) -> datetime.date | None:
        """The period's first day."""
        return self.start and self.start + datetime.timedelta(days=(period - 1) * self.days)

    def words(self, first: int, last: int | None = None) -> str:
        """Like "period 5 (Fri 2027-03-05)" or "periods 1 to 5"."""
        ends = [first] if last in (None, first) else [first, last or first]
        text = ("period " if len(ends) == 1 else "periods ") + " to ".join(map(str, ends))
        dates = [date_words(date) for date in map(self.date, ends) if date]
        return f"{text} ({' to '.join(dates)})" if dates else text


class Hours(NamedTuple):
    """The working time of the plant, or of one station."""

    by_period: tuple[float, ...]
    """0 where it is closed. Without a horizon there are none, and every period has the longest."""
    longest: float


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

    def amounts(self, usual: float | Sequence[float], exceptions: Mapping[str, float]) -> NDArray[np.float64]:
        """A capacity or a working time, in each period."""
        amounts = np.full(self.periods, usual, dtype=float)
        weekdays_first = sorted(exceptions, key=is_weekday, reverse=True)  # so that a date overrules them
        for key in weekdays_first:
            amounts[_columns(self.numbering.numbers(days(key), self.periods))] = exceptions[key]
        return amounts

    def hours(
        self, usual: float | Sequence[float], exceptions: Mapping[str, float], closed: Iterable[Days] = ()
    ) -> Hours:
        """No one works while the plant is closed."""
        works = self.is_open & open_flags(self.numbering, self.periods, closed)
        by_period = self.amounts(usual, exceptions) * works
        return Hours(tuple(by_period.tolist()), float(by_period.max()))


def open_flags(
    numbering: Numbering, horizon: int, closed: Iterable[Days], with_hours: Iterable[Days] = ()
) -> NDArray[np.bool_]:
    """A date or period among those `with_hours` is open, although its weekday is closed."""
    is_open = np.ones(horizon, dtype=bool)
    for named in closed:
        is_open[_columns(numbering.numbers(named, horizon))] = False
    for named in with_hours:
        if not is_weekday(named):
            is_open[_columns(numbering.numbers(named, horizon))] = True
    return is_open


def split_by_shares(returns: NDArray[np.int64], shares: Sequence[float]) -> NDArray[np.int64]:
    """By each period, class i has had floor(p_i × all returns so far)."""
    so_far = np.cumsum(returns)
    arrivals = np.zeros((len(shares), len(returns)), dtype=np.int64)
    for t in np.flatnonzero(returns).tolist():
        arrivals[:, t] = [numbers.floor(int(so_far[t]) * share) for share in shares]
    return np.diff(np.maximum.accumulate(arrivals, axis=1), axis=1, prepend=0)


def _columns(periods: range) -> slice:
    return slice(periods.start - 1, periods.stop - 1, periods.step) if periods else slice(0)
