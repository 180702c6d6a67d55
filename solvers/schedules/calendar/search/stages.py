"""The search with a calendar, after the dispatching rule: prices and a bound, plans from those, and the proof."""

from __future__ import annotations

import math
from collections.abc import Sequence

from .....formulation.domains import Domain
from .....formulation.limits import SpanLimit
from .....formulation.rules.catalogue import spans_in
from .....formulation.rules.quantities import domains
from .....formulation.scaling import scaled_rules
from .....formulation.schedules.periods import calendar_windows
from .....formulation.schedules.stock_and_loads import PeriodRules
from .....instances.instance import required_calendar
from ....search.state import Search
from ...effort import is_worth_a_head_start, patience
from ...problem import Problem
from ...tangents import solve_until_proved, whole_model
from ..feasibility import find_schedule
from ..parts.blocks import round_quickly, round_with_care
from ..parts.columns import Columns
from ..parts.neighbourhoods import improve
from ..parts.relaxations import linear_relaxation, with_whole_openings
from .board import CalendarBoard
from .head_start import price_and_plan
from .neighbourhood_search import NeighbourhoodSearch


def solve_calendar(search: Search, head_start: bool) -> None:
    instance = search.instance
    allowed = domains(instance)
    if search.incumbent is None and search.any_quantities(allowed) is None:
        return

    period_rules = PeriodRules(required_calendar(instance).arrivals, spans_in(scaled_rules(instance)))
    windows = list(search.budget.paced(calendar_windows(instance, allowed, period_rules.spans)))
    if not windows:  # no unit can be made, or none that pays
        if _has_plan(search, allowed, period_rules.spans):
            search.offer([0] * len(allowed), [])
            search.rests_at_nothing()
        return
    problem = Problem(search, allowed, windows, period_rules)

    slots = sum(len(window.classes) for window in windows)
    milp = None
    if head_start and is_worth_a_head_start(slots):
        if search.general.decides_by_period:  # the prices of windows alone would not say what a unit is worth
            milp = whole_model(problem, windows)
            _head_start_in_parts(Columns(problem, milp), period_rules.spans)
        else:
            _head_start(CalendarBoard(problem, windows, period_rules), slots)
    if not search.is_over and _has_plan(search, allowed, period_rules.spans):
        solve_until_proved(problem, windows, slots, milp)


def _has_plan(search: Search, allowed: Sequence[Domain], spans: Sequence[SpanLimit]) -> bool:
    """Look for any, if the search has none yet."""
    if search.incumbent is None and not search.is_over:
        search.report("Looking for any schedule")
        found = find_schedule(
            search.instance, allowed, search.limits, spans, search.general, search.solver, search.budget
        )
        search.record.add_step("a check of the rules alone", search.solver.name)
        search.note(found.message)
        if found.plan:
            search.offer(found.plan.k, found.plan.schedule)
        elif found.proved:
            search.tighten(-math.inf)
    return search.incumbent is not None


def _head_start(board: CalendarBoard, slots: int) -> None:
    search = board.problem.search
    priced = price_and_plan(board)
    if priced is None or not _has_plan(search, board.problem.allowed, board.period_rules.spans):
        return
    neighbourhoods = NeighbourhoodSearch(board, priced)
    while not search.is_over and neighbourhoods.failures < patience(slots):
        neighbourhoods.improve()


def _head_start_in_parts(columns: Columns, spans: Sequence[SpanLimit]) -> None:
    search = columns.search
    relaxed = linear_relaxation(columns)
    if relaxed is None:
        return
    round_quickly(columns, relaxed)
    if with_openings := with_whole_openings(columns, relaxed):
        relaxed = with_openings
        round_quickly(columns, relaxed)
    round_with_care(columns, relaxed)
    if _has_plan(search, columns.problem.allowed, spans):
        improve(columns, relaxed)
