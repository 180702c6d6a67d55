"""An instance's calendar from a later period on: the past goes, and periods are numbered from 1 again."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...instances import Instance
from ...instances.calendar import Numbering, split_by_shares
from ...instances.instance import has_shares
from ...instances.items import item_numbers
from ...instances.keys import Delivery
from ...instances.spans import first_day, spans_named
from ...instances.values.dates.spellings import YEARS
from ...instances.values.fields import SMALLEST
from ...instances.values.numbers import plain
from ...instances.values.period_fields import Days, When, days, ends, is_weekday


def as_money(decayed: float) -> float:
    """A price that has fallen, as a file can hold it."""
    return float(plain(decayed)) if decayed >= SMALLEST else 0.0


@dataclass(frozen=True)
class LaterDays:
    numbering: Numbering
    """The old one."""
    elapsed: int

    def period(self, period: When) -> When:
        """As the new instance names it. A number that has passed becomes 0 or less."""
        return period - self.elapsed if isinstance(period, int) else period

    def days(self, named: Days) -> Days | None:
        """None if all of them have passed."""
        if is_weekday(named):
            return named
        first, last = ends(named)
        if self.numbering.number(last) <= self.elapsed:
            return None
        if self.numbering.number(first) <= self.elapsed:
            first = self.elapsed + 1 if isinstance(first, int) else self._first_day()
        return self.period(first) if first == last else f"{self.period(first)}..{self.period(last)}"

    def closed(self, closed: Iterable[Days]) -> list[Days]:
        return list(filter(None, map(self.days, closed)))

    def exceptions(self, amounts: Mapping[str, float]) -> dict[str, float]:
        return {str(later): amount for key, amount in amounts.items() if (later := self.days(days(key)))}

    def exceptions_after(self, per: str, present: int, amounts: Mapping[str, float]) -> dict[str, float]:
        """Those for the weeks or months after the one with this number."""
        later = {}
        for key, amount in amounts.items():
            named = spans_named(self.numbering, per, key)
            if named.start > present:
                later[str(self.days(days(key)))] = amount
            elif named[-1] > present:
                first, last = first_day(per, present + 1), ends(days(key))[1]
                last_day = self.numbering.date(last) if isinstance(last, int) else last
                later[str(first) if first == last_day else f"{first}..{last_day}"] = amount
        return later

    def named(self, period: int) -> When:
        """By its date, where it has one that a file can hold."""
        start = self.numbering.start
        has_date = start is not None and start.year + period * self.numbering.days // 365 + 1 in YEARS
        return (self.numbering.date(period) if has_date else None) or self.period(period)

    def returns(self, instance: Instance) -> list[dict[str, Any]]:
        """The deliveries that are no items. Those past the horizon stay, for the day when it moves."""
        of_returns = [d for d in instance.deliveries if d.class_name not in item_numbers(instance)]
        if has_shares(instance):
            return self._by_class(instance, of_returns)
        to_come = [d for d in of_returns if self.numbering.number(d.period) > self.elapsed]
        return [{"period": self.period(d.period), "class": d.class_name, "count": d.count} for d in to_come]

    def _by_class(self, instance: Instance, deliveries: Iterable[Delivery]) -> list[dict[str, Any]]:
        """The shares divide the running total, so the returns so far go in first, as period 0."""
        returns = Counter({0: instance.returns or 0})
        named: dict[int, When] = {}
        for delivery in deliveries:
            period = self.numbering.number(delivery.period)
            returns[period if period > self.elapsed else 0] += int(delivery.count)
            named.setdefault(period, delivery.period)
        periods = sorted(returns)
        arrivals = split_by_shares(np.array([returns[period] for period in periods]), instance.shares)
        return [
            {"period": self.period(named[period]), "class": c.name, "count": units}
            for period, by_class in zip(periods[1:], arrivals.T[1:].tolist(), strict=True)
            for c, units in zip(instance.classes, by_class, strict=True)
            if units
        ]

    def _first_day(self) -> When:
        return self.numbering.date(self.elapsed + 1) or self.elapsed + 1
