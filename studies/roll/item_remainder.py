"""What is left of the items, markets and orders, and what is still on its way into stock."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from ...formulation.rules.items import order_named
from ...instances import Instance, Item, Market, Order
from ...instances.errors import first_few
from ...instances.items import due_period, fresh_prices, item_decay
from ...instances.spans import amounts_in, span_number
from ...instances.values.rounded_fractions import kept_as_it_is, typed_fraction
from .item_past import Arrivals, ItemPast, added_up, after, item_deliveries, totals
from .later_days import LaterDays, as_money

_Data = dict[str, Any]


def has_lapsed(instance: Instance, order: Order, elapsed: int) -> bool:
    """Whether its last day to ship has passed."""
    return elapsed > 0 and order.late_cost is None and due_period(instance, order) < elapsed


def as_deliveries(later: LaterDays, parts: Iterable[Arrivals]) -> list[_Data]:
    """One for each period and item, in order of time."""
    return [
        {"period": later.named(period), "class": name, "count": kept_as_it_is(float(units))}
        for (period, name), units in sorted(added_up(entry for part in parts for entry in part.items()).items())
        if units
    ]


class ItemRemainder:
    def __init__(self, old: Instance, past: ItemPast, later: LaterDays) -> None:
        self._old = old
        self._past = past
        self._later = later
        self._numbering = later.numbering
        self.warnings: list[str] = []

    def deliveries(self) -> list[_Data]:
        """What is bought or made is paid for already, so it arrives like any delivery."""
        expected = after(self._later.elapsed, item_deliveries(self._old))
        return as_deliveries(self._later, [expected, self._past.on_order, self._past.in_work])

    def items(self) -> list[_Data]:
        return [
            dict(item) | self._prices(item) | {"count": kept_as_it_is(float(self._past.stock[item.name]))}
            for item in self._old.items
        ]

    def _prices(self, item: Item) -> _Data:
        """The latest price that has begun is the new `price`, after its fall."""
        elapsed = self._later.elapsed
        price, since = item.price, 1
        to_come = {}
        for day, fresh in fresh_prices(self._old, item):
            period = self._numbering.number(day)
            if period <= elapsed:
                price, since = fresh, period
            else:
                to_come[str(self._later.period(day))] = fresh
        if price is not None:
            age = (elapsed + 1 - since) * (self._old.production_period or 0.0)
            price = as_money(price * math.exp(-item_decay(self._old, item) * age))
        return {"price": price, "price_from": to_come}

    def markets(self) -> list[_Data]:
        return [dict(market) | self._demand(market) for market in self._old.markets]

    def _demand(self, market: Market) -> _Data:
        """What is left of the present week or month is written under the new first day."""
        if market.demand is None:
            return {}
        if market.per == "period":
            return {"demand_in": self._later.exceptions(market.demand_in)}
        sold = [(period, units) for (name, _, period), units in self._past.trade.sold.items() if name == market.name]
        if market.per is None:
            return {"demand": _less(market.demand, sum(units for _, units in sold))}

        today = self._later.elapsed + 1
        present = span_number(self._numbering, market.per, today)
        (demand,) = amounts_in(self._numbering, market.per, [present], market.demand, market.demand_in)
        met = sum(units for period, units in sold if span_number(self._numbering, market.per, period) == present)
        left = _less(demand, met)
        of_today = {} if left == market.demand else {str(self._numbering.date(today)): left}
        return {"demand_in": of_today | self._later.exceptions_after(market.per, present, market.demand_in)}

    def orders(self) -> list[_Data]:
        """Those that are still open. One that has lapsed has paid its penalty."""
        shipped = totals(self._past.trade.shipped, 0)
        still_open, overdue = [], []
        for order in self._old.orders:
            data = dict(order) | self._days(order) | {"count": order.count - shipped[order.name]}
            lapsed = has_lapsed(self._old, order, self._later.elapsed)
            if not data["count"] or (lapsed and order.penalty is not None):
                continue
            if lapsed:  # it is firm, so no plan would be left
                data["late_cost"] = 0.0
                overdue.append(order_named(order.name))
            still_open.append(data)
        if overdue:
            late = f"{first_few(overdue, 8)}: firm, past due and not shipped in full"
            self.warnings.append(f"{late}, so the rest may go late at a late_cost of 0; set its real cost")
        return still_open

    def _days(self, order: Order) -> _Data:
        has_to_wait = order.earliest is not None and self._numbering.number(order.earliest) > self._later.elapsed
        return {
            "earliest": self._later.period(order.earliest) if order.earliest is not None and has_to_wait else None,
            "due": None if order.due is None else self._later.period(order.due),
        }


def _less(demand: float, sold: int) -> float:
    return kept_as_it_is(float(max(typed_fraction(demand) - sold, Fraction(0))))
