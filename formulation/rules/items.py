"""The rules of items, markets and orders. docs/theory/items.md explains them.

With x_it the units of class i that are made in period t, ℓ_i its lead time, and L_p that of item p:

    stock_pt = stock_p,t−1 + delivered_pt + bought_p,t−L + Σ_i makes_ip x_i,t−ℓ
               − Σ_i uses_ip x_it − Σ_m sold_mpt − Σ_o shipped_opt  ≥ 0        for each item p and period t
    bought_pt = lot_size_p × lots_pt ≤ buy_limit_p
    Σ_p Σ_{t ∈ S} sold_mpt ≤ demand_mS                                         for each market m and its spans S
    Σ_p Σ_t shipped_opt + short_o = count_o                                    for each order o

lots, sold and shipped are whole numbers, and exist only for the open periods in which they are allowed. A firm order
has no short_o. A step's uses_ip includes the one unit of its source. The profit gains

    Σ pays_m price_pt sold_mpt + Σ (price_o − late_cost_o × periods late) shipped_opt − Σ penalty_o short_o
    − Σ cost_p bought_pt − Σ holding_cost_p stock_pt + Σ salvage_value_p stock_pH
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ...instances import Instance, Item, Market, Order
from ...instances.checks.items import refuse_too_many_decisions
from ...instances.errors import first_few
from ...instances.instance import extensions_of, required_calendar
from ...instances.items import (
    buying_periods,
    demands_of,
    due_period,
    falls_due,
    is_firm,
    item_arrivals,
    item_numbers,
    item_prices,
    items_taken,
    market_items,
    markets_of,
    most_lots,
    shipment_earns,
    shipping_periods,
)
from ...instances.keys import once_for_each_instance
from ...instances.spans import in_each
from ...instances.values.numbers import floor, plain, round_step
from .shape import Loosening, Made, Row, Rule, Term, Variable, indexed_name, verbatim

_MOST_STEPS = 1024
"""A limit is eased by so many steps at most, and never dropped, since trade might then pay without end."""


@dataclass(frozen=True, eq=False)
class ItemVariables:
    """By their subscripts, which are names and then a period from 1, as a user's rule writes them."""

    stock: dict[tuple[str, int], Variable]
    lots: dict[tuple[str, int], Variable]
    sold: dict[tuple[str, str, int], Variable]
    shipped: dict[tuple[str, str, int], Variable]


@once_for_each_instance
def item_variables(instance: Instance) -> ItemVariables:
    variables = ItemVariables({}, {}, {}, {})
    if not instance.items:
        return variables
    refuse_too_many_decisions(instance)
    calendar = required_calendar(instance)

    def whole(name: str, *names: str, t: int, upper: float = math.inf) -> Variable:
        return Variable(name, (*names, t + 1), 0.0, upper, is_whole=True, period=t)

    for item in instance.items:
        for t in range(calendar.periods):
            stock = Variable("stock", (item.name, t + 1), 0.0, math.inf, is_whole=False, period=t)
            variables.stock[item.name, t + 1] = stock
        # What would arrive after the horizon is of no use, unless a rule of the user's asks for it.
        may_be_asked_for = item.cost is not None and extensions_of(instance)
        for t in calendar.open_periods if may_be_asked_for else buying_periods(instance, item):
            variables.lots[item.name, t + 1] = whole("lots", item.name, t=t, upper=most_lots(item))
    for market in markets_of(instance):
        for name in market_items(instance, market):
            prices = item_prices(instance)[item_numbers(instance)[name]]
            for t in calendar.open_periods:
                if not math.isnan(prices[t]):
                    sold = whole("sold", market.name, name, t=t)
                    variables.sold[market.name, name, t + 1] = sold._replace(is_settled_last=True)
    for order in instance.orders:
        for name in order.item:
            for t in shipping_periods(instance, order):
                variables.shipped[order.name, name, t + 1] = whole("shipped", order.name, name, t=t)
    return variables


# Stock


def stocks(instance: Instance) -> Iterator[Rule]:
    if not instance.items:
        return
    inflows = _inflows(instance)
    for item in instance.items:
        yield _stock(instance, item, inflows)


def _inflows(instance: Instance) -> dict[tuple[str, int], dict[Term, float]]:
    """By item and period from 1: what one unit of each term adds to the stock. What it takes is negative."""
    variables = item_variables(instance)
    inflows: dict[tuple[str, int], dict[Term, float]] = defaultdict(lambda: defaultdict(float))
    for i, c in enumerate(instance.classes):
        taken = items_taken(instance, i)
        for t in required_calendar(instance).open_periods:
            for name, amount in c.makes.items():
                inflows[name, t + 1 + c.lead_time][Made(i, t)] += amount
            for name, amount in taken.items():
                inflows[name, t + 1][Made(i, t)] -= amount
    for (name, period), lots in variables.lots.items():
        item = instance.items[item_numbers(instance)[name]]
        inflows[name, period + item.lead_time][lots] += item.lot_size
    for (_, name, period), units in (*variables.sold.items(), *variables.shipped.items()):
        inflows[name, period][units] -= 1
    return inflows


def _stock(instance: Instance, item: Item, inflows: dict[tuple[str, int], dict[Term, float]]) -> Rule:
    variables = item_variables(instance)
    arrivals = item_arrivals(instance)[item_numbers(instance)[item.name]].tolist()
    rows = []
    profit: dict[Term, float] = {}
    for period, delivered in enumerate(arrivals, start=1):
        stock = variables.stock[item.name, period]
        terms: dict[Term, float] = {stock: 1.0}
        if period > 1:
            terms[variables.stock[item.name, period - 1]] = -1.0
        terms |= {term: -amount for term, amount in inflows[item.name, period].items() if amount}
        rows.append(Row(indexed_name("item_balance", (item.name, period)), terms, delivered, is_equation=True))

        profit[stock] = -item.holding_cost + (item.salvage_value if period == len(arrivals) else 0.0)
        if lots := variables.lots.get((item.name, period)):
            profit[lots] = -(item.cost or 0.0) * item.lot_size
    return Rule(
        key=f"items.{item.name}",
        says=f"the stock of {item.name} ({_supply_in_words(instance, item, arrivals)})",
        rows=rows,
        profit={term: amount for term, amount in profit.items() if amount},
        loosenings=lambda _: _higher_buy_limit(item),
    )


