"""What became of the items in the periods that have passed.

Amounts are exact fractions, so that three thirds of a phone can still be sold after a roll.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...formulation.arrays import Ints
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import required_calendar
from ...instances.items import item_numbers, items_taken, shipping_periods
from ...instances.values.numbers import plain
from ...instances.values.rounded_fractions import typed_fraction
from ...solvers.verifier.stockroom import Trade

Arrivals = dict[tuple[int, str], Fraction]
"""By the period in which they are in stock, from 1, and the item's name."""
_Stocks = dict[str, NDArray[Any]]
"""By item, with a fraction for the end of each period that has passed."""

_SLIVER = Fraction(1, 10**9)
"""Less of an item than this is only the rounding of a yield."""


@dataclass(frozen=True, eq=False)
class ItemPast:
    trade: Trade = field(default_factory=Trade)
    held: Mapping[str, float] = field(default_factory=dict)
    """The stock at each period's end, summed over the periods."""
    stock: Mapping[str, Fraction] = field(default_factory=dict)
    """Now, before today's arrivals."""
    on_order: Arrivals = field(default_factory=dict)
    """Bought, and not yet there."""
    in_work: Arrivals = field(default_factory=dict)
    """Made, and still within the lead time of their class."""

    def with_counts(self, counted: Mapping[str, int]) -> ItemPast:
        return replace(self, stock={**self.stock, **{name: Fraction(units) for name, units in counted.items()}})


def totals(units: Mapping[Any, Any], position: int) -> Counter[str]:
    """By the name at this position of the keys, such as the market or the item of a sale."""
    sums: Counter[str] = Counter()
    for key, own in units.items():
        sums[key[position]] += own
    return sums


def added_up(entries: Iterable[tuple[tuple[int, str], Fraction]]) -> Arrivals:
    arrivals: Arrivals = {}
    for key, units in entries:
        arrivals[key] = arrivals.get(key, 0) + units
    return arrivals


def after(elapsed: int, arrivals: Arrivals) -> Arrivals:
    return {(period, name): units for (period, name), units in arrivals.items() if period > elapsed}


def item_past(instance: Instance, made: Ints, planned: Trade) -> tuple[ItemPast, list[str]]:
    """What was `made` has the first call on the stock. The planned trade takes place as far as the rest allows.

    Returns too a warning for each way in which that falls short of the plan.
    """
    elapsed = made.shape[1]
    bought = _until(elapsed, planned.bought)
    purchases, work = _purchases(instance, bought), _work(instance, made)
    at_first = {(1, item.name): typed_fraction(item.count or 0.0) for item in instance.items}
    stocks = _before_sales(instance, made, [at_first, item_deliveries(instance), purchases, work])
    warnings = list(_cover_overdrafts(stocks))

    intended = Trade(_until(elapsed, planned.sold), _until(elapsed, planned.shipped), bought)
    trade = _take_from(stocks, instance, intended, elapsed)
    warnings += _about_lost_trade(intended, trade)

    now = {name: own[-1] if elapsed else at_first[1, name] for name, own in stocks.items()}
    past = ItemPast(
        trade=trade,
        held={name: float(own.sum()) for name, own in stocks.items()},
        stock={name: own if own >= _SLIVER else Fraction(0) for name, own in now.items()},
        on_order=after(elapsed, purchases),
        in_work=after(elapsed, work),
    )
    return past, warnings


def _until(elapsed: int, units: Mapping[Any, int]) -> dict[Any, int]:
    return {key: own for key, own in units.items() if own and key[-1] <= elapsed}


# What came into stock, and what the work took


def item_deliveries(instance: Instance) -> Arrivals:
    number = required_calendar(instance).numbering.number
    of_items = (d for d in instance.deliveries if d.class_name in item_numbers(instance))
    return added_up(((number(d.period), str(d.class_name)), typed_fraction(d.count)) for d in of_items)


def _purchases(instance: Instance, bought: Mapping[tuple[str, int], int]) -> Arrivals:
    lead_times = {item.name: item.lead_time for item in instance.items}
    return {(period + lead_times[name], name): Fraction(units) for (name, period), units in bought.items()}


