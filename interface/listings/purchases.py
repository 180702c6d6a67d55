"""What to buy: now, and later."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ...instances import Instance
from ...instances.errors import first_few
from ...instances.instance import required_calendar
from ...instances.values.numbers import counted
from ...solvers.result import Purchase, Result
from .by_period import period_words
from .listing import Listing, amount, money

_MOST_NAMED = 4


def purchase_sentence(instance: Instance, result: Result) -> str:
    """Empty where nothing can be bought, or without a plan."""
    if result.profit is None or all(item.cost is None for item in instance.items):
        return ""
    if not result.purchases:
        return "The plan buys nothing."
    period = result.purchases[0].period
    first = [own for own in result.purchases if own.period == period]
    when = required_calendar(instance).numbering.words(period)
    what = first_few([f"{own.units:,} × {own.item}" for own in first], _MOST_NAMED)
    if _bought_now(instance, result):
        return f"Buy now, in {when}, for {_cost(first)}: {what}."
    return f"Buy nothing now. The first purchase is in {when}: {what}."


def buy_now_listing(instance: Instance, result: Result) -> Listing:
    now = _bought_now(instance, result)
    later = len(result.purchases or ()) - len(now)
    note = f"The plan has {counted(later, 'later purchase')}." if later else ""
    rows = [_row(instance, own) for own in now]
    return Listing("What to buy now", ("Item", "Units", "Cost", "Arrives"), rows, note=note, essential=True)


def purchase_listing(instance: Instance, result: Result) -> Listing:
    purchases = result.purchases or ()
    rows = [[period_words(instance, own.period), *_row(instance, own)] for own in purchases]
    headers = ("Bought", "Item", "Units", "Cost", "Arrives")
    return Listing("Each purchase", headers, rows, words=(1,), total=("Total", "", "", _cost(purchases), ""))


def _bought_now(instance: Instance, result: Result) -> list[Purchase]:
    """Now is the first period that is open."""
    if not result.purchases:
        return []
    now = required_calendar(instance).open_periods[0] + 1
    return [own for own in result.purchases if own.period == now]


def _row(instance: Instance, purchase: Purchase) -> list[str]:
    return [purchase.item, amount(purchase.units), money(purchase.cost), period_words(instance, purchase.arrives)]


def _cost(purchases: Sequence[Purchase]) -> str:
    return money(math.fsum(own.cost for own in purchases))
