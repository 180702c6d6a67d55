"""Over the whole horizon: where each item comes from and goes, and what each market takes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from ...instances import Instance, Market
from ...instances.instance import required_calendar
from ...instances.items import Demand, demands_of, markets_of
from ...instances.values.numbers import counted, floor
from ...solvers.result import ItemStock, Result, Sale
from .listing import Listing, amount, item_amount, money, without_empty_columns


def stock_by_item(result: Result) -> dict[str, list[ItemStock]]:
    by_item: dict[str, list[ItemStock]] = {}
    for row in result.item_stock or ():
        by_item.setdefault(row.item, []).append(row)
    return by_item


def item_listing(instance: Instance, result: Result) -> Listing:
    on_hand = {item.name: item.count or 0.0 for item in instance.items}
    rows = []
    for name, periods in stock_by_item(result).items():
        delivered, *others = (
            math.fsum(getattr(row, key) for row in periods)
            for key in ("delivered", "made", "received", "used", "sold", "shipped")
        )
        flows = map(item_amount, (on_hand[name], delivered - on_hand[name], *others))
        rows.append([name, *("-" if flow == "0" else flow for flow in flows), item_amount(periods[-1].stock)])
    headers = ("Item", "On hand", "Delivered", "Made", "Bought", "Used", "Sold", "Shipped", "Left")
    note = (
        "Made leaves out what would be in stock only after the horizon." if _is_any_too_late(instance, result) else ""
    )
    return without_empty_columns(Listing("Items", headers, rows, note=note))


def _is_any_too_late(instance: Instance, result: Result) -> bool:
    lead_times = {c.name: c.lead_time for c in instance.classes if c.makes}
    makers = (batch for batch in result.schedule or () if batch.class_name in lead_times)
    return any(batch.period + lead_times[batch.class_name] > required_calendar(instance).periods for batch in makers)


@dataclass(frozen=True)
class MarketSales:
    market: Market
    sales: Sequence[Sale]
    demands: Sequence[Demand]

    @property
    def units(self) -> int:
        return sum(sale.units for sale in self.sales)

    @property
    def demand(self) -> float | None:
        """Over the horizon. None for a market without limit."""
        return None if self.market.demand is None else math.fsum(demand.units for demand in self.demands)

    def by_period(self) -> Counter[int]:
        """Units, by the period from 1."""
        units: Counter[int] = Counter()
        for sale in self.sales:
            units[sale.period] += sale.units
        return units

    def by_span(self) -> list[int]:
        """Units, for each of the `demands`."""
        units = self.by_period()
        return [sum(units[t + 1] for t in demand.periods) for demand in self.demands]


def sales_by_market(instance: Instance, result: Result) -> list[MarketSales]:
    """Without a plan there are none."""
    if result.profit is None:
        return []
    sales: dict[str, list[Sale]] = {}
    for sale in result.sales or ():
        sales.setdefault(sale.market, []).append(sale)
    return [MarketSales(own, sales.get(own.name, ()), demands_of(instance, own)) for own in markets_of(instance)]


def market_listing(instance: Instance, result: Result) -> Listing:
    markets = sales_by_market(instance, result)
    rows = []
    for own in markets:
        revenue = math.fsum(sale.revenue for sale in own.sales)
        demand = "no limit" if own.demand is None else item_amount(own.demand)
        mean_price = revenue / own.units if own.units else None
        rows.append([own.market.name, amount(own.units), demand, _when_full(own), money(mean_price), money(revenue)])
    all_revenue = math.fsum(sale.revenue for sale in result.sales or ())
    total = ("Total", amount(sum(own.units for own in markets)), "", "", "", money(all_revenue))
    headers = ("Market", "Sold", "Demand", "Full", "Mean price", "Revenue")
    return without_empty_columns(Listing("Markets", headers, rows, (0, 3), total if len(rows) > 1 else None))


def _when_full(own: MarketSales) -> str:
    """Units are sold whole, so 2 fill a demand of 2.5. A span that takes no unit at all does not count."""
    most = [floor(demand.units) for demand in own.demands]
    is_full = [sold >= limit for sold, limit in zip(own.by_span(), most, strict=True) if limit]
    if not any(is_full):
        return "-"
    return f"{sum(is_full):,} of {counted(len(is_full), own.market.per)}" if own.market.per else "yes"
