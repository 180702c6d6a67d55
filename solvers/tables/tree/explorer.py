"""Shares the work between the tree and the parts: whatever holds the bound up comes first."""

from __future__ import annotations

import math

import numpy as np

from ...search import FINE_GAP, Search
from .beam import run_beam
from .combining import offer_combined
from .entries import Box, Entries
from .fitting import offer_fitted
from .nodes import Tree
from .parts import Part, rounded_down

BEAMS = ((100, 1.0), (2_000, 0.97), (30_000, 0.5), (100_000, 0.0))
"""Each one's width, and the share of a part's gap that it may leave if the next is to be worth a try."""
MOST_UNSETTLED = 12
"""With more parts than this, one MILP over all of them does better than one for each."""
_STEPS_WITHOUT_PLAN = 20


class Explorer:
    def __init__(self, search: Search, entries: Entries, most_nodes: int, uses_beam: bool) -> None:
        self._search = search
        self._entries = entries
        self._most_nodes = most_nodes
        self._attempts = 1 + len(BEAMS) * uses_beam
        self._gap = FINE_GAP  # not the rung's: its steps are short, and any of them may end the search
        self.tree = Tree(search, entries)

    @property
    def bound(self) -> float:
        part_bounds = (part.bound for part in self.tree.parts)
        return max(self.tree.open_bound, *part_bounds, self._search.profit)

    @property
    def is_one_part(self) -> bool:
        return len(self.tree.parts) == 1 and self.tree.open_bound <= self._search.profit

    def head_start(self) -> None:
        """The root's bound, and a plan from one dive. Where limits are narrow, that may take a few."""
        search = self._search
        search.report("Pricing the shared limits")
        self._grow()
        search.record.add_step("branch and bound on the LP relaxation")
        search.report("Choosing setups and price ranges")
        while self.tree.is_diving:
            self._grow()
        for _ in range(_STEPS_WITHOUT_PLAN):
            # Only a fit and the narrowest beam, for there may be no plan at all.
            if search.best is not None or search.is_over or not self._step(min(self._attempts, 2)):
                return

    def presolve(self, most_nodes: int) -> None:
        """The tree's first nodes, with a fit for each part but no beam."""
        self._take_steps(1, most_nodes)

    def explore_up_to(self, most_nodes: int) -> None:
        """Before the search's rungs, and so towards a gap that does not depend on its goal."""
        self._take_steps(self._attempts, most_nodes)

    def explore(self) -> None:
        """Until nothing is left that it could settle."""
        if self._search.gap < self._gap:
            self._gap = self._search.gap
            for part in self.tree.parts:
                part.attempts = min(part.attempts, 1)
        self._take_steps(self._attempts, math.inf)

    def _take_steps(self, most_attempts: int, most_nodes: float) -> None:
        while self.tree.nodes < most_nodes and not self._search.is_over:
            if not self._step(most_attempts):
                return

    def remaining(self) -> list[Part]:
        """Parts that hold all that is not settled at the search's gap, the best first."""
        search = self._search
        parts = [part for part in self.tree.parts if not search.proves(part.bound)]
        if search.proves(self.tree.open_bound) and len(parts) <= MOST_UNSETTLED:
            return sorted(parts, key=lambda part: -part.bound)
        boxes = self.tree.open_boxes() + [part.box for part in self.tree.parts if part.bound > search.profit]
        around_all = Box(np.min([box.low for box in boxes], axis=0), np.max([box.high for box in boxes], axis=0))
        self.tree.merge_into(Part(around_all, self.bound, self.tree.root_prices, None, self._attempts))
        return self.tree.parts

    @property
    def _target(self) -> float:
        return self._search.profit + self._search.tolerance_at(self._gap)

    def _step(self, most_attempts: int) -> bool:
        """False if there is nothing to do."""
        search = self._search
        tree = self.tree
        tree.parts = [part for part in tree.parts if part.bound > search.profit]
        unsettled = [part for part in tree.parts if part.bound > self._target and not search.within_noise(part.bound)]
        untried = [part for part in unsettled if part.attempts < most_attempts]
        if len(unsettled) - len(untried) > MOST_UNSETTLED:
            return False

        can_grow = tree.open_bound > self._target and tree.nodes < self._most_nodes
        leading = [part for part in untried if not can_grow or part.bound >= tree.open_bound]
        if leading:
            self._attempt(min(leading, key=lambda part: (part.attempts, -part.bound)))
        elif not can_grow:
            return False
        else:
            search.report("Choosing setups and price ranges")
            self._grow()
            while tree.is_diving and not search.is_over:
                self._grow()
        search.tighten(self.bound)
        return True

    def _grow(self) -> None:
        self.tree.grow()
        self._search.tighten(self.bound)

    def _fit(self, part: Part) -> None:
        if part.mean is None:
            return
        self._search.record.add_step("rounding of the LP's solution")
        if (limits := self._entries.rows.dense) is not None:
            offer_fitted(self._search, self._entries, limits, part.mean, part.y)
        else:
            offer_combined(self._search, self._entries, rounded_down(part.mean), part.y)

    def _attempt(self, part: Part) -> None:
        """First a fit, then ever wider beams."""
        search = self._search
        search.report("Settling whole units and lots")
        part.attempts += 1
        if part.attempts == 1:
            self._fit(part)
            return
        width, most_gap_left = BEAMS[part.attempts - 2]
        gap_before = part.bound - search.profit
        has_run = run_beam(search, self._entries, part, width, self._target)
        if has_run:
            search.record.add_step("a beam search")
        if not has_run or part.bound - search.profit > most_gap_left * gap_before:
            part.attempts = self._attempts
