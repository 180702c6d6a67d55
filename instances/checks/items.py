"""Checks of items, markets and orders. Each relies on the stages before it in consistency.py."""

from __future__ import annotations

import graphlib
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from ..errors import MOST_SUGGESTIONS, ContentError, Faults, Place, first_few, suggestion
from ..item_keys import Item, Order
from ..items import (
    buying_periods,
    has_price,
    is_step,
    item_arrivals,
    item_prices,
    items_taken,
    market_items,
    markets_of,
    most_step_units,
)
from ..keys import Draft
from ..values.fields import name_key
from ..values.numbers import plain
from ..values.period_fields import any_when, is_weekday
from .horizon import days_named

MAX_DECISIONS = 200_000
"""Stocks, purchases, sales and shipments, each by item and period. The model has a variable for each."""
MAX_UNITS = 1_000_000_000
"""Of one item, order or step. Past it, a solver can no longer tell whole units from their neighbours."""
MAX_AT_ONCE = 100_000
"""Of an item in a lot, or made or used by one unit. A solver takes 0.000001 lots for none, and would get units free."""
FARTHEST_PERIOD = 20_000
"""That an order or a price may name."""
LEAST_USE = 1e-5
"""Of an item, by one unit. A solver would take less than this from an empty stock."""
_ROUNDING = 1e-9
"""A gain below this part of the cost is none."""
_LOSS_IN_A_LEAD_TIME = 1e-4
"""Counted against a step that takes time, so that a loop with such a step passes unless it multiplies its items."""


def names(instance: Draft) -> Faults:
    others = {name_key(r.name): "resource" for r in instance.resources}
    others |= {name_key(c.name): "class" for c in instance.classes}
    for p, item in enumerate(instance.items):
        if other := others.get(name_key(item.name)):
            yield ("items", p, "name"), f"{item.name!r} is the name of a {other} too; give each its own name"

    known = instance._item_numbers
    unknown = ((place, name) for place, name in _items_named(instance) if name not in known)
    for place, name in itertools.islice(unknown, MOST_SUGGESTIONS):
        cure = "add it under items" + f", or correct the name; {suggestion(name, known)}" * bool(known)
        yield place, f"unknown item {name!r}; {cure}"


def _items_named(instance: Draft) -> Iterator[tuple[Place, str]]:
    """Where only an item can stand."""
    for i, c in enumerate(instance.classes):
        yield from ((("classes", i, "makes", name), name) for name in c.makes)
    for m, market in enumerate(instance.markets):
        yield from ((("markets", m, "item"), name) for name in market.item or ())
    for o, order in enumerate(instance.orders):
        yield from ((("orders", o, "item"), name) for name in order.item)


def need_items(instance: Draft) -> Faults:
    """Any other key that needs one names it."""
    if instance.items:
        return
    if instance.markets:
        yield ("markets",), "there is no item to sell; add some under items, or remove the markets"
    for i in [i for i, c in enumerate(instance.classes) if c.lead_time and not c.makes][:1]:
        yield ("classes", i, "lead_time"), "it delays only the items that a class makes; add makes, or remove the key"


def classes(instance: Draft) -> Faults:
    for i, c in enumerate(instance.classes):
        for name in filter(instance._item_numbers.__contains__, c.uses):
            if c.uses[name] < 0:
                cure = f"put what a unit gives under makes, like makes.{name} = {plain(-c.uses[name])}"
                yield ("classes", i, "uses", name), f"{plain(c.uses[name])} is negative, and {name} is an item; {cure}"
        for name in filter(instance._item_numbers.__contains__, c.setup_uses):
            cure = "put it under uses, or charge it as a setup_cost"
            yield ("classes", i, "setup_uses", name), f"a setup has no period, so it cannot take an item; {cure}"


def markets(instance: Draft) -> Faults:
    for m, market in enumerate(instance.markets):
        for name in market.item or ():
            if not has_price(instance.items[instance._item_numbers[name]]):
                yield ("markets", m, "item"), f"{name!r} has no price; give the item one, or take it off this market"
        if market.per in ("week", "month") and instance.start_date is None:
            yield ("markets", m, "per"), f"a {market.per} needs the date of period 1; add start_date"
        if not market.demand_in:
            continue
        place = ("markets", m, "demand_in")
        if market.per is None:
            yield place, 'only a demand per span has exceptions; add per = "period", "week" or "month"'
        elif market.demand is None:
            yield place, "there is no demand to make exceptions to; add the usual one"
        elif market.per != "period":
            for day in filter(is_weekday, market.demand_in):
                yield (*place, day), f"a weekday names no single {market.per}; give a date within the {market.per}"


