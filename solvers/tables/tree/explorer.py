"""Shares the work between the tree and the leaves: whatever holds the bound up comes first."""

from __future__ import annotations

import math

import numpy as np

from ...backends.outcome import rounded_down
from ...search.proof import FINE_GAP
from ...search.state import Search
from .beam import run_beam
from .entries import Box, Entries
from .leaves import Leaf
from .nodes import Tree
from .rounding.combining import offer_combined
from .rounding.lattice import offer_lattice_rounding

BEAMS = ((100, 1.0), (2_000, 0.97), (30_000, 0.5), (100_000, 0.0))
"""Each one's width, and the share of a leaf's gap that it may leave if the next is to be worth a try."""
MOST_UNSETTLED = 12
"""With more leaves than this, one MILP over all of them does better than one for each."""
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
        leaf_bounds = (leaf.bound for leaf in self.tree.leaves)
        return max(self.tree.open_bound, *leaf_bounds, self._search.profit)

    @property
    def is_one_leaf(self) -> bool:
        return len(self.tree.leaves) == 1 and self.tree.open_bound <= self._search.profit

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
            # Only rounding and the narrowest beam, for there may be no plan at all.
            if search.incumbent is not None or search.is_over or not self._step(min(self._attempts, 2)):
                return

    def presolve(self, most_nodes: int) -> None:
        """The tree's first nodes, with each leaf rounded but no beam."""
        self._take_steps(1, most_nodes)

    def explore_up_to(self, most_nodes: int) -> None:
        """Before the search's rungs, and so towards a gap that does not depend on its goal."""
        self._take_steps(self._attempts, most_nodes)

    def explore(self) -> None:
        """Until nothing is left that it could settle."""
        if self._search.gap < self._gap:
            self._gap = self._search.gap
            for leaf in self.tree.leaves:
                leaf.attempts = min(leaf.attempts, 1)
        self._take_steps(self._attempts, math.inf)

    def _take_steps(self, most_attempts: int, most_nodes: float) -> None:
        while self.tree.nodes < most_nodes and not self._search.is_over:
            if not self._step(most_attempts):
                return

    def remaining(self) -> list[Leaf]:
        """Leaves that hold all that is not settled at the search's gap, the best first."""
        search = self._search
        leaves = [leaf for leaf in self.tree.leaves if not search.proves(leaf.bound)]
        if search.proves(self.tree.open_bound) and len(leaves) <= MOST_UNSETTLED:
            return sorted(leaves, key=lambda leaf: -leaf.bound)
        boxes = self.tree.open_boxes() + [leaf.box for leaf in self.tree.leaves if leaf.bound > search.profit]
        around_all = Box(np.min([box.low for box in boxes], axis=0), np.max([box.high for box in boxes], axis=0))
        self.tree.merge_into(Leaf(around_all, self.bound, self.tree.root_prices, None, self._attempts))
        return self.tree.leaves

    @property
    def _target(self) -> float:
        return self._search.profit + self._search.tolerance_at(self._gap)

    def _step(self, most_attempts: int) -> bool:
        """False if there is nothing to do."""
        search = self._search
        tree = self.tree
        tree.leaves = [leaf for leaf in tree.leaves if leaf.bound > search.profit]
        unsettled = [leaf for leaf in tree.leaves if leaf.bound > self._target and not search.within_noise(leaf.bound)]
        untried = [leaf for leaf in unsettled if leaf.attempts < most_attempts]
        if len(unsettled) - len(untried) > MOST_UNSETTLED:
            return False

        can_grow = tree.open_bound > self._target and tree.nodes < self._most_nodes
        leading = [leaf for leaf in untried if not can_grow or leaf.bound >= tree.open_bound]
        if leading:
            self._attempt(min(leading, key=lambda leaf: (leaf.attempts, -leaf.bound)))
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

    def _round(self, leaf: Leaf) -> None:
        if leaf.mean is None:
            return
        self._search.record.add_step("rounding of the LP's solution")
        if (limits := self._entries.rows.dense) is not None:
            offer_lattice_rounding(self._search, self._entries, limits, leaf.mean, leaf.y)
        else:
            offer_combined(self._search, self._entries, rounded_down(leaf.mean), leaf.y)

    def _attempt(self, leaf: Leaf) -> None:
        """First rounding, then ever wider beams."""
        search = self._search
        search.report("Settling whole units and lots")
        leaf.attempts += 1
        if leaf.attempts == 1:
            self._round(leaf)
            return
        width, most_gap_left = BEAMS[leaf.attempts - 2]
        gap_before = leaf.bound - search.profit
        has_run = run_beam(search, self._entries, leaf, width, self._target)
        if has_run:
            search.record.add_step("a beam search")
        if not has_run or leaf.bound - search.profit > most_gap_left * gap_before:
            leaf.attempts = self._attempts
