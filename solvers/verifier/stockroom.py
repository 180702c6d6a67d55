"""The verifier's part for items: stock, sales, shipments and purchases, replayed from the instance's keys.

It uses no row of the formulation, and works each price out by itself.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...instances import Instance, Item, Order
from ...instances.instance import required_calendar
from ...instances.items import demands_of, item_arrivals, item_numbers, market_items, markets_of
from ...instances.values.numbers import ROUNDING, counted, exceeds, plain
from ...instances.values.period_fields import any_when
from ..result import ItemMoney, ItemStock, OrderOutcome, Purchase, Sale, Shipment

_Key = TypeVar("_Key", tuple[str, int], tuple[str, str, int])


@dataclass(frozen=True)
class Trade:
    """The part of a plan that is not made. The keys are names and then a period from 1, and the values are units."""

    sold: Mapping[tuple[str, str, int], int] = field(default_factory=dict)
    """By market, item and period."""
    shipped: Mapping[tuple[str, str, int], int] = field(default_factory=dict)
    """By order, item and period."""
    bought: Mapping[tuple[str, int], int] = field(default_factory=dict)
    """By item, and the period in which it is ordered."""


class Stockroom:
    """Arrays have a row for each item, and a column for each period."""

    def __init__(self, instance: Instance, made: Ints, trade: Trade) -> None:
        """`made` has the units of each class in each period."""
        self.trade = trade
        self.faults: list[str] = []
        self._instance = instance
        self._calendar = required_calendar(instance)
        self._items = {item.name: item for item in instance.items}
        self._markets = {market.name: market for market in markets_of(instance)}
        self._orders = {order.name: order for order in instance.orders}

        self.purchases = tuple(self._purchases())
        self.sales = tuple(self._sales())
        self.shipments = tuple(self._shipments())
        self.orders = tuple(self._outcomes())

        self._delivered = item_arrivals(instance)
        self._received = self._by_item([(own.item, own.arrives, own.units) for own in self.purchases])
        self._sold = self._by_item([(own.item, own.period, own.units) for own in self.sales])
        self._shipped = self._by_item([(own.item, own.period, own.units) for own in self.shipments])
        self._made, self._used = self._made_and_used(made)
        self.stock = self._stock()

        self.faults += self._shortages()
        self.faults += self._sales_beyond_demand()
        self.faults += self._broken_promises()

    # Each purchase, sale and shipment. One that cannot take place at all is reported, and left out.

    def _purchases(self) -> Iterator[Purchase]:
        for (name, period), units in self._in_order_of_time(self.trade.bought):
            item = self._items.get(name)
            where = f"purchase of {name}, {self._words(period)}"
            if item is None or item.cost is None:
                self.faults.append(f"{where}: the instance has no such item with a cost")
                continue
            if not self._can_take_place(where, period, units):
                continue
            if units % item.lot_size:
                self.faults.append(f"{where}: {units:,} is no multiple of lot_size {item.lot_size}")
            if item.buy_limit is not None and units > item.buy_limit:
                self.faults.append(f"{where}: {units:,} is above buy_limit {item.buy_limit}")
            yield Purchase(
                period=period,
                date=self._calendar.numbering.date(period),
                item=name,
                units=units,
                cost=item.cost * units,
                arrives=period + item.lead_time,
            )

    def _sales(self) -> Iterator[Sale]:
        offered = {market.name: set(market_items(self._instance, market)) for market in self._markets.values()}
        for (market_name, name, period), units in self._in_order_of_time(self.trade.sold):
            where = f"market {market_name}, {self._words(period)}, item {name}"
            if name not in offered.get(market_name, ()):
                self.faults.append(f"{where}: the instance has no such market that takes this item")
                continue
            if not self._can_take_place(where, period, units):
                continue
            price = self._price(self._items[name], period)
            if price is None:
                self.faults.append(f"{where}: the item has no price yet")
                continue
            paid = self._markets[market_name].pays * price
            yield Sale(
                period=period,
                date=self._calendar.numbering.date(period),
                market=market_name,
                item=name,
                units=units,
                price=paid,
                revenue=paid * units,
            )

    def _price(self, item: Item, period: int) -> float | None:
        instance = self._instance
        prices = {self._calendar.numbering.number(any_when(day)): own for day, own in item.price_from.items()}
        since = max((start for start in prices if start <= period), default=None)
        price, since = (item.price, 1) if since is None else (prices[since], since)
        if price is None:
            return None
        rate = instance.deterioration_rate if item.deterioration_rate is None else item.deterioration_rate
        age = (period - since) * (instance.production_period or 0.0) + (instance.operating_period or 0.0)
        return price * math.exp(-(rate or 0.0) * age)

    def _shipments(self) -> Iterator[Shipment]:
        number = self._calendar.numbering.number
        for (order_name, name, period), units in self._in_order_of_time(self.trade.shipped):
            order = self._orders.get(order_name)
            where = f"order {order_name}, {self._words(period)}, item {name}"
            if order is None or name not in order.item:
                self.faults.append(f"{where}: the instance has no such order for this item")
                continue
            if not self._can_take_place(where, period, units):
                continue
            periods_late = max(period - self._due(order), 0)
            if order.earliest is not None and period < number(order.earliest):
                self.faults.append(f"{where}: it is shipped before earliest {order.earliest}")
            if periods_late and order.late_cost is None:
                self.faults.append(f"{where}: it is shipped after due {order.due}, and the order has no late_cost")
            yield Shipment(
                period=period,
                date=self._calendar.numbering.date(period),
                order=order_name,
                item=name,
                units=units,
                periods_late=periods_late,
                revenue=(order.price or 0.0) * units,
                late_cost=(order.late_cost or 0.0) * periods_late * units,
            )

    def _due(self, order: Order) -> int:
        return self._calendar.periods if order.due is None else self._calendar.numbering.number(order.due)

    def _can_take_place(self, where: str, period: int, units: int) -> bool:
        if units < 0:
            self.faults.append(f"{where}: {units:,} units are negative")
        elif not 1 <= period <= self._calendar.periods:
            self.faults.append(f"{where}: it is outside the horizon of {counted(self._calendar.periods, 'period')}")
        elif not self._calendar.is_open[period - 1]:
            self.faults.append(f"{where}: the plant is closed then")
        else:
            return True
        return False

    @staticmethod
    def _in_order_of_time(units: Mapping[_Key, int]) -> list[tuple[_Key, int]]:
        return sorted(((key, own) for key, own in units.items() if own), key=lambda entry: entry[0][-1])

    def _words(self, period: int) -> str:
        is_within = 1 <= period <= self._calendar.periods
        return self._calendar.numbering.words(period) if is_within else f"period {period}"

    def _outcomes(self) -> Iterator[OrderOutcome]:
        shipped: Counter[str] = Counter()
        late: Counter[str] = Counter()
        for shipment in self.shipments:
            shipped[shipment.order] += shipment.units
            late[shipment.order] += shipment.units if shipment.periods_late else 0
        for name, order in self._orders.items():
            yield OrderOutcome(
                name=name, shipped=shipped[name], late=late[name], short=max(order.count - shipped[name], 0)
            )

    # Stock

    def _by_item(self, flows: list[tuple[str, int, int]]) -> Floats:
        """Of items' names, periods and units. What arrives after the horizon is lost."""
        units = np.zeros(self._delivered.shape)
        for name, period, own in flows:
            if period <= self._calendar.periods:
                units[item_numbers(self._instance)[name], period - 1] += own
        return units

    def _made_and_used(self, made: Ints) -> tuple[Floats, Floats]:
        numbers = item_numbers(self._instance)
        periods = self._calendar.periods
        finished = np.zeros(self._delivered.shape)
        used = np.zeros(self._delivered.shape)
        for c, units in zip(self._instance.classes, made, strict=True):
            for name, amount in c.makes.items():
                finished[numbers[name], c.lead_time :] += amount * units[: max(periods - c.lead_time, 0)]
            for name in numbers.keys() & c.uses.keys():
                used[numbers[name]] += c.uses[name] * units
            if c.source is not None and c.source in numbers:
                used[numbers[c.source]] += units
        return finished, used

    def _stock(self) -> Floats:
        """At each period's end. It is negative where more has left than came, by more than rounding."""
        came = np.cumsum(self._delivered + self._received + self._made, axis=1, dtype=np.longdouble)
        left = np.cumsum(self._used + self._sold + self._shipped, axis=1, dtype=np.longdouble)
        stock = (came - left).astype(float)
        stock[np.abs(stock) <= ROUNDING * came] = 0.0
        return stock

    # Faults of the whole

    def _shortages(self) -> Iterator[str]:
        for item, stock in zip(self._instance.items, self.stock, strict=True):
            if (stock < 0).any():
                t = int((stock < 0).argmax())
                yield f"item {item.name}, {self._words(t + 1)}: the plan takes {-stock[t]:.10g} more than is in stock"

    def _sales_beyond_demand(self) -> Iterator[str]:
        sold: dict[str, Counter[int]] = defaultdict(Counter)
        for sale in self.sales:
            sold[sale.market][sale.period - 1] += sale.units
        for name, by_period in sold.items():
            for periods, demand in demands_of(self._instance, self._markets[name]):
                units = sum(by_period[t] for t in periods)
                if exceeds(units, demand):
                    when = self._calendar.numbering.words(periods[0] + 1, periods[-1] + 1)
                    yield f"market {name}, {when}: the plan sells {units:,}, above demand {plain(demand)}"

    def _broken_promises(self) -> Iterator[str]:
        for order, outcome in zip(self._instance.orders, self.orders, strict=True):
            ships = f"order {order.name}: the plan ships {outcome.shipped:,}"
            if outcome.shipped > order.count:
                yield f"{ships}, above its count of {order.count:,}"
            elif outcome.short and order.penalty is None and self._falls_due(order):
                yield f"{ships}, but it is a firm order of {order.count:,}"

    def _falls_due(self, order: Order) -> bool:
        return self._due(order) <= self._calendar.periods

    # The result's parts

    def money(self) -> ItemMoney:
        items = self._instance.items
        held = np.maximum(self.stock, 0)
        outcomes = zip(self._instance.orders, self.orders, strict=True)
        penalties = [(order.penalty or 0.0) * outcome.short for order, outcome in outcomes if self._falls_due(order)]
        # Subtracted from 0, since a plain minus would make −0 of nothing.
        return ItemMoney(
            market_sales=math.fsum(sale.revenue for sale in self.sales),
            order_sales=math.fsum(shipment.revenue for shipment in self.shipments),
            late_costs=0.0 - math.fsum(shipment.late_cost for shipment in self.shipments),
            penalties=0.0 - math.fsum(penalties),
            purchase_costs=0.0 - math.fsum(purchase.cost for purchase in self.purchases),
            item_holding_costs=0.0 - math.fsum(held.sum(axis=1) * [item.holding_cost for item in items]),
            items_left=0.0 + math.fsum(held[:, -1] * [item.salvage_value for item in items]),
        )

    def stock_rows(self) -> tuple[ItemStock, ...]:
        return tuple(
            ItemStock(
                period=t + 1,
                date=self._calendar.numbering.date(t + 1),
                item=item.name,
                delivered=_tidy(self._delivered[p, t]),
                received=int(self._received[p, t]),
                made=_tidy(self._made[p, t]),
                used=_tidy(self._used[p, t]),
                sold=int(self._sold[p, t]),
                shipped=int(self._shipped[p, t]),
                stock=_tidy(self.stock[p, t]),
            )
            for t in range(self._calendar.periods)
            for p, item in enumerate(self._instance.items)
        )


def _tidy(amount: float) -> float:
    """Without the digits that are only rounding, as in 3 × 0.6 − 1."""
    return round(float(amount), 10) + 0.0
