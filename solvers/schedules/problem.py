"""What the stages of a station solve share: the rules, and the unit of money in their models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ...formulation.arrays import Flags
from ...formulation.domains import Domain
from ...formulation.rules.shape import Opened, Term, Variable
from ...formulation.schedules.stock_and_loads import PeriodRules
from ...formulation.schedules.windows import Window, unit_charges
from ...instances.salvage import all_salvaged
from ..backends.outcome import RESOLUTION, SPAN, Outcome
from ..search.state import Search
from ..verifier.own_rules import Values
from .batches import Filled, plan_of


def _is_timed(term: Term) -> bool:
    """A unit that has no price of its own earns through such variables."""
    return isinstance(term, Variable) and term.period is not None


class Problem:
    """Every model's objective is the gain over salvaging everything, in units of `money`."""

    def __init__(
        self,
        search: Search,
        allowed: Sequence[Domain],
        richest: Sequence[Window],
        period_rules: PeriodRules | None = None,
    ) -> None:
        """The window that can earn most is among `richest`."""
        self.search = search
        self.allowed = allowed
        self.period_rules = period_rules
        self._all_salvaged = all_salvaged(search.instance)

        # The most money that one window can move. A prohibitive cost is never paid, so it must not set the scale.
        prices = [c.price or 0.0 for c in search.instance.classes]
        dearest_sale = max((gain for term, gain in search.general.profit.items() if _is_timed(term)), default=0.0)
        prices += [dearest_sale] * (dearest_sale > 0)
        charges = np.abs(np.minimum(unit_charges(search.instance), 10 * max(prices) or np.inf))
        stake = max(own.stake + float(charges[own.classes] @ own.most) for own in richest)
        stake = max(stake, dearest_sale * max(int(own.most.max(initial=0)) for own in richest))
        largest_reward = max(search.general.profit.values(), default=0.0)
        stake = max(stake, 1e-3 * largest_reward)  # so that it stays within a solver's reach
        search.set_stake(stake, prices)
        self.money = stake / SPAN or 1.0
        self.resolution = self.money * RESOLUTION

    @cached_property
    def opening_matters(self) -> Flags:
        """For each class, whether its first unit counts for more than any other."""
        matters = np.array([c.setup_cost > 0 for c in self.search.instance.classes])
        matters |= np.array([own.low > own.lot for own in self.allowed])
        for limit in self.search.limits:
            matters |= limit.per_open != 0
        matters[[term.class_number for term in self.search.general.terms if isinstance(term, Opened)]] = True
        return matters

    def profit(self, objective: float) -> float:
        return self._all_salvaged + self.money * objective

    def bound(self, outcome: Outcome) -> float:
        return self.search.beyond_tolerances(self.profit(outcome.bound), self.money * SPAN)

    def offer(self, filled: Iterable[Filled], values: Values | None = None) -> None:
        plan = plan_of(self.search.instance, filled)
        self.search.offer(plan.k, plan.schedule, values)