def _work(instance: Instance, made: Ints) -> Arrivals:
    batches = ((instance.classes[i], t + 1, int(made[i, t])) for i, t in np.argwhere(made).tolist())
    return added_up(
        ((period + c.lead_time, name), typed_fraction(amount) * units)
        for c, period, units in batches
        for name, amount in c.makes.items()
    )


def _before_sales(instance: Instance, made: Ints, inflows: list[Arrivals]) -> _Stocks:
    elapsed = made.shape[1]
    changes = {item.name: np.full(elapsed, Fraction(0), dtype=object) for item in instance.items}
    for arrivals in inflows:
        for (period, name), units in arrivals.items():
            if period <= elapsed:
                changes[name][period - 1] += units
    for i, t in np.argwhere(made).tolist():
        for name, amount in items_taken(instance, i).items():
            changes[name][t] -= typed_fraction(amount) * int(made[i, t])
    return {name: np.cumsum(own) for name, own in changes.items()}


def _cover_overdrafts(stocks: _Stocks) -> Iterator[str]:
    """A unit that was made did have its parts, whatever the books say. They were there just in time."""
    overdrawn = []
    for name, stock in stocks.items():
        lacking = np.maximum.accumulate(np.maximum(-stock, 0))
        stock += lacking
        if len(lacking) and lacking[-1] >= _SLIVER:
            overdrawn.append(f"{plain(float(lacking[-1]))} × {name}")
    if overdrawn:
        took = f"what was made took more than the books had, by {first_few(overdrawn, 8)}"
        yield f"{took}; that much is taken to have been there, at no cost, so count the stock"


# What left it


def _take_from(stocks: _Stocks, instance: Instance, intended: Trade, elapsed: int) -> Trade:
    """Each day, orders are served before markets. A shipment waits for its stock while it may; a sale does not."""

    def take(name: str, period: int, wanted: int) -> int:
        from_then_on = stocks[name][period - 1 :]  # later work must keep what it took
        spare: int = math.floor(from_then_on.min() + _SLIVER)
        units = max(min(wanted, spare), 0)
        from_then_on -= units
        return units

    ordered = totals(intended.shipped, 0)
    may_ship = {order.name: set(shipping_periods(instance, order)) for order in instance.orders if ordered[order.name]}
    to_ship, to_sell = _by_period(intended.shipped), _by_period(intended.sold)
    sold, shipped = {}, {}
    waiting: Counter[tuple[str, str]] = Counter()
    for period in range(1, elapsed + 1):
        waiting += to_ship.get(period, Counter())
        for (order, name), wanted in waiting.items():
            if period - 1 in may_ship[order]:
                shipped[order, name, period] = take(name, period, wanted)
                waiting[order, name] -= shipped[order, name, period]
        for (market, name), wanted in to_sell.get(period, Counter()).items():
            sold[market, name, period] = take(name, period, wanted)
    return Trade(sold, shipped, intended.bought)


def _by_period(units: Mapping[tuple[str, str, int], int]) -> dict[int, Counter[tuple[str, str]]]:
    by_period: dict[int, Counter[tuple[str, str]]] = {}
    for (to, name, period), own in units.items():
        by_period.setdefault(period, Counter())[to, name] = own
    return by_period


def _about_lost_trade(intended: Trade, trade: Trade) -> Iterator[str]:
    not_sold = totals(intended.sold, 1) - totals(trade.sold, 1)
    not_shipped = totals(intended.shipped, 0) - totals(trade.shipped, 0)
    lacked = "what was made left too little stock, so some planned"
    if not_sold:
        listed = first_few([f"{units:,} × {name}" for name, units in not_sold.most_common()], 8)
        yield f"{lacked} sales are taken not to have happened: {listed}"
    if not_shipped:
        listed = first_few([f"{units:,} to {name}" for name, units in not_shipped.most_common()], 8)
        yield f"{lacked} shipments are taken not to have happened: {listed}"
