"""What an instance's items, markets and orders come to in each period. Periods are counted from 0 here.

A *step* is a class whose source is an item. It has no returns: each of its units takes one of that item.
"""

from __future__ import annotations

import functools
import graphlib
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import ContentError
from .item_keys import Item, Market, Order
from .keys import Draft, once_for_each_instance
from .spans import amounts_by_span, open_periods_by_span
from .values import numbers
from .values.period_fields import When, any_when


def is_step(instance: Draft, i: int) -> bool:
    return instance.classes[i].source in instance._item_numbers


def takes_returns(instance: Draft) -> NDArray[np.bool_]:
    """By class: true for all but steps."""
    return np.array([not is_step(instance, i) for i in range(len(instance.classes))])


def refuse_items(instance: Draft, who: str, why: str) -> None:
    if instance.items:
        raise ContentError(f"{who} does not take an instance with items, since {why}")


def item_numbers(instance: Draft) -> Mapping[str, int]:
    """Each item's position, by its name."""
    return instance._item_numbers


def items_taken(instance: Draft, i: int) -> dict[str, float]:
    """What one unit of class i takes from stock, by the item's name. No amount is 0."""
    c = instance.classes[i]
    taken = {name: amount for name, amount in c.uses.items() if amount and name in instance._item_numbers}
    if c.source is not None and is_step(instance, i):
        taken[c.source] = taken.get(c.source, 0.0) + 1
    return taken


@once_for_each_instance
def item_arrivals(instance: Draft) -> NDArray[np.float64]:
    """By item and period. What is on hand arrives in the first."""
    arrivals = np.zeros((len(instance.items), _periods(instance)))
    arrivals[:, 0] = [item.count or 0.0 for item in instance.items]
    for delivery in instance.deliveries:
        t = instance._numbering.number(delivery.period) - 1
        if delivery.class_name in instance._item_numbers and t < _periods(instance):
            arrivals[instance._item_numbers[delivery.class_name], t] += delivery.count
    return arrivals


def _periods(instance: Draft) -> int:
    assert instance._calendar is not None
    return instance._calendar.periods


def _open_periods(instance: Draft) -> list[int]:
    assert instance._calendar is not None
    return instance._calendar.open_periods


# Buying


def buying_periods(instance: Draft, item: Item) -> list[int]:
    """Those in which a lot can be bought that arrives within the horizon."""
    if item.cost is None or most_lots(item) == 0:
        return []
    return [t for t in _open_periods(instance) if t + item.lead_time < _periods(instance)]


def most_lots(item: Item) -> float:
    """That can be bought in one period."""
    return math.inf if item.buy_limit is None else item.buy_limit // item.lot_size


# Selling


def has_price(item: Item) -> bool:
    return item.price is not None or bool(item.price_from)


def item_decay(instance: Draft, item: Item) -> float:
    """How fast its price falls; 0 if it has none."""
    rate = instance.deterioration_rate if item.deterioration_rate is None else item.deterioration_rate
    return (rate or 0.0) if has_price(item) else 0.0


def fresh_prices(instance: Draft, item: Item) -> list[tuple[When, float]]:
    """Its `price_from`, in order of time. Two past dates may lie in one period."""
    changes = [(any_when(day), price) for day, price in item.price_from.items()]
    return sorted(changes, key=lambda change: (instance._numbering.number(change[0]), str(change[0])))


@once_for_each_instance
def item_prices(instance: Draft) -> NDArray[np.float64]:
    """By item and period, before a market's fees. NaN where the item has no price, or none yet."""
    periods = np.arange(_periods(instance))
    prices = np.full((len(instance.items), len(periods)), np.nan)
    for p, item in enumerate(instance.items):
        fresh = [(instance._numbering.number(day) - 1, own) for day, own in fresh_prices(instance, item)]
        first = [] if item.price is None else [(0, item.price)]
        for since, price in [*first, *fresh]:  # each overrules those before it
            later = periods[periods >= since]
            ages = (later - since) * (instance.production_period or 0.0) + (instance.operating_period or 0.0)
            prices[p, later] = price * np.exp(-item_decay(instance, item) * ages)
    return prices


