"""Solving the tangent model: add tangents at each solution, until bound and profit meet."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.rows import own_values, set_own_values
from ...formulation.schedules.chords import ChordWindow
from ...formulation.schedules.milp import TangentMilp
from ...formulation.schedules.periods import MAX_SLOTS
from ...formulation.schedules.stock_and_loads import PeriodRules
from ...formulation.schedules.windows import Window
from ...instances.errors import first_few
from ...instances.instance import stations_of
from ..backends.outcome import Outcome
from ..result import relative_gap
from .batches import fillings_of
from .overruns import trimmed
from .problem import Problem

MOST_FIRST_TANGENTS = 12
FIRST_ERROR = 1e-4
"""The first tangents overestimate a window's revenue by at most this part of it, unless that takes too many."""
_TOO_LARGE = "the schedule has too many combinations of class, station and period for a model that could prove more"
_TRIES = ((0.8, False), (0.01, False), (0.01, True))
"""The share of the gap that the solver may leave, and whether its tolerances are tight.

The rest of the gap is for what the tangents overestimate. Chords may need nearly all of it.
"""


def solve_until_proved(problem: Problem, needed: Iterable[Window], slots: int, milp: TangentMilp | None = None) -> None:
    """`needed` are all the windows that an optimal plan can use, and `slots` is the number of their places.

    `milp` is their model, if a stage has built it already.
    """
    if slots > MAX_SLOTS:
        problem.search.note(_TOO_LARGE)
        return
    milp = milp or whole_model(problem, needed)
    for _ in problem.search.rungs():
        for share, tight in _TRIES:
            if _solve_and_add_tangents(problem, milp, share, tight):
                break
    if not problem.search.is_proved() and not problem.search.budget.spent:
        _note_chord_error(problem, milp.windows)


def whole_model(problem: Problem, needed: Iterable[Window]) -> TangentMilp:
    problem.search.report("Building the tangent model")
    return first_model(problem, list(problem.search.budget.paced(needed)), period_rules=problem.period_rules)


def _note_chord_error(problem: Problem, windows: Sequence[Window]) -> None:
    stations = sorted({window.station for window in windows if isinstance(window, ChordWindow)})
    if stations:
        search = problem.search
        names = first_few([stations_of(search.instance)[s].name for s in stations], 3)
        search.note(
            f"the classes on {names} decay at different rates, so the bound values a window by chords; "
            f"a gap below their error, here {relative_gap(search.bound, search.profit):.2g}, cannot be proved"
        )


def first_model(
    problem: Problem, windows: Sequence[Window], elsewhere: Sequence[int] = (), period_rules: PeriodRules | None = None
) -> TangentMilp:
    search = problem.search
    milp = TangentMilp(
        search.instance,
        problem.allowed,
        windows,
        search.limits,
        problem.money,
        elsewhere=elsewhere,
        pause=search.budget.check,
        period_rules=period_rules,
        general=search.general,
    )
    for v, window in search.budget.paced(enumerate(windows)):
        # n tangents overestimate a window's revenue by at most βU / 8(n − 1)² of it.
        intervals = math.sqrt(window.decay * window.length / (8 * FIRST_ERROR))
        milp.add_even_tangents(v, min(2 + int(intervals), MOST_FIRST_TANGENTS))
    return milp


def _solve_and_add_tangents(problem: Problem, milp: TangentMilp, share: float, tight: bool) -> bool:
    """False if the solver's own gap or tolerances are in the way, so that the next try may get further."""
    search = problem.search
    usual_bound = search.bound

    def take(outcome: Outcome) -> bool:
        if outcome.objective is not None:
            filled = [(window, trimmed(window, milp.filling(v))) for v, window in enumerate(milp.windows)]
            problem.offer(filled, own_values(milp.model, search.general))
        if not tight or search.is_sharpening(problem.bound(outcome), usual_bound):
            search.tighten(problem.bound(outcome))
        return search.is_over

    while not search.is_over:
        search.report(f"Solving with {len(milp.model.tangent):,} tangents")
        assert search.incumbent is not None
        fillings = fillings_of(search.instance, search.incumbent.schedule or (), milp.windows)
        set_start(problem, milp, fillings, np.array(search.incumbent.k))
        gap = share * search.tolerance / problem.money
        outcome = search.solve(milp.model, gap=gap, tight=tight, start=True, watch=take)
        search.note(outcome.message)
        if outcome.objective is None and outcome.status != "stopped" and not tight:
            return False  # there is a plan, so the solver has erred
        take(outcome)
        if search.proves(search.bound) or outcome.status != "optimal":
            return True
        had_overrun = milp.bar_overruns()
        if not _add_tangents_at(problem, milp) and not had_overrun:
            return False
    return True


def set_start(problem: Problem, milp: TangentMilp, fillings: Sequence[Floats | Ints], k: Ints) -> None:
    for v, filling in enumerate(fillings):
        for a, units in enumerate(filling.tolist()):
            milp.model.x[v, a].value = units
    for block, units, c in zip(milp.model.classes.values(), k.tolist(), problem.search.instance.classes, strict=True):
        block.k.value = units
        block.open.value = int(units > 0)
        if hasattr(block, "lots"):
            block.lots.value = units // c.lot_size
    if best := problem.search.incumbent:
        set_own_values(milp.model, problem.search.general, best.values)


def _fillings(milp: TangentMilp) -> list[Ints]:
    return [milp.filling(v) for v in range(len(milp.windows))]


def _add_tangents_at(problem: Problem, milp: TangentMilp) -> bool:
    """Where the model overestimates a term of its solution, and has no tangent yet. Returns whether any was added."""
    negligible = max(0.1 * problem.search.tolerance / len(milp.model.x), problem.resolution)
    added = False
    for v, (window, filling) in enumerate(zip(milp.windows, _fillings(milp), strict=True)):
        work = window.work(filling)
        for a in np.flatnonzero(milp.overestimates(v, work) > negligible).tolist():
            added |= milp.add_tangent(v, a, float(work[a]))
    return added
