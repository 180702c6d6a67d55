"""Each item's stock over time, and each market's sales against its demand."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

from ....instances import Instance
from ....instances.calendar import Calendar
from ....instances.errors import first_few
from ....instances.instance import required_calendar
from ....solvers.result import ItemStock, Result
from ...listings.items import MarketSales, sales_by_market, stock_by_item
from ...listings.listing import item_amount
from .frame import Chart
from .periods import PeriodFrame

_MOST_UNFOLDED = 6
_MOST_NAMED = 12


class Gallery(NamedTuple):
    first: list[Chart]
    others: list[Chart]
    """They are folded away."""
    left_out: str
    """The names of those that have nothing to draw."""


def item_gallery(instance: Instance, result: Result) -> Gallery:
    """Those that hold least are folded."""
    by_item = stock_by_item(result)
    held = {name: math.fsum(row.stock for row in rows) for name, rows in by_item.items()}
    charts = [_stock_chart(required_calendar(instance), name, rows) for name, rows in by_item.items() if held[name]]
    return _gallery(charts, held)


def market_gallery(instance: Instance, result: Result) -> Gallery:
    """Those that earn least are folded."""
    markets = sales_by_market(instance, result)
    revenues = {own.market.name: math.fsum(sale.revenue for sale in own.sales) for own in markets}
    charts = [_sales_chart(required_calendar(instance), own) for own in markets if own.sales or own.demands]
    return _gallery(charts, revenues)


def _gallery(charts: Sequence[Chart], weights: dict[str, float]) -> Gallery:
    """The `weights` are by title, and include those without a chart."""
    drawn = [chart.title for chart in charts]
    unfolded = sorted(drawn, key=lambda title: -weights[title])[:_MOST_UNFOLDED]
    return Gallery(
        first=[chart for chart in charts if chart.title in unfolded],
        others=[chart for chart in charts if chart.title not in unfolded],
        left_out=first_few([title for title in weights if title not in drawn], _MOST_NAMED),
    )


def _stock_chart(calendar: Calendar, name: str, rows: Sequence[ItemStock]) -> Chart:
    stock = {row.period: row.stock for row in rows}
    frame = PeriodFrame(calendar, stock.values(), least_step=1)
    subtitle = f"at most {item_amount(max(stock.values()))}, and {item_amount(rows[-1].stock)} left"
    return frame.chart("Item stock", name, "Units in stock", {"regular": frame.bars(stock)}, subtitle=subtitle)


def _sales_chart(calendar: Calendar, own: MarketSales) -> Chart:
    firsts = [demand.periods[0] + 1 for demand in own.demands]
    limits = {first: demand.units for first, demand in zip(firsts, own.demands, strict=True)}
    last_of = {first: demand.periods[-1] + 1 for first, demand in zip(firsts, own.demands, strict=True)}
    by_period = own.by_period()
    if own.demand is None:
        y_label = "Sold in the period"
        sold = dict(by_period)
    elif own.market.per:
        y_label = f"Sold in the {own.market.per}"
        sold = dict(zip(firsts, own.by_span(), strict=True))
    else:  # one demand for the whole horizon, which the running total nears
        y_label = "Sold so far"
        periods = range(1, calendar.periods + 1)
        sold = dict(zip(periods, itertools.accumulate(by_period[t] for t in periods), strict=True))
        limits = dict.fromkeys(periods, own.demand)
        last_of = {}

    frame = PeriodFrame(calendar, [*sold.values(), *limits.values()], least_step=1)
    frame.last_of = last_of
    paths = {"regular": frame.bars(sold), "capacity": frame.levels(limits)}
    limit = ", with no limit" if own.demand is None else f" of {item_amount(own.demand)}"
    return frame.chart("Sales", own.market.name, y_label, paths, subtitle=f"sold {own.units:,}{limit}")
