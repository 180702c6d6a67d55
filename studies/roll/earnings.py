"""The money of the periods that have passed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...instances import Instance
from ...instances.instance import required_calendar
from ...instances.keys import counted_per
from ...instances.salvage import leftover_salvage, salvage_by_period, salvage_falls, salvage_value
from ...solvers.result import Breakdown, BreakdownWithItems, ItemMoney
from ...solvers.verifier.balance import Balance
from ...solvers.verifier.breakdown import paid
from ...solvers.verifier.stockroom import Stockroom
from .budgets import WeeksSoFar, left_of
from .item_remainder import has_lapsed
from .past import Past


def earnings(instance: Instance, past: Past) -> Breakdown:
    """The returns in no class are all counted as salvaged by now, since the new instance has none."""
    classes = list(zip(instance.classes, past.totals, strict=True))
    sales = math.fsum((c.price or 0.0) * units for c, units in classes)
    salvage = [salvage_earned(instance, past, i) for i in range(len(classes))]
    held = past.held.sum(axis=1).tolist()
    usual = Breakdown(
        sales=sales,
        lost_to_waiting=math.fsum(past.revenues) - sales,
        unit_costs=paid(c.unit_cost * units for c, units in classes),
        setup_costs=paid(c.setup_cost for c, units in classes if units),
        overtime_costs=paid(_overtime_costs(instance, past)),
        holding_costs=paid(c.holding_cost * units for c, units in zip(instance.classes, held, strict=True)),
        salvage=math.fsum([*salvage, leftover_salvage(instance) if past.elapsed else 0.0]),
    )
    return BreakdownWithItems(**vars(usual), **vars(_item_money(instance, past))) if instance.items else usual


def _item_money(instance: Instance, past: Past) -> ItemMoney:
    """A purchase is paid when it is ordered. What is in stock earns nothing yet, since the new instance has it."""
    not_yet = required_calendar(instance).periods - past.elapsed
    stockroom = Stockroom(instance, np.pad(past.made, [(0, 0), (0, not_yet)]), past.items.trade)
    outcomes = zip(instance.orders, stockroom.orders, strict=True)
    lapsed = [(order, outcome) for order, outcome in outcomes if has_lapsed(instance, order, past.elapsed)]
    return replace(
        stockroom.money(),
        penalties=paid((order.penalty or 0.0) * outcome.short for order, outcome in lapsed),
        item_holding_costs=paid(item.holding_cost * past.items.held[item.name] for item in instance.items),
        items_left=0.0,
    )


def salvage_earned(instance: Instance, past: Past, i: int) -> float:
    """A count of the stock has no dates. What it misses fetches today's value, and a surplus is taken off evenly."""
    if not salvage_falls(instance, i):
        return salvage_value(instance, i) * int(past.salvaged[i])
    values = salvage_by_period(instance, i)
    not_kept = required_calendar(instance).arrivals[i, : past.elapsed] - past.kept[i]
    on_arrival = float(values[: past.elapsed] @ not_kept)
    missing = int(past.salvaged[i] - not_kept.sum())
    each = values[past.elapsed] if missing >= 0 else on_arrival / not_kept.sum()
    return on_arrival + missing * float(each)


def _overtime_costs(instance: Instance, past: Past) -> Iterator[float]:
    for r in instance.resources:
        if not counted_per(r):
            yield r.overtime_cost * left_of(instance, r, past.totals).overtime_bought
        elif counted_per(r) != "period":
            yield r.overtime_cost * math.fsum(WeeksSoFar(instance, r, past.made).overtime_bought())
        elif r.capacity is not None:
            uses = np.array([c.uses.get(r.name, 0.0) for c in instance.classes])
            capacities = required_calendar(instance).amounts(r.capacity, r.capacity_in).tolist()
            for t, terms in enumerate((past.made.T * uses).tolist()):
                yield r.overtime_cost * Balance.of(terms).overtime(r, capacities[t])