def days_in_reach(instance: Draft) -> Faults:
    """A date that has lost its format is a number like 46456. As a period, it would never fall due."""
    for place, day in days_named(instance):
        if place[0] in ("items", "orders") and isinstance(day, int) and abs(day) > FARTHEST_PERIOD:
            cure = "if it is a date, format the cell as one, or write it like 2027-03-10"
            yield place, f"period {day} is more than {FARTHEST_PERIOD:,} from the start; {cure}"


def prices_in_one_period(instance: Draft) -> Faults:
    for p, item in enumerate(instance.items):
        first_day: dict[int, str] = {}
        for day in item.price_from:
            period = instance._numbering.number(any_when(day))
            earlier = first_day.setdefault(period, day)
            # Which past dates share a period changes with the start, and the latest of them holds.
            if earlier != day and period >= 1:
                yield ("items", p, "price_from", day), f"{earlier} is the same period; keep one of the two"


def sizes(instance: Draft) -> Faults:
    """Shipments count only once a model is built, so that a long order book can still be loaded and looked at."""
    if instance.items and (fault := _too_many_decisions(instance, orders=())):
        yield ("horizon",), fault


def refuse_too_many_decisions(instance: Draft) -> None:
    if fault := _too_many_decisions(instance, instance.orders):
        raise ContentError(f"horizon: {fault}")


def _too_many_decisions(instance: Draft, orders: Sequence[Order]) -> str | None:
    """Counted without laying anything out, so that too large an instance is refused at once."""
    assert instance.horizon is not None
    periods = instance._numbering.number(instance.horizon)
    priced = sum(map(has_price, instance.items))
    offered = sum(priced if market.item is None else len(market.item) for market in markets_of(instance))
    stocked_and_bought = len(instance.items) + sum(item.cost is not None for item in instance.items)
    decisions = periods * (stocked_and_bought + offered)
    for order in orders:
        first = 1 if order.earliest is None else max(instance._numbering.number(order.earliest), 1)
        may_be_late = order.due is None or order.late_cost is not None
        last = periods if may_be_late else min(instance._numbering.number(order.due or 0), periods)
        decisions += len(order.item) * max(last - first + 1, 0)
    if decisions <= MAX_DECISIONS:
        return None
    size = f"items, markets and orders have {decisions:,} stocks, purchases, sales and shipments over its periods"
    return f"{size}, above the limit of {MAX_DECISIONS:,}; merge some, shorten it, or use longer periods"


def unit_counts(instance: Draft) -> Faults:
    if not instance.items:
        return
    counts: dict[Place, float] = {("items", p): row.sum() for p, row in enumerate(item_arrivals(instance))}
    counts |= {("orders", o, "count"): order.count for o, order in enumerate(instance.orders)}
    counts |= {("classes", i): units for i, units in most_step_units(instance).items()}
    at_once: dict[Place, float] = {("items", p, "lot_size"): item.lot_size for p, item in enumerate(instance.items)}
    for i, c in enumerate(instance.classes):
        at_once |= {("classes", i, "makes", name): amount for name, amount in c.makes.items()}
        for name in filter(instance._item_numbers.__contains__, c.uses):
            place: Place = ("classes", i, "uses", name)
            at_once[place] = c.uses[name]
            if 0 < c.uses[name] < LEAST_USE:
                yield place, f"{c.uses[name]:g} is below the limit of {LEAST_USE:g}; count the item in smaller units"
    for amounts, most in ((counts, MAX_UNITS), (at_once, MAX_AT_ONCE)):
        for place, units in amounts.items():
            if units > most:
                yield place, f"{units:,.0f} units are above the limit of {most:,}; count in larger units"


def supplies(instance: Draft) -> Faults:
    """An item that has run out has `count = 0`, and is no fault."""
    supplied = {item.name for item in instance.items if item.count is not None or item.cost is not None}
    supplied |= {name for c in instance.classes for name in c.makes}
    supplied |= {delivery.class_name for delivery in instance.deliveries if delivery.class_name}
    for i, c in enumerate(instance.classes):
        for name in items_taken(instance, i):
            if name not in supplied:
                supplied.add(name)  # it is said once
                cure = "give it a count (even 0), a cost to buy it at, a delivery, or a class that makes it"
                yield ("items", instance._item_numbers[name]), f"{c.name!r} uses it, but nothing supplies it; {cure}"


