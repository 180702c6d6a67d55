"""The optimum without the lot and with each outcome of it, solved until their differences are known well enough."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from ...instances import Instance
from ...instances.readers.counts.lots import Lot
from ...instances.routes import is_priced
from ...instances.values.period_fields import When
from ...solvers.backends.budget import Budget
from ...solvers.backends.interrupts import interrupted
from ...solvers.backends.outcome import NOISE, blur
from ...solvers.result import Result, turnover_of
from ...solvers.solve.solve import solve, with_plan
from ..explain.stops import Stop, stops
from ..tasks import Counter, run_tasks
from .borrowed_plans import borrowed_plan
from .instances import least_worth, with_lot

PRECISION = 0.01
"""A worth is settled once its proved range is no wider than this part of it."""
_AIM = 0.9
"""Of what is needed, since the worth moves a little as the plans improve."""
_TIGHTENING = 0.5
"""Of the time limit. A calendar's gap often stalls near 4e-4, so for a small lot all of this is spent in vain."""
_LENDING = 0.1
"""Of the time limit, for the sales and purchases of borrowed plans."""
_SMALL_MONEY = 1.0
"""A range that only noise keeps open is settled if it is narrower than this."""

Mix = tuple[tuple[str, int], ...]
"""A lot's classes and counts. Outcomes with the same mix share one solve."""
NO_LOT: Mix = ()


def mix_of(lot: Lot) -> Mix:
    return tuple(lot.counts.items())


@dataclass(frozen=True)
class Optimum:
    """What the solves of one instance have shown."""

    result: Result
    """The one with the best plan, less its stocks and loads."""
    bound: float | None
    """The best of any of them."""
    stops: tuple[Stop, ...]
    """Of the lot's classes that are partly salvaged, and of their routes."""
    is_final: bool
    """Whether a further solve would be in vain."""
    was_cut_short: bool
    """By Ctrl-C, in its first solve."""
    least_worth: float
    """Of its lot, whatever the solves show."""

    @property
    def slack(self) -> float:
        if self.bound is None or self.result.profit is None:
            return math.inf
        return max(self.bound - self.result.profit, 0.0)


def _solve(
    plant: Instance, mix: Mix, arrives: When | None, gap: float | None, time_limit: float | None
) -> tuple[Mix, Optimum, float]:
    """The work that can go to another process, and the seconds that it took."""
    began = time.monotonic()
    instance = with_lot(plant, dict(mix), arrives) if mix else plant
    result = solve(instance, gap=gap, time_limit=time_limit)
    result, held_back = _with_stops(instance, result, mix)
    is_final = result.status != "optimal" or gap == 0
    was_cut_short = result.interrupted and result.status not in ("optimal", "infeasible")
    optimum = Optimum(result, result.bound, held_back, is_final, was_cut_short, least_worth(plant, dict(mix), arrives))
    return mix, optimum, time.monotonic() - began


def _with_stops(instance: Instance, result: Result, mix: Mix) -> tuple[Result, tuple[Stop, ...]]:
    """The result loses the rows that only the stops need, since there may be hundreds of outcomes."""
    held_back = stops(instance, result, _held_back(instance, result, mix)) if mix and result.profit is not None else ()
    return replace(result, stock=None, loads=None, item_stock=None), held_back


def _held_back(instance: Instance, result: Result, mix: Mix) -> set[str]:
    """Each way of making a class of the lot that is partly salvaged."""
    sources = {row.name for row in result.classes if row.salvage} & dict(mix).keys()
    priced = [c for i, c in enumerate(instance.classes) if is_priced(instance, i)]
    return {c.name for c in priced if (c.source or c.name) in sources}


def _together(earlier: Optimum, later: Optimum) -> Optimum:
    """Each solve starts afresh, so one that is cut short may end below the one before."""
    assert earlier.result.profit is not None
    is_better = later.result.profit is not None and later.result.profit > earlier.result.profit
    bound = min((own.bound for own in (earlier, later) if own.bound is not None), default=None)
    both = replace(later if is_better else earlier, bound=bound)
    return replace(both, is_final=later.is_final or both.slack >= earlier.slack, was_cut_short=False)


def worth_of(without: Optimum, within: Optimum) -> float | None:
    if within.result.profit is None or without.result.profit is None:
        return None
    return within.result.profit - without.result.profit


