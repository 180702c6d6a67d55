"""What becomes of the orders: which are late or short, and what is shipped when."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...instances import Instance, Order
from ...instances.errors import first_few
from ...instances.items import due_period, falls_due
from ...instances.values.dates.names import date_words
from ...solvers.result import OrderOutcome, Result, Shipment
from .by_period import period_words, periods_counted
from .listing import Listing, amount, money, without_empty_columns

_MOST_NAMED = 4


@dataclass(frozen=True)
class _Promise:
    """An order, and what the plan does about it."""

    order: Order
    outcome: OrderOutcome
    shipments: Sequence[Shipment]
    falls_due: bool

    @property
    def short(self) -> int:
        """What is left of an order that is due after the horizon may still go on time."""
        return self.outcome.short if self.falls_due else 0

    @property
    def is_broken(self) -> bool:
        return bool(self.outcome.late or self.short)

    @property
    def cost(self) -> float:
        return math.fsum([*(own.late_cost for own in self.shipments), (self.order.penalty or 0.0) * self.short])


def _promises(instance: Instance, result: Result) -> list[_Promise]:
    """Those that are due first come first. Without a plan there are none."""
    shipments: dict[str, list[Shipment]] = {}
    for shipment in result.shipments or ():
        shipments.setdefault(shipment.order, []).append(shipment)
    outcomes = {outcome.name: outcome for outcome in result.orders or ()}
    return [
        _Promise(order, outcomes[order.name], shipments.get(order.name, ()), falls_due(instance, order))
        for order in sorted(instance.orders, key=lambda order: due_period(instance, order))
        if order.name in outcomes
    ]


def order_sentence(instance: Instance, result: Result) -> str:
    """Empty without orders, or without a plan."""
    promises = _promises(instance, result)
    if not promises:
        return ""
    due = [promise for promise in promises if promise.falls_due]
    if not due:
        return "No order falls due within the horizon."
    which = " due within the horizon" if len(due) < len(promises) else ""
    all_orders = {1: "The one order", 2: "Both orders"}.get(len(due), f"All {len(due):,} orders") + which
    broken = [promise for promise in due if promise.is_broken]
    if not broken:
        return f"{all_orders} {'ships' if len(due) == 1 else 'ship'} in full and on time."

    subject = all_orders if len(broken) == len(due) else f"{len(broken):,} of the {len(due):,} orders{which}"
    verb = "is" if len(broken) == 1 else "are"
    cost = money(math.fsum(promise.cost for promise in broken))
    names = first_few([promise.order.name for promise in broken], _MOST_NAMED)
    return f"{subject} {verb} {_late_or_short(broken)}, at a cost of {cost}: {names}."


def _late_or_short(broken: Sequence[_Promise]) -> str:
    if not any(promise.short for promise in broken):
        return "late"
    if not any(promise.outcome.late for promise in broken):
        return "short"
    return "late and short" if len(broken) == 1 else "late or short"


def broken_order_listing(instance: Instance, result: Result) -> Listing:
    rows = [
        [
            promise.order.name,
            _due(instance, promise.order),
            *map(amount, (promise.order.count, promise.outcome.late or None, promise.short or None)),
            money(promise.cost),
            _delay(instance, promise),
            _last_shipped(instance, promise),
        ]
        for promise in _promises(instance, result)
        if promise.is_broken
    ]
    headers = ("Order", "Due", "Units", "Late", "Short", "Cost", "Late by", "Last shipped")
    note = "Cost is late costs and penalties, without the sales that are lost."
    return without_empty_columns(Listing("Orders that are late or short", headers, rows, note=note, essential=True))


def order_listing(instance: Instance, result: Result) -> Listing:
    rows = []
    for promise in _promises(instance, result):
        outcome = promise.outcome
        missed = (outcome.late, promise.short, outcome.short - promise.short)
        rows.append(
            [
                promise.order.name,
                _due(instance, promise.order),
                *map(amount, (promise.order.count, outcome.shipped - outcome.late)),
                *(amount(units or None) for units in missed),
                _last_shipped(instance, promise),
                money(math.fsum(own.revenue for own in promise.shipments)),
                money(promise.cost or None),
            ]
        )
    headers = ("Order", "Due", "Units", "On time", "Late", "Short", "Not yet due", "Last shipped", "Revenue", "Cost")
    return without_empty_columns(Listing("Each order", headers, rows))


def shipment_listing(instance: Instance, result: Result) -> Listing:
    rows = [
        [
            period_words(instance, own.period),
            own.order,
            own.item,
            amount(own.units),
            periods_counted(instance, own.periods_late) if own.periods_late else "-",
            money(own.revenue),
            money(own.late_cost or None),
        ]
        for own in result.shipments or ()
    ]
    headers = ("When", "Order", "Item", "Units", "Late by", "Revenue", "Late cost")
    return without_empty_columns(Listing("Each shipment", headers, rows, words=(1, 2)))


def _due(instance: Instance, order: Order) -> str:
    """A date stands as it was promised, though its period may be a whole week."""
    if isinstance(order.due, datetime.date):
        return date_words(order.due)
    return period_words(instance, due_period(instance, order) + 1)


def _delay(instance: Instance, promise: _Promise) -> str:
    delays = {own.periods_late for own in promise.shipments if own.periods_late}
    if not delays:
        return "-"
    longest = periods_counted(instance, max(delays))
    return longest if len(delays) == 1 else f"{min(delays):,} to {longest}"


def _last_shipped(instance: Instance, promise: _Promise) -> str:
    return period_words(instance, promise.shipments[-1].period) if promise.shipments else "-"
