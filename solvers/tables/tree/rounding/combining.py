"""Plans that use the limits almost exactly where there are thousands of families, by combining many cheap moves.

Among so many, hundreds of moves lose next to nothing at the LP's prices, and some handful of them fills the limits.
A beam looks for it. Each round adds one more move to every combination, and keeps those that come nearest.
"""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Floats, Ints
from ....limit_arrays import LimitArrays
from ....search.state import Search
from ..entries import Entries
from ..leaves import offer_positions
from .moves import Moves, Neighbours

_MOVES = 150

_NUMBERS_A_ROUND = 5_000_000
"""Combinations, times moves, times limits."""

_MOST_COMBINATIONS = 6_000
_WEIGHT_OF_A_MISS = 0.1
"""A later move may yet fill what is left of a limit, but none wins back what the earlier ones lost."""

_PATIENCE = 5
"""Rounds without a better plan, once there is one."""


def offer_combined(search: Search, entries: Entries, start: Ints, y: Floats) -> None:
    """`start` is an LP's solution rounded down, and `y` its prices."""
    limits = entries.rows.limits
    neighbours = Neighbours(entries, start, y)
    moves = neighbours.cheapest(_MOVES, neighbours.rises, neighbours.falls, neighbours.switches)
    beam = _Beam(limits, moves, limits.used(entries.k[start]), entries.rows.of_limits(y))

    # Rounding down has emptied a family for each limit, and it takes as many moves to fill those again.
    rounds_left = 2 * len(limits) + 2 * _PATIENCE
    while rounds_left:
        search.budget.check()
        rounds_left = _PATIENCE if beam.extend() else rounds_left - 1

    positions = start.copy()
    for move in beam.best:
        moves.make(move, positions)
    offer_positions(search, entries, positions)


class _Beam:
    """Its arrays have a row for each combination."""

    def __init__(self, limits: LimitArrays, moves: Moves, used: Floats, y: Floats) -> None:
        self._limits = limits
        self._moves = moves
        self._y = y
        self._width = min(_NUMBERS_A_ROUND // (len(moves.gains) * len(limits) + 1), _MOST_COMBINATIONS)
        self._targets = np.where(y > limits.overtime_cost, limits.ceiling, limits.amount)
        self._breach_prices = _breach_prices(moves, y)
        self._clashes = moves.groups[:, None] == moves.groups
        self._fingerprints = np.random.default_rng(0).integers(2**40, size=len(moves.gains))

        self._made = np.zeros((1, 0), dtype=np.int64)
        self._gains = np.zeros(1)
        self._used = used[None, :]
        self._is_barred = np.zeros((1, len(moves.gains)), dtype=bool)
        self.best: list[int] = []
        """The moves of the best combination so far that meets the limits."""
        self._best_gain = -np.inf

    def extend(self) -> bool:
        """Returns whether that gave a better plan."""
        limits = self._limits
        # A row for each combination, and a column for each move.
        gains = np.where(self._is_barred, -np.inf, self._gains[:, None] + self._moves.gains)
        priced_gains = gains - (self._used @ self._y)[:, None] - self._moves.uses @ self._y
        misses = np.zeros(gains.shape)
        for r in range(len(limits)):
            used = self._used[:, r, None] + self._moves.uses[:, r]
            over = used - self._targets[r]
            misses += np.maximum(self._breach_prices[r] * over, -self._y[r] * over)
            gains[used > limits.ceiling[r]] = -np.inf
            if limits.overtime_cost[r]:
                gains -= limits.overtime_cost[r] * np.maximum(used - limits.amount[r], 0)

        is_better = gains.max(initial=-np.inf) > self._best_gain
        if is_better:
            row, move = np.unravel_index(gains.argmax(), gains.shape)
            self.best = [*self._made[row].tolist(), int(move)]
            self._best_gain = gains.max()
        self._keep_best(priced_gains - _WEIGHT_OF_A_MISS * misses)
        return bool(is_better)

    def _keep_best(self, scores: Floats) -> None:
        """The same moves come up in many orders, so several times as many are looked at as are kept."""
        flat = scores.ravel()
        looked_at = min(4 * self._width, int(np.count_nonzero(flat > -np.inf)))
        best = np.argpartition(-flat, looked_at - 1)[:looked_at] if looked_at else np.zeros(0, dtype=np.int64)
        best = best[np.argsort(-flat[best], kind="stable")]
        rows, moves = np.unravel_index(best, (len(self._made), len(self._moves.gains)))
        made = np.column_stack([self._made[rows], moves])
        _, firsts = np.unique(self._fingerprints[made].sum(axis=1), return_index=True)
        kept = np.sort(firsts)[: self._width]

        rows, moves = rows[kept], moves[kept]
        self._made = made[kept]
        self._gains = self._gains[rows] + self._moves.gains[moves]
        self._used = self._used[rows] + self._moves.uses[moves]
        self._is_barred = self._is_barred[rows] | self._clashes[moves]


def _breach_prices(moves: Moves, y: Floats) -> Floats:
    """Going over a limit counts as much as leaving it unused. One that has no price gets a share of the others'."""
    step_sizes = np.abs(moves.uses).max(axis=0)
    usual_money = float(np.median(np.abs(moves.gains)))
    least = np.divide(usual_money / max(len(y), 1), step_sizes, out=np.zeros(len(y)), where=step_sizes > 0)
    prices: Floats = np.maximum(y, least)
    return prices