def _supply_in_words(instance: Instance, item: Item, arrivals: list[float]) -> str:
    parts = [f"{plain(item.count or 0)} on hand"]
    if delivered := math.fsum(arrivals) - (item.count or 0):
        parts.append(f"{plain(delivered)} delivered")
    if item.cost is not None:
        parts.append(f"bought with lead_time {item.lead_time}")
    if item.cost is not None and item.buy_limit is not None:
        parts.append(f"buy_limit {item.buy_limit}")
    makers = [c for c in instance.classes if item.name in c.makes]
    if names := [c.name + (f" with lead_time {c.lead_time}" if c.lead_time else "") for c in makers]:
        parts.append(f"and what can be made in time by {first_few(names, 3)}")
    return ", ".join(parts)


def _higher_buy_limit(item: Item) -> Iterator[Loosening]:
    if item.cost is not None and item.buy_limit is not None:
        lots = math.ceil(round_step(max(item.buy_limit / item.lot_size / 10, 1)))
        yield Loosening(
            key=f"items.{item.name}.buy_limit",
            name=f"the buy_limit of {item.name}",
            value=item.buy_limit,
            step=lots * item.lot_size,
            idle=item.buy_limit + _MOST_STEPS * lots * item.lot_size,
            words=verbatim(item.name) + ": {} more to buy in each period",
        )


# Markets


def markets(instance: Instance) -> Iterator[Rule]:
    sold: dict[str, list[tuple[str, int, Variable]]] = defaultdict(list)
    for (market_name, name, period), units in item_variables(instance).sold.items():
        sold[market_name].append((name, period - 1, units))
    for market in markets_of(instance):
        yield _market(instance, market, sold[market.name])


def _market(instance: Instance, market: Market, sold: list[tuple[str, int, Variable]]) -> Rule:
    """`sold` has each of its variables, after the item's name and the period from 0."""
    demands = demands_of(instance, market)
    span_of = {t: n for n, demand in enumerate(demands) for t in demand.periods}
    terms: list[dict[Term, float]] = [{} for _ in demands]
    profit: dict[Term, float] = {}
    for name, t, units in sold:
        profit[units] = market.pays * float(item_prices(instance)[item_numbers(instance)[name], t])
        if demands:
            terms[span_of[t]][units] = 1.0
    rows = [
        Row(indexed_name("demand", (market.name, demand.periods[0] + 1)), in_span, floor(demand.units))
        for demand, in_span in zip(demands, terms, strict=True)
        if in_span
    ]
    return Rule(
        key=f"markets.{market.name}.demand",
        says=f"{market.name} demand {plain(market.demand or 0)}{in_each(market.per, market.demand_in)}",
        rows=rows,
        profit=profit,
        loosenings=lambda _: _more_demand(market),
    )


def _more_demand(market: Market) -> Iterator[Loosening]:
    if market.demand is not None:
        step = round_step(max(market.demand / 10, 1))
        yield Loosening(
            key=f"markets.{market.name}.demand",
            name=f"the demand of {market.name}",
            value=market.demand,
            step=step,
            idle=market.demand + _MOST_STEPS * step,
            words=verbatim(market.name) + ": {} more demand" + in_each(market.per, market.demand_in),
        )


# Orders


def orders(instance: Instance) -> Iterator[Rule]:
    return (_order(instance, order) for order in instance.orders)


def _order(instance: Instance, order: Order) -> Rule:
    profit: dict[Term, float] = {}
    for t in shipping_periods(instance, order):
        for name in order.item:
            shipped = item_variables(instance).shipped[order.name, name, t + 1]
            profit[shipped] = shipment_earns(instance, order, t)
    terms = dict.fromkeys(profit, 1.0)

    name = indexed_name("order", order.name)
    rows = [Row(name, terms, order.count)]
    if is_firm(instance, order):
        rows.append(Row(indexed_name("firm_order", order.name), terms, order.count, at_most=False))
    elif falls_due(instance, order):
        last = required_calendar(instance).periods - 1
        short = Variable("short", order.name, 0.0, order.count, is_whole=False, period=last)
        rows = [Row(name, {**terms, short: 1.0}, order.count, is_equation=True)]
        profit[short] = -(order.penalty or 0.0)
    return Rule(key=f"orders.{order.name}", says=_order_in_words(instance, order), rows=rows, profit=profit)


def order_named(name: str) -> str:
    """Like "order Acme"; but not "order order 12"."""
    return name if name.casefold().startswith("order ") else f"order {name}"


def _order_in_words(instance: Instance, order: Order) -> str:
    units = f"{order_named(order.name)} of {order.count:,} × {' or '.join(order.item)}"
    if not is_firm(instance, order):
        return units
    calendar = required_calendar(instance)
    periods = shipping_periods(instance, order)
    if not periods and due_period(instance, order) < 0 and order.late_cost is None:
        return f"firm {units} (due before the start, and with no late_cost)"
    if not periods:
        return f"firm {units} (with no open period to ship it in)"
    return f"firm {units} in {calendar.numbering.words(periods[0] + 1, periods[-1] + 1)}"


ITEM_RULES = (orders, stocks, markets)
"""Orders come first, and so they do in a conflict."""
