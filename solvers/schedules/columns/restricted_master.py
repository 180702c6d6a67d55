"""Column generation, as both schedule searches use it.

The *restricted master* is an LP that mixes a few whole fillings of each window. Its duals put a price on a unit in each
place. A knapsack finds each window's best filling at those prices, which joins the LP, and so on. Whatever the prices,
the windows' best values are part of a bound, which is worked out here and needs no trust in the LP.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ...backends.outcome import SPAN
from ..problem import Problem
from .knapsack import best_fillings, split_bounds
from .splitting import SplitColumns
from .window_arrays import WindowArrays

LARGEST_COST = 1e7 * SPAN
"""A prohibitive cost is cut to this in the LP."""
_MOST_ROUNDS = 150


@dataclass(frozen=True)
class MasterSolution:
    """What the solution of either LP has."""

    value: float
    place_prices: Floats
    """What one unit must pay in each place of each window."""
    window_values: Floats
    """Each window's best among the LP's fillings, at those prices."""
    k: Floats
    open: Floats


Solution = TypeVar("Solution", bound=MasterSolution)


@dataclass(frozen=True)
class Priced(Generic[Solution]):
    solution: Solution
    """The LP's last solution."""
    bound: float
    """Under the master's restrictions."""
    bounding: Solution
    """The solution whose prices gave the bound."""
    window_bounds: Floats
    """For each window, the most that its revenue less those prices can be."""


class RestrictedMaster(ABC, Generic[Solution]):
    def __init__(self, problem: Problem, arrays: WindowArrays, is_split: Flags, widths: Sequence[int]) -> None:
        """`is_split` says of each window whether its units may be split. The others mix whole fillings.

        `widths` are those of the knapsack's tries, the narrowest first.
        """
        self.problem = problem
        self.is_split = is_split
        self._arrays = arrays
        self._split = SplitColumns(arrays, is_split)
        self._widths = widths

    @abstractmethod
    def solve(self) -> Solution | None:
        """None if HiGHS fails."""

    @abstractmethod
    def add(self, windows: Ints, x: Ints) -> int:
        """`x` has a filling for each of the windows. Returns how many are new."""

    @abstractmethod
    def drop_worst(self, solution: Solution) -> None:
        """Keep the LP small."""

    @abstractmethod
    def bound(self, solution: Solution, window_bounds: Floats) -> float:
        """On every plan within the restrictions."""

    def generate_columns(
        self, accuracy: float, on_bound: Callable[[float], None] = lambda _: None
    ) -> Priced[Solution] | None:
        """Add fillings until the bound is this near the LP's value, as a part of the gain. None if HiGHS fails."""
        search = self.problem.search
        best = None
        for _ in range(_MOST_ROUNDS):
            solution = self.solve()
            if solution is None:
                break
            self.drop_worst(solution)
            added, window_bounds = self.price_every_window(solution)
            search.record.add_step("pricing by an LP", "highs")

            bound = self.bound(solution, window_bounds)
            if best is None or bound < best.bound:
                best = Priced(solution, bound, solution, window_bounds)
                on_bound(bound)
            best = replace(best, solution=solution)
            gain = solution.value - self.problem.profit(0)
            is_accurate = best.bound - solution.value <= accuracy * abs(gain)
            if is_accurate or not added or best.bound < search.profit or search.is_over:
                break
        return best

    def price_every_window(self, solution: Solution) -> tuple[int, Floats]:
        """Returns how many fillings are new, and a bound on each window's value."""
        is_split = self.is_split
        bounds = np.zeros(len(is_split))
        if is_split.any():
            bounds[is_split] = split_bounds(self._arrays[is_split], solution.place_prices[is_split])
        whole = np.flatnonzero(~is_split)
        added, bounds[whole] = self._add_best(solution, whole, self._arrays[whole], self._widths)
        return added, bounds

    def _add_best(
        self, solution: Solution, windows: Ints, arrays: WindowArrays, widths: Sequence[int]
    ) -> tuple[int, Floats]:
        """Add the best filling of each of these windows, whose rows `arrays` has.

        A wider search follows only where a narrow one neither finds a new filling nor proves that there is none.
        """
        if not len(windows):
            return 0, np.zeros(0)
        resolution = self.problem.resolution
        to_beat = solution.window_values[windows] + resolution
        for width in widths:
            found = best_fillings(arrays, solution.place_prices[windows], to_beat, width, self.problem.search.budget)
            added = self.add(windows, found.x)
            if added or (found.bounds <= to_beat + resolution).all():
                break
        return added, found.bounds