def range_of(without: Optimum, within: Optimum) -> tuple[float, float] | None:
    """Either optimum lies between its plan and its bound."""
    worth = worth_of(without, within)
    if within is without and worth is not None:
        return 0.0, 0.0
    if worth is None or math.inf in (without.slack, within.slack):
        return None
    unseen = blur(turnover_of(within.result) + turnover_of(without.result))
    return max(worth - without.slack - unseen, min(within.least_worth, worth)), worth + within.slack + unseen


def is_settled(without: Optimum, within: Optimum) -> bool:
    proved = range_of(without, within)
    if proved is None:
        return False
    noise = min(5 * NOISE * turnover_of(within.result), _SMALL_MONEY)
    return proved[1] - proved[0] <= max(PRECISION * abs(worth_of(without, within) or 0.0), noise)


class Optima:
    """Each first solve may take the whole time limit. All further solves together get a part of it."""

    def __init__(
        self,
        plant: Instance,
        arrives: When | None,
        time_limit: float | None,
        executor: Executor | None,
        progress: Counter | None,
    ) -> None:
        self._plant = plant
        self._arrives = arrives
        self._time_limit = time_limit
        self._executor = executor
        self._progress = progress
        self._solves = 0
        self.found: dict[Mix, Optimum] = {}

    def find(self, mixes: Iterable[Mix], gap: float | None) -> None:
        self._run(dict.fromkeys([NO_LOT, *mixes], gap), self._time_limit)
        left = math.inf if self._time_limit is None else _TIGHTENING * self._time_limit
        while left > 0 and not interrupted() and (gaps := self._finer_gaps()):
            left -= self._run(gaps, None if left == math.inf else left / len(gaps))
        if NO_LOT in self.found:
            self._lend_plans()

    def _lend_plans(self) -> None:
        """Each outcome that is not settled lends its plan to the plant alone, and then borrows the best from there."""
        loose = [mix for mix, own in self.found.items() if mix and not is_settled(self.found[NO_LOT], own)]
        budget = Budget(None if self._time_limit is None else _LENDING * self._time_limit)
        for mix in loose:
            self._borrow(NO_LOT, self.found[mix].result, budget)
        for mix in filter(None, self.found):
            if not is_settled(self.found[NO_LOT], self.found[mix]):
                self._borrow(mix, self.found[NO_LOT].result, budget)

    def _borrow(self, mix: Mix, other: Result, budget: Budget) -> None:
        own = self.found[mix]
        instance = with_lot(self._plant, dict(mix), self._arrives) if mix else self._plant
        plan = borrowed_plan(instance, other, budget)
        if plan is None or plan.profit is None or (own.result.profit is not None and plan.profit <= own.result.profit):
            return
        result, held_back = _with_stops(instance, with_plan(own.result, instance, plan), mix)
        is_refuted = own.bound is not None and plan.profit > own.bound + NOISE * plan.turnover
        self.found[mix] = replace(own, result=result, stops=held_back, bound=None if is_refuted else own.bound)

    def _run(self, gaps: Mapping[Mix, float | None], seconds_each: float | None) -> float:
        """Returns the seconds that the solves took, added up."""
        tasks = [(self._plant, mix, self._arrives, gap, seconds_each) for mix, gap in gaps.items()]
        solved = run_tasks(_solve, tasks, self._executor, self._progress, self._solves)
        for mix, optimum, _ in solved:
            self.found[mix] = _together(self.found[mix], optimum) if mix in self.found else optimum
        self._solves += len(tasks)
        return sum(seconds for _, _, seconds in solved)

    def _finer_gaps(self) -> dict[Mix, float]:
        """For each instance that is still too loose for some outcome. Each of a pair may take half of the range."""
        without = self.found[NO_LOT]
        gaps: dict[Mix, float] = {}
        for mix, within in self.found.items():
            proved = range_of(without, within)
            if proved is None or is_settled(without, within):
                continue
            # While the range is wider than the worth, the worth may be far larger than it seems.
            half = PRECISION * max(map(abs, proved)) / 2
            for own_mix, own in ((NO_LOT, without), (mix, within)):
                if not own.is_final and own.slack > _AIM * half:
                    size = max(abs(own.bound or 0.0), abs(own.result.profit or 0.0))
                    gaps[own_mix] = min(gaps.get(own_mix, 1.0), _AIM * half / size)
        return gaps
