"""What more of a resource is worth in each period, week or month, by the prices of the LP."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....formulation.limits import Limit
from ....formulation.rules.catalogue import linking_rules, spans_in
from ....formulation.rules.quantities import domains
from ....formulation.scaling import scaled_rules
from ....formulation.schedules.periods import calendar_windows
from ....formulation.schedules.stock_and_loads import PeriodRules
from ....instances import Instance
from ....instances.instance import required_calendar
from ...backends.budget import Budget
from ...backends.highs.worker import own_scheduler
from ...backends.solver import Solver
from ...result import Batch
from ...search.state import Search
from ..columns.splitting import has_many_places
from ..problem import Problem
from .search.board import CalendarBoard
from .search.master import CalendarMaster

_ACCURACY = 1e-6
_A_LITTLE_MORE = 1e-3
"""Of what one unit takes. At a corner, the LP then gives the price of more capacity, and not that of less."""


def capacity_prices(
    instance: Instance, k: Sequence[int], schedule: Sequence[Batch], budget: Budget
) -> dict[tuple[str, int], float] | None:
    """By resource and first period, from 1, for one unit of the resource. The classes that this plan opens stay so.

    None if HiGHS fails on the LP. It knows no steps, so an instance with items needs whole_lp.py instead.
    """
    allowed = domains(instance)
    spans = [span._replace(limit=widened(span.limit)) for span in spans_in(scaled_rules(instance))]
    # A period that has no capacity for a class still needs its windows, to show what some would earn.
    windows = list(budget.paced(calendar_windows(instance, allowed, (), every_period=True)))
    if not windows:
        return {}
    search = Search(instance, Solver(), budget, gap=0.0)
    search.offer(k, schedule)
    period_rules = PeriodRules(required_calendar(instance).arrivals, spans)
    problem = Problem(search, allowed, windows, period_rules)
    with own_scheduler():
        board = CalendarBoard(problem, windows, period_rules)
        master = CalendarMaster(board, has_many_places(board.arrays))
        for i in np.flatnonzero(problem.opening_matters).tolist():
            master.restrict(i, is_open=k[i] > 0)
        priced = master.generate_columns(_ACCURACY)
    budget.check()  # prices that were cut short would mislead
    if priced is None:
        return None

    rules = linking_rules(instance)
    resource_of = {span.limit: rule.resource for rule in rules for span in rule.spans}
    prices = {}
    for row, scaled, own in zip(master.linking.span_rows, spans, spans_in(rules), strict=True):
        r = resource_of[own.limit]
        if r is not None and own.limit.at_most and own.limit.largest_use:
            price = priced.solution.row_prices[row] * scaled.limit.largest_use / own.limit.largest_use
            prices[instance.resources[r].name, own.periods[0] + 1] = float(price)
    return prices


def widened(limit: Limit) -> Limit:
    return replace(limit, amount=limit.amount + limit.sign * _A_LITTLE_MORE * limit.largest_use)
