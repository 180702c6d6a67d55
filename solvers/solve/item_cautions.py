"""Warnings about items and orders: what can never be had, and what earns nothing."""

from __future__ import annotations

from collections.abc import Iterator

from ...formulation.rules.items import item_variables, order_named
from ...formulation.rules.own import own_rules
from ...instances import Instance
from ...instances.errors import first_few
from ...instances.items import buying_periods, due_period, item_arrivals, items_taken, market_items, markets_of

_MOST_NAMED = 5


def about_items(instance: Instance) -> Iterator[str]:
    if instance.items:
        yield from _run_out(instance)
        yield from _unpaid_orders(instance)
        yield from _overdue_orders(instance)
        yield from _made_for_nothing(instance)


def _run_out(instance: Instance) -> Iterator[str]:
    made = {name for c in instance.classes for name, amount in c.makes.items() if amount}
    lacking = [
        item
        for item, arrivals in zip(instance.items, item_arrivals(instance), strict=True)
        if not (arrivals.any() or item.name in made or buying_periods(instance, item))
    ]
    users: dict[str, list[str]] = {item.name: [] for item in lacking}
    for i, c in enumerate(instance.classes):
        for name in users.keys() & items_taken(instance, i):
            users[name].append(f"class {c.name}")
    for order in instance.orders:
        if users.keys() >= set(order.item) and order.count:  # any item of its list will do
            for name in dict.fromkeys(order.item):
                users[name].append(order_named(order.name))

    needed = [item for item in lacking if users[item.name]]
    for item in needed[:_MOST_NAMED]:
        runs_out = f"item {item.name}: it has run out, so there is none for {first_few(users[item.name], 3)}"
        if item.cost is None:
            yield f"{runs_out}; nothing supplies it, so give it a count, a cost, a delivery or a class that makes it"
        else:
            yield f"{runs_out}; no purchase can arrive within the horizon, given its lead_time and any buy_limit"
    if others := [item.name for item in needed[_MOST_NAMED:]]:
        yield f"more items that are needed have run out: {first_few(others, _MOST_NAMED)}"


def _unpaid_orders(instance: Instance) -> Iterator[str]:
    if names := [order_named(order.name) for order in instance.orders if order.price is None]:
        orders = first_few(names, _MOST_NAMED)
        yield f"{orders}: without a price, what is shipped earns nothing; give one, or price = 0 if that is meant"


def _overdue_orders(instance: Instance) -> Iterator[str]:
    """An export of open orders nearly always has some. A firm one is named by the conflict."""
    may_not_be_late = (order for order in instance.orders if order.late_cost is None and order.penalty is not None)
    if names := [order_named(order.name) for order in may_not_be_late if due_period(instance, order) < 0]:
        fault = "what was due before the start is not shipped, and pays its penalty"
        yield f"{first_few(names, _MOST_NAMED)}: {fault}; to ship it late, give it a late_cost, even 0"


def _made_for_nothing(instance: Instance) -> Iterator[str]:
    useless = without_outlet(instance)
    if classes := [c for c in instance.classes if c.makes and useless.issuperset(c.makes)]:
        items = first_few(list(dict.fromkeys(name for c in classes for name in c.makes)), _MOST_NAMED)
        names = first_few([c.name for c in classes], _MOST_NAMED)
        makes = f"classes {names} make" if len(classes) > 1 else f"class {names} makes"
        cure = "give each a price and a market, an order, a class that takes it, or a salvage_value"
        yield f"{makes} only what nothing sells, ships, uses or values: {items}; {cure}"


def without_outlet(instance: Instance) -> set[str]:
    """The items that nothing sells, ships, uses or values. A user's rule that reads an item's stock may value it."""
    wanted = {item.name for item in instance.items if item.salvage_value}
    wanted.update(name for market in markets_of(instance) for name in market_items(instance, market))
    wanted.update(name for order in instance.orders for name in order.item)
    wanted.update(name for i in range(len(instance.classes)) for name in items_taken(instance, i))
    read = set(own_rules(instance).general.variables)
    wanted.update(name for (name, _), stock in item_variables(instance).stock.items() if stock in read)
    return {item.name for item in instance.items} - wanted
