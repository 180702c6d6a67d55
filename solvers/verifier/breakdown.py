"""Where a verified plan's money comes from, and where it goes."""

from __future__ import annotations

import math
from collections.abc import Iterable

from ...instances import Instance
from ...instances.instance import deterioration_rate, extensions_of
from ...instances.salvage import leftover_salvage
from ..result import Breakdown, BreakdownWithItems, BreakdownWithItemsAndOwnRules, BreakdownWithOwnRules
from .audit import Audit


def breakdown(instance: Instance, plan: Audit) -> Breakdown:
    classes = list(enumerate(instance.classes))
    sales = [_at_todays_price(instance, i, plan) for i, _ in classes]
    usual = Breakdown(
        sales=math.fsum(sales),
        lost_to_waiting=paid(today - revenue for today, revenue in zip(sales, plan.revenues, strict=True)),
        unit_costs=paid(c.unit_cost * plan.k[i] for i, c in classes),
        setup_costs=paid(c.setup_cost for i, c in classes if plan.k[i]),
        overtime_costs=paid(use.overtime_paid for use in plan.resources),
        holding_costs=paid(plan.ledger.holding_paid(i) for i, _ in classes if plan.ledger),
        salvage=math.fsum([*plan.salvage, leftover_salvage(instance)]),
    )
    own_rules = math.fsum(plan.own.amounts) + 0.0
    if plan.stockroom is None:
        return BreakdownWithOwnRules(**vars(usual), own_rules=own_rules) if extensions_of(instance) else usual
    with_items = vars(usual) | vars(plan.stockroom.money())
    if extensions_of(instance):
        return BreakdownWithItemsAndOwnRules(**with_items, own_rules=own_rules)
    return BreakdownWithItems(**with_items)


def _at_todays_price(instance: Instance, i: int, plan: Audit) -> float:
    """Without decay that is the revenue itself, to the last digit. A revenue table has no times, and so no decay."""
    price = instance.classes[i].price
    if price is None or not deterioration_rate(instance, i):
        return plan.revenues[i]
    return price * plan.k[i]


def paid(amounts: Iterable[float]) -> float:
    return 0.0 - math.fsum(amounts)  # a plain minus would make −0 of nothing
