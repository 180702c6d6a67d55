"""The dates of one column, read together. They share one order, which a single date often leaves open."""

from __future__ import annotations

import datetime
import functools
import itertools
import statistics
from collections.abc import Collection, Iterable

from .formats import DateFormat, format_like
from .spellings import Order, Readings, bare, date_readings, first_day, no_date, year_may_be_a_day

Span = tuple[datetime.date, datetime.date]
"""The first day and the last."""

_YEAR_LAST = (Order.DAY_FIRST, Order.MONTH_FIRST)
_YEAR = datetime.timedelta(days=365)


class AmbiguousDateError(ValueError):
    """A date format would settle it. `outcomes` says what some formats give, unless one is `evident`."""

    def __init__(self, text: str, outcomes: dict[str, str], evident: str | None = None) -> None:
        super().__init__(text)
        self.outcomes, self.evident = outcomes, evident


class DateColumn:
    def __init__(
        self,
        texts: Iterable[str],
        stated: DateFormat | None = None,
        expected: Span | None = None,
        *,
        is_list: bool = False,
        unread: Iterable[str] = (),
    ) -> None:
        """`expected` is where the dates should lie, and `is_list` says that a text may name several days.

        `unread` are the column's other texts. They cannot be errors, but may show the order.
        """
        self._readings = {text: date_readings(text) for text in dict.fromkeys(texts)}
        self._stated, self._expected = stated, expected
        self._proofs = _proofs(self._readings.items())
        if not self._proofs and not stated and self.needs_order:
            proofs = _proofs((text, date_readings(text)) for text in set(unread))
            self._proofs = proofs if len(proofs) == 1 else {}
        self._year_may_lead = not stated and self._is_year_first_plausible()
        self._years_may_be_days = not stated and (is_list or self._are_days_plausible())

    @property
    def needs_order(self) -> bool:
        return any(map(_needs_order, self._readings.values()))

    def day(self, text: str) -> datetime.date | None:
        """None for a text that is no date at all."""
        readings = self._readings[text]
        if self._stated and self._stated.order:
            if date := self._stated.read(text) or readings.get(self._stated.order):
                return date
            if readings and self._stated.order in _YEAR_LAST:
                raise ValueError(f"{text!r} is no date with the {self._stated.order.value}; correct it, or the format")
        if not readings:
            return None
        self._refuse_doubtful_year(text, readings)
        return self._with_year_last(text, readings)

    def first_day(self, text: str) -> datetime.date | None:
        """Of a text that names a whole month or week."""
        if self._stated and (date := self._stated.read(text)):
            return date
        date = first_day(text)
        if date and self._years_may_be_days and year_may_be_a_day(text):
            readings = f"it may be the month {date:%Y-%m}, or one of the days of a month, without its year"
            fault = f"{text!r} is ambiguous: {readings}; if these are days, add the year"
            raise AmbiguousDateError(fault, {"MMM-YY": "they are months"})
        return date

    def _refuse_doubtful_year(self, text: str, readings: Readings) -> None:
        dates = sorted(set(readings.values()))
        only_year_first = list(readings) == [Order.YEAR_FIRST]
        if only_year_first or (self._year_may_lead and len(dates) > 1):
            fault = "is no date, unless the year comes first"
            if not only_year_first:
                fault = "is ambiguous, since the year could come first"
            cure = f"write {' or '.join(map(str, dates))}"
            raise AmbiguousDateError(f"{text!r} {fault}; {cure}", {}, evident=format_like(text, Order.YEAR_FIRST))
        if self._years_may_be_days and not text[0].isdigit() and year_may_be_a_day(text):
            fault = f"{text!r} is ambiguous: it may be {dates[0]}, or two days without their year"
            outcomes = {"MMM DD YY": "the second number is the year"}
            raise AmbiguousDateError(f"{fault}; write each day like 2027-03-15", outcomes)

    def _with_year_last(self, text: str, readings: Readings) -> datetime.date:
        if self._proofs:
            order, proof = next(iter(self._proofs.items()))
            if order not in readings:
                differ = f"{text!r} and {proof!r} have day and month in opposite orders"
                raise ValueError(f"{differ}; write the dates as year-month-day")
            return readings[order]
        early, late = sorted(readings[order] for order in _YEAR_LAST)
        if early != late:
            fault = f"{text!r} is ambiguous, since day and month could be swapped; write {early} or {late}"
            outcomes = {format_like(text, order): self._range_under(order) for order in _YEAR_LAST}
            # Nobody writes the month first between points. The horizon is no evidence, since an export may be stale.
            evident = format_like(text, Order.DAY_FIRST) if "." in bare(text) else None
            raise AmbiguousDateError(fault, outcomes, evident)
        return early

    def _under(self, order: Order) -> list[datetime.date]:
        return sorted({readings[order] for readings in self._readings.values() if order in readings})

    def _range_under(self, order: Order) -> str:
        dates = self._under(order)
        return " to ".join(f"{date.day} {date:%b %Y}" for date in sorted({dates[0], dates[-1]}))

    def _is_year_first_plausible(self) -> bool:
        """Most dates like 15.03.27 read either way, so the year comes last unless the column speaks against it."""
        if any(readings and Order.YEAR_FIRST not in readings for readings in self._readings.values()):
            return False
        year_first = self._under(Order.YEAR_FIRST)
        year_last = self._under(next(iter(self._proofs), Order.DAY_FIRST))
        if not year_last or year_first == year_last:
            return False
        if self._expected:
            return _distance(year_first, self._expected) < _distance(year_last, self._expected) - _YEAR.days / 2
        if _years_look_like_days(year_first):
            return False
        # A history of each month's first day, like 26/01/01 and 26/02/01, would pass for one of 2001.
        return _years_look_like_days(year_last) or year_first[0] - year_last[0] > 10 * _YEAR

    def _are_days_plausible(self) -> bool:
        doubtful = [text for text in self._readings if not text[:1].isdigit() and year_may_be_a_day(text)]
        dates = {self._readings[text].get(Order.MONTH_FIRST) or first_day(text) for text in doubtful}
        return _years_look_like_days(sorted(filter(None, {*dates, *(self._expected or ())})))


