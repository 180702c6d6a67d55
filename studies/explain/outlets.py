"""What a plan leaves of each item: where one more unit could come from, and where it could go. Periods are from 0."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...formulation.arrays import Flags, Floats
from ...instances import Instance, Item, Market
from ...instances.instance import required_calendar
from ...instances.items import (
    buying_periods,
    demands_of,
    falls_due,
    item_numbers,
    item_prices,
    market_items,
    markets_of,
    most_lots,
    shipment_earns,
    shipping_periods,
)
from ...solvers.result import Result

_ROUNDING = 1e-9
"""Of a unit. A result's stocks are rounded more finely."""


class Outlet(NamedTuple):
    """Where a unit ends up, perhaps after further steps."""

    kind: str
    """market, order, class (whose own price it earns), purchase (which it saves) or stock (in which it is left)."""
    name: str
    """Of the market, order or class; otherwise of the item."""
    item: str
    period: int


class Fetches:
    """The most that one more unit of an item would fetch, by the period from which it is in stock."""

    def __init__(self, item: Item, periods: int) -> None:
        self._holding = item.holding_cost * np.arange(periods + 1)
        self.amounts: Floats = item.salvage_value - (self._holding[-1] - self._holding[:-1])
        self.outlets = [Outlet("stock", item.name, item.name, periods - 1)] * periods

    def offer(self, t: int, amount: float, outlet: Outlet) -> bool:
        """An outlet in period t also serves units that are held until then. Returns whether it is of any use."""
        if amount <= self.amounts[t] + _ROUNDING * abs(amount):
            return False
        after_holding = amount - (self._holding[t] - self._holding[: t + 1])
        for earlier in np.flatnonzero(after_holding > self.amounts[: t + 1]).tolist():
            self.amounts[earlier] = after_holding[earlier]
            self.outlets[earlier] = outlet
        return True


class Shelves:
    def __init__(self, instance: Instance, result: Result) -> None:
        self._instance = instance
        self._result = result
        self._periods = required_calendar(instance).periods
        stock = np.array([row.stock for row in result.item_stock or ()]).reshape(self._periods, -1).T
        self._spare = np.minimum.accumulate(stock[:, ::-1], axis=1)[:, ::-1]
        """What is spare in a period is the smallest stock from then on."""
        self._bought = {(row.item, row.period - 1): row.units for row in result.purchases or ()}
        self._sold: dict[str, Floats] = defaultdict(lambda: np.zeros(self._periods))
        for sale in result.sales or ():
            self._sold[sale.market][sale.period - 1] += sale.units

    def item(self, name: str) -> Item:
        return self._instance.items[item_numbers(self._instance)[name]]

    # Where it could come from

    def has(self, name: str, amount: float) -> Flags:
        """By period: whether so much more is spare then, or could be bought in time."""
        item = self.item(name)
        arriving = np.zeros(self._periods)
        for t in buying_periods(self._instance, item):
            arriving[t + item.lead_time] = most_lots(item) * item.lot_size - self._bought.get((name, t), 0)
        return np.asarray(self._spare_of(name) + np.cumsum(arriving) >= amount - _ROUNDING)

    def costs(self, name: str, amount: float) -> Floats:
        """By period, of taking so much more. What is spare costs what it would have been worth when left over."""
        item = self.item(name)
        is_spare = self._spare_of(name) >= amount - _ROUNDING
        return amount * np.where(is_spare, Fetches(item, self._periods).amounts, item.cost or 0.0)

    def _spare_of(self, name: str) -> Floats:
        return np.asarray(self._spare[item_numbers(self._instance)[name]])

    # Where it could go

    def is_full(self, market: Market) -> Flags:
        """By period: whether it takes no further unit then. It takes none while the plant is closed."""
        is_full = ~required_calendar(self._instance).is_open
        for periods, units in demands_of(self._instance, market):
            is_full[list(periods)] = self._sold[market.name][list(periods)].sum() + 1 > units + _ROUNDING
        return is_full

    def fetches(self, with_more_demand: bool) -> dict[str, Fetches]:
        """By item, without further work. `with_more_demand`, no market is full and no order is filled."""
        fetches = {item.name: Fetches(item, self._periods) for item in self._instance.items}
        for amount, outlet in (*self._sales(with_more_demand), *self._shipments(with_more_demand), *self._savings()):
            fetches[outlet.item].offer(outlet.period, amount, outlet)
        return fetches

    def _sales(self, with_more_demand: bool) -> Iterator[tuple[float, Outlet]]:
        instance = self._instance
        for market in markets_of(instance):
            has_room = required_calendar(instance).is_open if with_more_demand else ~self.is_full(market)
            for name in market_items(instance, market):
                prices = market.pays * item_prices(instance)[item_numbers(instance)[name]]
                for t in np.flatnonzero(has_room & ~np.isnan(prices)).tolist():
                    yield float(prices[t]), Outlet("market", market.name, name, t)

    def _shipments(self, with_more_demand: bool) -> Iterator[tuple[float, Outlet]]:
        instance = self._instance
        for order, outcome in zip(instance.orders, self._result.orders or (), strict=True):
            if not (outcome.short or with_more_demand):
                continue
            saved = (order.penalty or 0.0) if outcome.short and falls_due(instance, order) else 0.0
            for t in shipping_periods(instance, order):
                for name in order.item:
                    yield shipment_earns(instance, order, t) + saved, Outlet("order", order.name, name, t)

    def _savings(self) -> Iterator[tuple[float, Outlet]]:
        for row in self._result.purchases or ():
            if row.arrives <= self._periods:
                yield row.cost / row.units, Outlet("purchase", row.item, row.item, row.arrives - 1)
