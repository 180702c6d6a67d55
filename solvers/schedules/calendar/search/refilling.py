"""Some windows filled anew by a small tangent model, while all others keep their units."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from .....formulation.arrays import Flags, Floats, Ints
from .....formulation.limits import SpanLimit
from .....formulation.rules.shape import GeneralRows, Variable
from .....formulation.schedules.stock_and_loads import PeriodRules
from .....instances.routes import by_source
from ....backends.solver import Solver
from ...overruns import solved_within_windows
from ...tangents import first_model, set_start
from ..spares import spare_arrivals
from .board import CalendarBoard
from .master import CalendarSolution

_SPARE_PLACES = 2
"""In each window, beside those in use."""
_BRIEFLY = {"mip_max_nodes": 20, "mip_allow_restart": False, "mip_heuristic_run_feasibility_jump": False}
"""HiGHS's heuristics find the plans here. Its tree would only prove them."""


def promising_places(
    board: CalendarBoard, solution: CalendarSolution, x: Floats | Ints, noise: Floats | float = 0.0
) -> Flags:
    """Those that x or the LP uses, and in each window the few others whose time is worth most at the LP's prices."""
    worth = board.arrays.rho * (1 + noise) - solution.place_prices * board.arrays.rates
    in_use = (x > 0) | (solution.x > 1e-6)
    ranks = np.where(board.has_class & ~in_use, -worth, np.inf).argsort(axis=1).argsort(axis=1)
    places: Flags = (in_use | (ranks < _SPARE_PLACES)) & board.has_class
    return places


def refilled(
    board: CalendarBoard, free: Flags, x: Floats | Ints, tolerance: float, reach: int | None, is_plan: bool = False
) -> Ints | None:
    """New units for the `free` places, and 0 elsewhere. None if none were found that meet every rule.

    A window with a free place may have units only in free places. Each may move by `reach` units, and the model may
    miss `tolerance` of their gain. If x `is_plan`, the model starts from it. If not, x may hold fractions, and the
    same classes stay open, since a few windows are no fair judge of a setup.
    """
    problem = board.problem
    instance = problem.search.instance
    is_free_window = np.count_nonzero(free, axis=1) > 0
    numbers = np.flatnonzero(is_free_window).tolist()
    windows = [board.windows[v].only(free[v, : len(board.windows[v].classes)]) for v in numbers]
    kept = np.where(is_free_window[:, None], 0, x)
    elsewhere = _whole(board, board.made(kept))
    spare = spare_arrivals(board.period_rules.arrivals, by_source(instance, elsewhere))
    period_rules = PeriodRules(
        arrivals=_within_reach(spare, most_made=by_source(instance, board.made(board.arrays.most * free))),
        spans=_left_by(board.period_rules.spans, elsewhere, periods={window.period for window in windows}),
        elsewhere=partial(board.units_of, kept),
    )
    milp = first_model(problem, windows, elsewhere.sum(axis=1).tolist(), period_rules)
    if reach is not None:
        for variable, units in zip(milp.model.x.values(), x[free].tolist(), strict=True):
            variable.bounds = (max(math.floor(units) - reach, 0), min(math.ceil(units) + reach, variable.ub))
    k = _whole(board, board.made(x)).sum(axis=1)
    if is_plan:
        set_start(problem, milp, [x[v, free[v]] for v in numbers], k)
    else:
        for i in np.flatnonzero(problem.opening_matters).tolist():
            milp.model.open[i].bounds = (int(k[i] > 0),) * 2
        _relax_later_variables(milp.model, problem.search.general, after=windows[-1].period)

    gap = tolerance * float((board.unit_gains * x)[free].sum()) / problem.money
    run = partial(problem.search.solve, milp.model, Solver(), gap=gap, start=is_plan, options=_BRIEFLY)
    if solved_within_windows(milp, run).objective is None:
        return None
    new = np.zeros(x.shape, dtype=np.int64)
    new[free] = np.concatenate([milp.filling(v) for v in range(len(windows))])
    return new


def last_periods(general: GeneralRows) -> dict[Variable, int | None]:
    """For each whole variable, the last period in any of its rows. None where they have no period."""
    periods: dict[Variable, list[int]] = {variable: [] for variable in general.variables if variable.is_whole}
    for row in general.rows:
        for term in row.terms:
            if isinstance(term, Variable) and term in periods and row.last_period is not None:
                periods[term].append(row.last_period)
    return {variable: max(own, default=None) for variable, own in periods.items()}


def _relax_later_variables(model: Any, general: GeneralRows, after: int) -> None:
    """Later periods still hold the LP's fillings, which whole values need not fit."""
    last = last_periods(general)
    for n, variable in enumerate(general.variables):
        if (last.get(variable) or 0) > after:
            model.own[n].domain = pyo.Reals


def _whole(board: CalendarBoard, made: Floats) -> Ints:
    """Each class's running total is rounded, so no error builds up, and no unit comes before its delivery."""
    exact = np.cumsum(made, axis=1)
    running_totals = np.floor(exact + 0.5)
    # Several routes that each round up could take a unit more than there is, so their sums are rounded instead.
    for members in board.problem.search.families.members:
        sums = np.floor(np.cumsum(exact[members], axis=0) + 0.5)
        running_totals[members] = np.diff(sums, axis=0, prepend=0)
    return np.diff(running_totals, axis=1, prepend=0).astype(np.int64)


def _within_reach(spare: Ints, most_made: Floats) -> Ints:
    """Without the old deliveries that the windows would not need even if they were all full."""
    needed = np.zeros_like(spare)
    uncovered = np.zeros(len(spare), dtype=np.int64)
    for t in reversed(np.flatnonzero(spare.any(axis=0) | most_made.any(axis=0)).tolist()):
        uncovered += most_made[:, t].astype(np.int64)
        needed[:, t] = np.minimum(spare[:, t], uncovered)
        uncovered -= needed[:, t]
    return needed


def _left_by(spans: Sequence[SpanLimit], made: Ints, periods: set[int]) -> list[SpanLimit]:
    """What the spans that hold any of these periods leave, beside the units `made`."""
    return [
        span._replace(limit=replace(span.limit, amount=span.limit.amount - span.used(made)))
        for span in spans
        if not periods.isdisjoint(span.periods)
    ]