@functools.lru_cache(maxsize=4096)  # a list of deliveries repeats a few dates many times
def parse_date(text: str, expected: Span | None = None, *, is_list: bool = False) -> datetime.date:
    """A date that stands alone. The other arguments are as for `DateColumn`."""
    date = DateColumn([text], expected=expected, is_list=is_list).day(text)
    if date is None:
        raise ValueError(no_date(text))
    return date


def _distance(dates: Iterable[datetime.date], expected: Span) -> float:
    """In days, from where they are expected."""
    first, last = expected
    return statistics.median(max((first - date).days, (date - last).days, 0) for date in dates)


def _needs_order(readings: Readings) -> bool:
    return readings.get(Order.DAY_FIRST) != readings.get(Order.MONTH_FIRST)


def _proofs(readings_by_text: Iterable[tuple[str, Readings]]) -> dict[Order, str]:
    """For each order, the first text that allows no other, as 15/03/2027 does."""
    proofs: dict[Order, str] = {}
    for text, readings in readings_by_text:
        if (Order.DAY_FIRST in readings) != (Order.MONTH_FIRST in readings):
            proofs.setdefault(Order.DAY_FIRST if Order.DAY_FIRST in readings else Order.MONTH_FIRST, text)
    return proofs


def _years_look_like_days(dates: Collection[datetime.date]) -> bool:
    """Days of the month that are taken for years scatter the dates over 2001 to 2031. `dates` are in order."""
    gaps = [later - earlier for earlier, later in itertools.pairwise(dates)]
    if not gaps:
        return False
    span = sum(gaps, datetime.timedelta())
    about_yearly = span / len(gaps) > 0.9 * _YEAR
    return about_yearly or max(gaps) > 3 * _YEAR or span > 25 * _YEAR