def endless_trade(instance: Draft) -> Faults:
    """No plan is the best where each further lot that is bought earns more than it costs."""
    best_part: dict[str, tuple[float, str]] = {}
    for market in markets_of(instance):
        for name in market_items(instance, market) if market.demand is None else ():
            best_part[name] = max(best_part.get(name, (0.0, market.name)), (market.pays, market.name))

    for p, item in enumerate(instance.items):
        if item.buy_limit is not None or not buying_periods(instance, item):
            continue
        pays, market_name = best_part.get(item.name, (0.0, ""))
        prices = np.nan_to_num(pays * item_prices(instance)[p])
        place = ("items", p, "cost")
        bought = f"it can be bought for {plain(item.cost or 0.0)} without limit"
        if _resale_pays(instance, item, prices.tolist()):
            where = f"in {market_name!r}" if instance.markets else "since no market limits it"
            cure = "give the item a buy_limit, or its market a demand"
            yield place, f"{bought}, and sold for more without limit {where}; {cure}"
        elif _leftover_pays(instance, item):
            cure = "lower its salvage_value, or give it a buy_limit"
            yield place, f"{bought}, and is worth {plain(item.salvage_value)} when left over; {cure}"


def _resale_pays(instance: Draft, item: Item, prices: list[float]) -> bool:
    assert instance._calendar is not None
    arrivals = {t + item.lead_time for t in buying_periods(instance, item)}
    least_paid = np.inf  # for a unit that is in stock now
    for t, is_open in enumerate(instance._calendar.is_open):
        least_paid = (item.cost or 0.0) if t in arrivals else least_paid + item.holding_cost
        if is_open and prices[t] > least_paid * (1 + _ROUNDING):
            return True
    return False


def _leftover_pays(instance: Draft, item: Item) -> bool:
    assert instance._calendar is not None
    periods_held = instance._calendar.periods - buying_periods(instance, item)[-1] - item.lead_time
    return item.salvage_value > ((item.cost or 0.0) + item.holding_cost * periods_held) * (1 + _ROUNDING)


def loops(instance: Draft) -> Faults:
    """A period's balance lets a step use what it makes in that period, so such steps would work on nothing."""
    steps = [i for i in range(len(instance.classes)) if is_step(instance, i)]
    cure = "make less than is taken, or name another item"
    feed_themselves = [i for i in steps if _gives_back(instance, i).get(instance.classes[i].source or "", 0.0) >= 1]
    for i in feed_themselves:
        source = instance.classes[i].source or ""
        yield ("classes", i, "makes", source), f"the step feeds itself for nothing, since it takes one {source}; {cure}"
    if not feed_themselves and (loop := _loop_without_loss(instance, steps)):
        listed = first_few([repr(instance.classes[i].name) for i in loop], 8)
        fault = f"the steps {listed} feed each other for nothing, since they give back all that they take"
        yield ("classes", loop[0], "makes"), f"{fault}; {cure}"


def _gives_back(instance: Draft, i: int) -> dict[str, float]:
    c = instance.classes[i]
    kept = 1 - _LOSS_IN_A_LEAD_TIME if c.lead_time else 1
    return {name: kept * amount for name, amount in c.makes.items()}


def _loop_without_loss(instance: Draft, steps: list[int]) -> list[int]:
    """Steps that, in some mix, make at least as much of every item as they take. Empty if there are none."""
    made_from: dict[str, set[str]] = {}
    for i in steps:
        for name in instance.classes[i].makes:
            made_from.setdefault(name, set()).update(items_taken(instance, i))
    try:
        graphlib.TopologicalSorter(made_from).prepare()
    except graphlib.CycleError:
        pass
    else:
        return []

    from scipy.optimize import linprog
    from scipy.sparse import dok_array

    net_use = dok_array((len(instance.items), len(steps)))
    for column, i in enumerate(steps):
        for name, amount in items_taken(instance, i).items():
            net_use[instance._item_numbers[name], column] += amount
        for name, amount in _gives_back(instance, i).items():
            net_use[instance._item_numbers[name], column] -= amount
    mix = linprog(
        np.zeros(len(steps)),  # any such mix will do
        A_ub=net_use.tocsr(),
        b_ub=np.zeros(len(instance.items)),
        A_eq=np.ones((1, len(steps))),
        b_eq=[len(steps)],  # or the loss of one step in a long loop would fall within the tolerance
    )
    return [i for i, part in zip(steps, mix.x, strict=True) if part > _ROUNDING] if mix.success else []