def markets_of(instance: Draft) -> Sequence[Market]:
    """An instance that lists none has one that takes every item with a price, without limit."""
    if instance.markets or not any(map(has_price, instance.items)):
        return instance.markets
    return (Market(name="market"),)


def market_items(instance: Draft, market: Market) -> list[str]:
    """The names of those that it takes."""
    if market.item is None:
        return [item.name for item in instance.items if has_price(item)]
    return list(dict.fromkeys(market.item))


class Demand(NamedTuple):
    periods: tuple[int, ...]
    """The open ones of one span."""
    units: float


def demands_of(instance: Draft, market: Market) -> list[Demand]:
    """In order of time. A market without limit has none."""
    calendar = instance._calendar
    if market.demand is None or calendar is None or not calendar.open_periods:
        return []
    if market.per is None:
        return [Demand(tuple(calendar.open_periods), market.demand)]
    spans = open_periods_by_span(calendar, market.per)
    amounts = amounts_by_span(calendar, market.per, spans, market.demand, market.demand_in)
    return [Demand(periods, units or 0.0) for periods, units in zip(spans.values(), amounts, strict=True)]


# Orders


def due_period(instance: Draft, order: Order) -> int:
    """It may lie before the horizon, or after it."""
    return _periods(instance) - 1 if order.due is None else instance._numbering.number(order.due) - 1


def falls_due(instance: Draft, order: Order) -> bool:
    """Whether it is due by the end of the horizon. A later order may be shipped, but is neither firm nor penalised."""
    return due_period(instance, order) < _periods(instance)


def is_firm(instance: Draft, order: Order) -> bool:
    return order.penalty is None and falls_due(instance, order)


def shipping_periods(instance: Draft, order: Order) -> list[int]:
    first = 0 if order.earliest is None else instance._numbering.number(order.earliest) - 1
    last = due_period(instance, order) if order.late_cost is None else math.inf
    return [t for t in _open_periods(instance) if first <= t <= last]


def shipment_earns(instance: Draft, order: Order, t: int) -> float:
    """For one unit, less the cost of any lateness."""
    periods_late = max(t - due_period(instance, order), 0)
    return (order.price or 0.0) - (order.late_cost or 0.0) * periods_late


# Bounds on steps


@once_for_each_instance
def most_step_units(instance: Draft) -> dict[int, int]:
    """By each step's position: a number of units that no plan exceeds, for want of time or of what the step takes."""
    most = {i: _most_in_the_hours(instance, i) for i in range(len(instance.classes)) if is_step(instance, i)}
    if not most:
        return most
    makers: dict[str, list[int]] = {item.name: [] for item in instance.items}
    for i, c in enumerate(instance.classes):
        for name in c.makes:
            makers[name].append(i)

    def most_units(i: int) -> int:
        return most[i] if i in most else instance.available[instance._source_numbers[i]]

    @functools.cache  # within a loop of steps it is worked out early, and is then only a looser bound
    def most_of_item(name: str) -> float:
        p = instance._item_numbers[name]
        item = instance.items[p]
        bought = sum(most_lots(item) * item.lot_size for _ in buying_periods(instance, item))
        made = sum(instance.classes[i].makes[name] * most_units(i) for i in makers[name])
        return float(item_arrivals(instance)[p].sum() + bought + made)

    for i in _feeders_first(instance, list(most), makers):
        for name, amount in items_taken(instance, i).items():
            most[i] = numbers.floor(min(most[i], most_of_item(name) / amount))
    return most


def _feeders_first(instance: Draft, steps: list[int], makers: Mapping[str, Sequence[int]]) -> list[int]:
    """The steps, each after those that make what it takes."""
    needs: dict[int | str, Iterable[int | str]] = {i: items_taken(instance, i) for i in steps}
    needs.update(makers.items())
    try:
        order = graphlib.TopologicalSorter(needs).static_order()
        return [node for node in order if isinstance(node, int) and node in needs]
    except graphlib.CycleError:  # any order gives true bounds
        return steps


def _most_in_the_hours(instance: Draft, i: int) -> int:
    name = instance.classes[i].name
    stations = zip(instance._stations, instance._station_hours, strict=True)
    rates = [(station.rates[name], hours) for station, hours in stations if name in station.rates]
    return sum(math.ceil(rate * time) for rate, hours in rates for time in hours.by_period)
