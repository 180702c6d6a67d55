"""The stages of the MILP for shared stations: the dispatching rule, a head start on large models, and the proof."""

from __future__ import annotations

from collections.abc import Sequence

from ...formulation.domains import Domain, domains
from ...formulation.schedules.periods import needed_windows
from ..search import Search
from .dispatch import dispatch_plan, dispatch_quantities
from .pool import Pool, WindowPrices
from .problem import Problem
from .tangents import complete_schedule, solve_until_proved

MANY_SLOTS = 60
"""From this many combinations of class and window, the head start pays."""
POOL_SIZES = (30, 100)
"""How many more fillings each window gets, in the first and second try for a plan from the pool."""


def solve_schedules(search: Search, head_start: bool) -> None:
    instance = search.instance
    allowed = domains(instance)
    windows = needed_windows(instance, allowed)
    if not _offer_first_plan(search, allowed):
        return
    if not windows:  # no unit can be made, or none that pays
        search.tighten(search.profit)
        return
    problem = Problem(search, allowed, windows)
    search.set_stake(problem.stake, [c.price or 0.0 for c in instance.classes])

    prices = None
    # Without decay it does not matter in which window a unit ends, and the proof is easy.
    if head_start and instance.deterioration_rate and problem.slots >= MANY_SLOTS:
        prices = _head_start(problem)
    if not search.settles(search.bound) and not search.budget.spent:
        solve_until_proved(problem, prices)


def _offer_first_plan(search: Search, allowed: Sequence[Domain]) -> bool:
    """The dispatching rule's; or, where that breaks a rule, any. False if none was found."""
    search.report("Dispatching by rule")
    plan = dispatch_plan(search.instance)
    if plan and search.offer(plan.k, plan.schedule):
        return True
    k = search.any_quantities(allowed)
    if k is None:
        return False
    plan = dispatch_quantities(search.instance, k)
    return search.offer(plan.k, plan.schedule)


def _head_start(problem: Problem) -> WindowPrices | None:
    """A bound from pricing the classes, and ever dearer tries for a plan that meets it. Returns the prices."""
    search = problem.search
    pool = Pool(problem)
    prices = pool.find_prices()
    if prices is None:
        return None
    if not search.settles(search.bound):
        complete_schedule(problem, pool.settled)
    for size in POOL_SIZES:
        if not search.settles(search.bound):
            pool.find_plan(prices, size)
    return prices
