"""What a few units more or less could not mend, and so is settled in the LP: which classes open, and whole lots.

The LP may pay a setup in part. Branching on that closes the gap that it would leave.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .....formulation.domains import Domain
from ...columns.restricted_master import Priced
from .master import CalendarMaster, CalendarSolution

_WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class Leaf:
    opens: Mapping[int, bool]
    """The classes that are decided."""
    priced: Priced[CalendarSolution]
    bound: float


class OpeningTree:
    """Its leaves cover every plan, so the largest of their bounds holds for all."""

    def __init__(self, master: CalendarMaster, root: Priced[CalendarSolution], accuracy: float) -> None:
        self._accuracy = accuracy
        self._master = master
        self._problem = master.board.problem
        self._matters = self._problem.opening_matters
        self._leaves = [Leaf({}, root, root.bound)]

    @property
    def best(self) -> Leaf:
        return max(self._leaves, key=lambda leaf: leaf.bound)

    def dive(self, leaf: Leaf) -> Leaf:
        """Branch, and follow the better side, until every class is open or closed."""
        while not self._problem.search.is_over and leaf.bound > self._problem.search.profit:
            opened = leaf.priced.solution.open
            doubts = np.minimum(opened, 1 - opened) * self._matters
            i = int(doubts.argmax())
            if doubts[i] < _WHOLE or i in leaf.opens:
                break
            children = [self._priced({**leaf.opens, i: is_open}, leaf) for is_open in (False, True)]
            self._replace(leaf, children)
            leaf = max(children, key=lambda child: child.bound)
        return leaf

    def _replace(self, leaf: Leaf, others: list[Leaf]) -> None:
        self._leaves.remove(leaf)
        self._leaves += others
        self._problem.search.tighten(self.best.bound)

    def _priced(self, opens: Mapping[int, bool], parent: Leaf) -> Leaf:
        self._restrict(opens)
        priced = self._master.generate_columns(self._accuracy) or parent.priced
        return Leaf(opens, priced, min(priced.bound, parent.bound))

    def _restrict(self, opens: Mapping[int, bool]) -> None:
        self._master.release()
        for i, is_open in opens.items():
            self._master.restrict(i, is_open)

    def with_whole_lots(self, leaf: Leaf) -> CalendarSolution:
        """Leaves the master restricted to the leaf's openings, and to one quantity for each class that has lots."""
        solution = leaf.priced.solution
        self._restrict({i: bool(solution.open[i] > 0.5) for i in np.flatnonzero(self._matters).tolist()})
        for i, allowed in enumerate(self._problem.allowed):
            if allowed.lot > 1:
                solution = self._best_of(i, _neighbours(allowed, float(solution.k[i]))) or solution
        return solution

    def _best_of(self, i: int, quantities: list[int]) -> CalendarSolution | None:
        """Restrict class i to the one at which the LP earns most."""

        def solved_at(k: int) -> CalendarSolution | None:
            self._master.restrict(i, k > 0, k)
            return self._master.solve()

        trials = [(tried.value, k) for k in quantities if (tried := solved_at(k))]
        return solved_at(max(trials)[1] if trials else quantities[0])


def _neighbours(allowed: Domain, k: float) -> list[int]:
    """The allowed quantities next below and next above k."""
    quantities = allowed.values()
    below = max(int(quantities.searchsorted(k + _WHOLE)) - 1, 0)
    above = min(int(quantities.searchsorted(k - _WHOLE)), len(quantities) - 1)
    return sorted({int(quantities[below]), int(quantities[above])})
