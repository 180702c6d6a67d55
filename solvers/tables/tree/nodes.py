"""The tree itself, which chooses each class's run. It takes the box with the best bound, and dives from there."""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats
from ...backends.outcome import rounded_down
from ...search.state import Search
from .branching import Branching, Side
from .entries import Box, Entries
from .leaves import Leaf, offer_positions
from .relaxation import Relaxation, Relaxed
from .rounding.local_search import improved_locally

_MOST_ROUNDS = 60
"""Of column generation at one node."""
_ACCURACY = 0.3
"""A node may be split once its bound is nearer to its LP's value than this share of what there is to decide."""


@dataclass(frozen=True)
class _Node:
    box: Box
    bound: float
    side: Side | None = None
    """The split that made it."""
    parent_value: float = math.inf


class Tree:
    """Every better plan, or that plan's image among twins, lies in an open node or in a leaf."""

    def __init__(self, search: Search, entries: Entries) -> None:
        self._search = search
        self._entries = entries
        self._relaxation = Relaxation(search, entries)
        self._branching = Branching(entries)
        self._waiting: list[tuple[float, int, _Node]] = []
        self._arrivals = itertools.count()
        self._next: _Node | None = _Node(entries.whole, math.inf)
        self._root_bound = math.inf
        self.root_prices = np.zeros(len(entries.rows))
        self.leaves: list[Leaf] = []
        self.nodes = 0

    @property
    def is_diving(self) -> bool:
        return self._next is not None

    @property
    def open_bound(self) -> float:
        """On the open nodes."""
        best_waiting = -self._waiting[0][0] if self._waiting else -math.inf
        return max(best_waiting, self._next.bound) if self._next else best_waiting

    def open_boxes(self) -> list[Box]:
        nodes = [node for _, _, node in self._waiting] + ([self._next] if self._next else [])
        return [node.box for node in nodes if node.bound > self._search.profit]

    def merge_into(self, leaf: Leaf) -> None:
        """Put one leaf in the place of all open nodes and leaves, which it must hold."""
        self._waiting = []
        self._next = None
        self.leaves = [leaf]

    def grow(self) -> None:
        """Take an open node, and drop it, split it or make it a leaf."""
        node = self._next or heapq.heappop(self._waiting)[-1]
        self._next = node  # it stays open if the time runs out meanwhile
        self._relaxation.enter(node.box)
        relaxed = self._relax(node.box, to_the_end=not self.nodes)
        if relaxed and not len(relaxed.jumps):  # it would be a leaf, whose prices should be good
            relaxed = self._relax(node.box, to_the_end=True, relaxed=relaxed)
        self._next = None
        self.nodes += 1
        if relaxed is None:
            self.leaves.append(Leaf(node.box, node.bound, self.root_prices, mean=None))
            return

        if node.side is None:
            self._root_bound = relaxed.bound
            self.root_prices = relaxed.y
        else:
            # A side without any plan loses without limit, which would swamp all else that was learnt.
            least_value = max(self._search.profit, node.parent_value - 0.01 * abs(node.parent_value))
            self._branching.learn(node.side, max(node.parent_value - max(relaxed.value, least_value), 0.0))
        if relaxed.bound > self._search.cutoff:
            self._divide(node, relaxed)

    def _relax(self, box: Box, to_the_end: bool, relaxed: Relaxed | None = None) -> Relaxed | None:
        relaxed = relaxed or self._relaxation.solve(box)
        for _ in range(_MOST_ROUNDS):
            if relaxed is None or relaxed.bound <= self._search.cutoff:
                break
            if not to_the_end and self._is_accurate(relaxed):
                break
            if not self._relaxation.improve(relaxed):
                break
            relaxed = self._relaxation.solve(box)
        return relaxed

    def _is_accurate(self, relaxed: Relaxed) -> bool:
        to_decide = min(relaxed.bound - self._search.profit, self._root_bound - relaxed.value)
        return not relaxed.breaks_limits and relaxed.bound - relaxed.value <= _ACCURACY * to_decide

    def _divide(self, node: _Node, relaxed: Relaxed) -> None:
        bound = min(node.bound, relaxed.bound)
        useful = self._entries.narrowed(node.box, relaxed.choice, relaxed.bound - self._search.profit)
        if relaxed.breaks_limits:
            self.leaves.append(Leaf(useful, bound, relaxed.y, mean=None))
            return
        halves = self._branching.halves(node.box, relaxed)
        if not halves:
            mean = _mean_positions(node.box, relaxed)
            self.leaves.append(Leaf(useful, bound, relaxed.y, mean))
            offer_positions(self._search, self._entries, improved_locally(self._entries, rounded_down(mean), relaxed.y))
            return

        for half, side in halves:
            child = _Node(half & useful, bound, side, relaxed.value)
            if child.box.is_empty:
                continue
            if self._next is None:
                self._next = child
            else:
                heapq.heappush(self._waiting, (-bound, -next(self._arrivals), child))


def _mean_positions(box: Box, relaxed: Relaxed) -> Floats:
    # Counted from the box's edge, so that the LP's small errors in the weights stay small.
    offsets = relaxed.weights * (relaxed.positions - box.low[relaxed.owners])
    mean: Floats = np.minimum(box.low + np.bincount(relaxed.owners, offsets, minlength=len(box.low)), box.high)
    return mean
