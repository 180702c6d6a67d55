"""The rules of items, markets and orders, each after its equations. docs/theory/items.md explains them."""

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
    is_step,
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
from ..statements import Statement, constraint, datum, index_set, profit_term, variable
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


def _stock_equations(instance: Instance, item: Item) -> Iterator[Statement]:
    yield index_set("p", "the items", [item.name])
    yield datum("delivered[p,t]", "the units of item p that arrive in period t, or are on hand in the first")
    yield variable("stock[p,t] ≥ 0", "the units of item p after period t; none before 1", "p ∈ P, 1 ≤ t ≤ H")
    yield _balance(instance)
    if item.name in _bought_items(instance):
        lots = variable("lots[p,t] ∈ {0, 1, …}", "the lots of item p that are ordered in period t", "t ∈ periods")
        yield lots.for_each("p", [item.name])
        yield profit_term("− Σ[p,t] cost[p] lot_size[p] lots[p,t]", "purchases")
        if item.buy_limit is not None:
            most = constraint("buy_limit", "lot_size[p] lots[p,t] ≤ buy_limit[p]", "the most to order", "t ∈ periods")
            yield most.for_each("p", [item.name])
    if item.holding_cost:
        yield profit_term("− Σ[p,t] holding_cost[p] stock[p,t]", "holding items")
    if item.salvage_value:
        yield profit_term("+ Σ[p ∈ P] salvage_value[p] stock[p,H]", "the items that are left at the end")


@once_for_each_instance
def _balance(instance: Instance) -> Statement:
    """With the flows that any item has."""
    variables = item_variables(instance)
    classes = range(len(instance.classes))
    flows = {
        "+ lot_size[p] lots[p,t−lead_time[p]]": bool(variables.lots),
        "+ Σ[i ∈ I] makes[i,p] made[i,t−lead_time[i]]": any(c.makes for c in instance.classes),
        "− Σ[i ∈ I] uses[i,p] made[i,t]": any(items_taken(instance, i) for i in classes),
        "− Σ[m ∈ M] sold[m,p,t]": bool(variables.sold),
        "− Σ[o ∈ O] shipped[o,p,t]": bool(variables.shipped),
    }
    lines = ["stock[p,t] = stock[p,t−1] + delivered[p,t]", *(f"    {flow}" for flow, occurs in flows.items() if occurs)]
    steps = "; a step's uses include one unit of its source" if any(is_step(instance, i) for i in classes) else ""
    return constraint("item_balance", "\n".join(lines), "items carry over" + steps, "p ∈ P, 1 ≤ t ≤ H")


@once_for_each_instance
def _bought_items(instance: Instance) -> set[str]:
    return {name for name, _ in item_variables(instance).lots}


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
        equations=lambda: _stock_equations(instance, item),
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


def _market_equations(market: Market) -> Iterator[Statement]:
    yield index_set("m", "the markets", [market.name])
    words = "the units of item p that are sold in period t, if market m takes it and it has a price"
    yield variable("sold[m,p,t] ∈ {0, 1, …}", words, "m ∈ M, p ∈ P, t ∈ periods")
    yield datum("price[p,t]", "the price of item p, as it has fallen by the end of the shift in period t")
    yield profit_term("+ Σ[m,p,t] pays[m] price[p,t] sold[m,p,t]", "sales")
    if market.demand is None:
        return
    if market.per is None:
        row, over = "Σ[p,t] sold[m,p,t] ≤ demand[m]", ""
    elif market.per == "period":
        row, over = "Σ[p ∈ P] sold[m,p,t] ≤ demand[m,t]", "t ∈ periods"
    else:
        row, over = "Σ[p ∈ P] Σ[t ∈ D] sold[m,p,t] ≤ demand[m,D]", f"D ∈ {market.per}s"
    yield constraint("demand", row, "the most that a market takes", over).for_each("m", [market.name])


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
        Row(
            indexed_name("demand", (market.name, demand.periods[0] + 1)),
            in_span,
            floor(demand.units),
            unrounded=demand.units,
        )
        for demand, in_span in zip(demands, terms, strict=True)
        if in_span
    ]
    return Rule(
        key=f"markets.{market.name}.demand",
        says=f"{market.name} demand {plain(market.demand or 0)}{in_each(market.per, market.demand_in)}",
        rows=rows,
        profit=profit,
        equations=lambda: _market_equations(market),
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


def _order_equations(instance: Instance, order: Order) -> Iterator[Statement]:
    yield index_set("o", "the orders", [order.name])
    words = "the units of item p that are shipped in period t, if order o takes it then"
    yield variable("shipped[o,p,t] ∈ {0, 1, …}", words, "o ∈ O, p ∈ P, t ∈ periods")
    if order.price:
        yield profit_term("+ Σ[o,p,t] price[o] shipped[o,p,t]", "shipments")
    if order.late_cost:
        yield profit_term("− Σ[o,p,t] late_cost[o] max(t − due[o], 0) shipped[o,p,t]", "lateness")

    shipped = "Σ[p,t] shipped[o,p,t]"
    if is_firm(instance, order):
        row = constraint("firm_order", f"{shipped} = count[o]", "a firm order is shipped in full")
    elif falls_due(instance, order):
        row = constraint("order", f"{shipped} + short[o] = count[o]", "an order with a penalty may fall short")
        yield variable("short[o] ≥ 0", "the units that are never shipped").for_each("o", [order.name])
        yield profit_term("− Σ[o] penalty[o] short[o]", "penalties")
    else:
        row = constraint("order", f"{shipped} ≤ count[o]", "an order that is due after the horizon may wait")
    yield row.for_each("o", [order.name])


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
    return Rule(
        key=f"orders.{order.name}",
        says=_order_in_words(instance, order),
        rows=rows,
        profit=profit,
        equations=lambda: _order_equations(instance, order),
    )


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
