"""The search for shared stations, after the dispatching rule: prices and a bound, plans from those, and the proof."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

import numpy as np

from ....formulation.domains import Domain
from ....formulation.rules.quantities import domains
from ....formulation.schedules.lines import Line
from ....formulation.schedules.periods import needed_periods, slot_count, windows_in
from ....formulation.schedules.windows import deterioration_rates
from ....instances.errors import TooLargeError
from ...backends.highs.worker import own_scheduler
from ...search.state import Search
from ..columns.restricted_master import Priced
from ..dispatch import dispatch_quantities
from ..effort import is_worth_a_head_start, patience
from ..problem import Problem
from ..tangents import solve_until_proved
from .benders import best_quantities
from .master import StationMaster, StationSolution
from .neighbourhood_search import NeighbourhoodSearch
from .openings import with_openings_decided
from .pricing import find_prices
from .quantities import best_at_prices, whole_quantities


def solve_stations(search: Search, head_start: bool) -> None:
    instance = search.instance
    allowed = domains(instance)
    if not _offer_first_plan(search, allowed):
        return
    periods = needed_periods(instance, allowed)
    if next(windows_in(periods), None) is None:  # no unit can be made, or none that pays
        search.rests_at_nothing()
        return
    earliest = [line.window(line.shifts.first + later) for line in periods for later in (0, 1)]
    problem = Problem(search, allowed, earliest)

    slots = slot_count(periods)
    if head_start and is_worth_a_head_start(slots):
        with contextlib.suppress(TooLargeError):  # the rule cannot place what is left, but there is a plan already
            _ignore_decay(problem)
            if deterioration_rates(instance).any() and not search.is_over:
                _head_start(problem, list(periods), slots)
    if not search.is_over:
        solve_until_proved(problem, windows_in(periods), slots)


def _offer_first_plan(search: Search, allowed: Sequence[Domain]) -> bool:
    """Any, where the dispatching rule found none. False if there is still none."""
    if search.incumbent is not None:
        return True
    k = search.any_quantities(allowed)
    if k is None:
        return False
    plan = dispatch_quantities(search.instance, k, search.budget)
    return search.offer(plan.k, plan.schedule)


def _ignore_decay(problem: Problem) -> None:
    """No unit earns more than its price. Without decay each earns just that, and any schedule will do."""
    search = problem.search
    prices = np.array([c.price or 0.0 for c in search.instance.classes])
    bound, k = best_at_prices(problem, prices)
    if k is not None:
        search.record.add_step("a bound that ignores decay", search.solver.name)
    search.tighten(bound)
    if k is not None and not deterioration_rates(search.instance).any():
        plan = dispatch_quantities(search.instance, k.tolist(), search.budget)
        search.offer(plan.k, plan.schedule)


def _head_start(problem: Problem, lines: Sequence[Line], slots: int) -> None:
    search = problem.search
    with own_scheduler():
        found = find_prices(problem, lines, may_split=True)
        if found is None or search.is_over:
            return
        master, priced = found
        neighbourhoods = _dived(master, priced, is_first=True)
        if master.is_split.any() and not search.is_over:
            master, priced = find_prices(problem, lines, may_split=False) or found
            neighbourhoods = _dived(master, priced, is_first=False)
        while not search.is_over and neighbourhoods.failures < patience(slots):
            neighbourhoods.improve()


def _dived(master: StationMaster, priced: Priced[StationSolution], is_first: bool) -> NeighbourhoodSearch:
    """Dive with the quantities nearest to the LP's; and, where rules make that matter, with those that cuts choose."""
    problem = master.problem
    search = problem.search
    neighbourhoods = NeighbourhoodSearch(master, priced)
    has_rules = search.is_linked or problem.opening_matters.any()
    if (is_first or not has_rules) and not search.is_over:
        neighbourhoods.dive(whole_quantities(problem, with_openings_decided(master, priced.solution)))
    if has_rules and not search.is_over:
        neighbourhoods.dive(best_quantities(master, priced))
    return neighbourhoods
