"""The greedy for shared stations: a dispatching rule.

Period by period, each station takes the class that earns most above salvage per unit of its time, as many units as
fit, and then the next. A first pass with no rules gives each class's units their values; there, each route has all of
its source's returns. The heuristic for linked classes chooses quantities from those under the rules, and a second pass
dispatches just these.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.domains import Domain
from ...formulation.families import families_of
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.quantities import domains
from ...formulation.scaling import scaled_limits
from ...formulation.schedules.lines import working_lines
from ...formulation.schedules.periods import refuse_slots
from ...formulation.schedules.windows import Window, deterioration_rates, pays_until, unit_charges
from ...instances import Instance
from ...instances.checks.horizon import MAX_SLOTS
from ...instances.instance import deterioration_rate
from ...instances.salvage import unit_charge
from ...instances.values.numbers import floor
from ..backends.budget import Budget
from ..greedies.linked import Greedy
from ..model import Candidate
from .batches import Filled, plan_of
from .curves import revenues_at

Admit = Callable[[int, int, float], int]
"""From a class, the units that fit and the gain of the first, to how many of them are made."""


def dispatch_plans(instance: Instance, budget: Budget, greedies: Sequence[Greedy]) -> Iterator[Candidate]:
    """The different plans of the greedies, which choose the quantities. One that cannot meet every rule has none."""
    allowed = domains(instance)
    first_pass = _dispatch(instance, [quantities.most for quantities in allowed], budget, paying_only=True)
    chosen: list[list[int]] = []
    for greedy in greedies:
        k = choose_quantities(instance, allowed, first_pass, budget, greedy)
        if k is not None and k not in chosen:
            chosen.append(k)
            yield dispatch_quantities(instance, k, budget)


def dispatch_quantities(instance: Instance, k: list[int], budget: Budget) -> Candidate:
    """These quantities with the rule's schedule. If it could not place them all, the verifier will say so."""
    return Candidate(k, plan_of(instance, dispatch_after(instance, k, 0, budget)).schedule)


def dispatch_after(instance: Instance, k: Sequence[int], periods: int, budget: Budget) -> list[Filled]:
    """These quantities, in the windows that follow so many periods."""
    return _dispatch(instance, k, budget, paying_only=False, first_period=periods)


def _dispatch(
    instance: Instance, quantities: Sequence[int], budget: Budget, paying_only: bool, first_period: int = 0
) -> list[Filled]:
    """Fill windows in order of period."""
    rule = Rule(instance, quantities, paying_only)
    next_period = {line: max(line.shifts.first, first_period) for line in working_lines(instance, quantities)}
    filled = []
    slots = 0
    while next_period:
        budget.check_with_grace()
        line = min(next_period, key=next_period.__getitem__)
        window = line.window(next_period[line])
        next_period[line] += 1
        slots += len(line.classes)
        refuse_slots(slots, MAX_SLOTS)

        x = rule.fill(window)
        if x.any():
            filled.append((window, x))
        elif window.period > line.shifts.first:  # a full window stayed empty, and so will the rest
            del next_period[line]
    return filled


class Rule:
    """With `paying_only`, a unit that would earn no more than salvage is not made."""

    def __init__(self, instance: Instance, quantities: Sequence[int], paying_only: bool) -> None:
        self.waiting = np.array(quantities)
        self._paying_only = paying_only
        self._prices = np.array([c.price or 0.0 for c in instance.classes])
        self._betas = deterioration_rates(instance)
        self._charges = unit_charges(instance)

    def fill(self, window: Window, admit: Admit | None = None) -> Ints:
        served = window.classes
        first_ends = window.start + 1 / window.rates
        first_unit_gains = self._prices[served] * np.exp(-self._betas[served] * first_ends) - self._charges[served]
        best_first = np.argsort(-first_unit_gains * window.rates, kind="stable")
        x = np.zeros(len(served), dtype=np.int64)
        time_used = 0.0
        for a in best_first.tolist():
            i = int(served[a])
            if self._paying_only and first_unit_gains[a] <= 0:
                break
            time_left = window.length - time_used
            if self._paying_only:
                paying_end = pays_until(self._prices[i], self._charges[i], self._betas[i])
                time_left = min(time_left, paying_end - window.start - time_used)
            rate = float(window.rates[a])
            fitting = max(floor(rate * time_left, rate * window.length), 0)
            units = min(fitting, int(self.waiting[i]))
            x[a] = admit(i, units, float(first_unit_gains[a])) if admit and units else units
            time_used += x[a] / rate
        self.waiting[served] -= x
        return x


def choose_quantities(
    instance: Instance, allowed: Sequence[Domain], first_pass: Sequence[Filled], budget: Budget, greedy: Greedy
) -> list[int] | None:
    """Under the rules, if each class's units end when they do in a pass that knows none. None if that fails."""
    finish_times: list[list[Floats]] = [[] for _ in allowed]
    last_end = 0.0
    for window, x in first_pass:
        budget.check_with_grace()
        changeovers = window.changeovers(x)
        for a in np.flatnonzero(x).tolist():
            finish_times[window.classes[a]].append(changeovers[a] + np.arange(1, x[a] + 1) / window.rates[a])
        last_end = max(last_end, float(changeovers[-1]))
    tables = [_estimated_table(instance, i, allowed[i], finish_times[i], last_end) for i in range(len(allowed))]
    gains = [np.diff(table.profit) for table in tables]
    return greedy(tables, gains, scaled_limits(instance), families_of(instance), budget)


def _estimated_table(
    instance: Instance, i: int, allowed: Domain, finish_times: Sequence[Floats], last_end: float
) -> ProfitTable:
    """The class's gain over salvage."""
    c = instance.classes[i]
    charge = unit_charge(instance, i)
    dispatched = revenues_at(instance, i, finish_times) - charge
    # The units that the pass left out would come after all others.
    late_revenue = (c.price or 0.0) * math.exp(-deterioration_rate(instance, i) * last_end)
    left_out = np.full(max(allowed.most - len(dispatched), 0), min(late_revenue - charge, 0.0))
    gains = np.cumsum(np.concatenate([[0.0], dispatched, left_out]))
    k = allowed.values()
    return ProfitTable(k, gains[k] - c.setup_cost * (k > 0), allowed.lot)
