"""What the stages of a station solve share: the windows, and the unit of money in their models."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ...formulation.arrays import Ints
from ...formulation.domains import Domain
from ...formulation.schedules.windows import Window, unit_charges
from ...instances.instance import all_salvaged
from ..backends.outcome import RESOLUTION, SPAN, Outcome
from ..search import Search
from .batches import Filled, fillings_of, plan_of


class Problem:
    """Every model's objective is the gain over salvaging everything, in units of `money`."""

    def __init__(self, search: Search, allowed: Sequence[Domain], windows: Sequence[Window]) -> None:
        self.search = search
        self.allowed = allowed
        self.windows = windows
        self._all_salvaged = all_salvaged(search.instance)

        # The most money that one window can move. A prohibitive cost is never paid, so it must not set the scale.
        highest_price = max(c.price or 0.0 for c in search.instance.classes)
        charges = np.abs(np.minimum(unit_charges(search.instance), 10 * highest_price or np.inf))
        self.stake = max(
            window.revenue(window.most) + float(charges[window.classes] @ window.most) for window in windows
        )
        self.money = self.stake / SPAN or 1.0

    @property
    def slots(self) -> int:
        """The combinations of class and window."""
        return sum(len(window.classes) for window in self.windows)

    def profit(self, objective: float) -> float:
        return self._all_salvaged + self.money * objective

    def objective(self, profit: float) -> float:
        return (profit - self._all_salvaged) / self.money

    def bound(self, outcome: Outcome) -> float:
        return self.profit(outcome.bound + RESOLUTION)

    def offer(self, filled: Iterable[Filled]) -> None:
        plan = plan_of(self.search.instance, filled)
        self.search.offer(plan.k, plan.schedule)

    def best_fillings(self) -> list[Ints]:
        """Those of the search's best plan, one for each window."""
        assert self.search.best is not None
        return fillings_of(self.search.instance, self.search.best.schedule or (), self.windows)
