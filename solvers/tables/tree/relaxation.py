"""The LP relaxation within a box, by column generation. It puts weights on entries (k_ij, f_ij):

    maximise    Σ_ij f_ij λ_ij − the cost of overtime
    subject to  Σ_j λ_ij = 1,   λ_ij ≥ 0,   and the linking rows on Σ_j use(k_ij) λ_ij

Only a few entries are *columns* of the LP. Its duals y price the limits, each class's best entry at those prices
joins it, and so on. For any y ≥ 0, B = y·capacity + Σ_i max_j (f_ij − y·use(k_ij)) bounds the profit within the box.
B is worked out here from the tables, so neither missing columns nor the LP's tolerances can make it wrong.
"""

from __future__ import annotations

import statistics
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from ...backends.highs.linear_program import LinearProgram
from ...backends.outcome import RESOLUTION, SPAN
from ...search.state import Search
from .entries import Box, Choice, Entries

_LARGEST_USE = 1e3
"""A row is scaled so that no class can use more of it than this."""
_PENALTY = 10 * SPAN
"""The LP may break a limit at this price, so that it has a solution, and duals, whatever its columns."""
_LARGEST_LOSS = 1e4 * SPAN
"""A prohibitive cost is cut to this in the LP."""
_MOST_WEIGHT = 2.0
"""A bound that could be reached would take a part of the class's dual. No bound at all slows the dual simplex."""
_SOLVES_BETWEEN_PURGES = 100


@dataclass(frozen=True)
class Relaxed:
    value: float
    """Of the LP's solution."""
    bound: float
    y: Floats
    choice: Choice
    """The best entries at y."""
    positions: Ints
    """The entries that have weight, in rising order. Classes with a single entry are left out."""
    owners: Ints
    runs: Ints
    weights: Floats
    breaks_limits: bool
    class_duals: Floats
    """An entry whose priced value is above its class's would improve the LP."""

    @property
    def jumps(self) -> Ints:
        """Each j for which `positions[j]` and the next lie in different runs of one class."""
        return np.flatnonzero((self.owners[1:] == self.owners[:-1]) & (self.runs[1:] != self.runs[:-1]))


class Relaxation:
    """One LP, which serves every box."""

    def __init__(self, search: Search, entries: Entries) -> None:
        box = entries.whole
        self._search = search
        self._entries = entries
        self._rows = rows = entries.rows
        self._limits = limits = rows.limits
        self._free = np.flatnonzero(box.low < box.high)
        self._row_of = np.zeros(len(box.low), dtype=np.int64)
        self._row_of[self._free] = len(rows) + np.arange(len(self._free))

        unpriced = entries.choose(np.zeros(len(rows)), box)
        self._best_profits = unpriced.values
        self._offset = float(unpriced.values.sum()) + search.constant
        self._money = self._stake(box) / SPAN
        self.resolution = self._money * RESOLUTION

        most = entries.k[box.high[self._free], None]
        free_uses = np.abs(limits.per_unit[self._free]) * most + np.abs(limits.per_open[self._free])
        largest_uses = np.append(free_uses.max(axis=0, initial=0.0), rows.families.returns)
        self._row_units = np.where(largest_uses > 0, largest_uses / _LARGEST_USE, 1.0)
        fixed_k = np.where(box.low == box.high, entries.k[box.low], 0)
        amounts = np.append(limits.amount - limits.used(fixed_k), rows.families.left_by(fixed_k))
        self._lp = self._without_entries(amounts / self._row_units)
        self._first_column = len(rows) + np.count_nonzero(limits.overtime_limit)

        # These have an entry for each column that stands for a table entry.
        self._positions = np.zeros(0, dtype=np.int64)
        self._owners = np.zeros(0, dtype=np.int64)
        self._in_box = np.zeros(0, dtype=bool)
        self._last_used = np.zeros(0, dtype=np.int64)
        self._is_column: set[int] = set()
        self._solves = 0
        self._purged_at = 0
        self.add(np.concatenate([box.low[self._free], entries.best_positions(unpriced)[self._free]]))

    def _stake(self, box: Box) -> float:
        """The size of one decision's money. It goes by gains, and by a middling loss: the worst may be prohibitive."""
        profit = self._entries.profit
        gains = self._best_profits - profit[box.low]
        losses = self._best_profits - profit[box.high]
        middling_loss = statistics.median_low(losses[losses > 0].tolist() or [0.0])
        return float(gains.max() or middling_loss or self._limits.overtime_cost.max(initial=0.0) or 1.0)

    def _without_entries(self, amounts: Floats) -> LinearProgram:
        """Its first columns break a row, and the next buy overtime."""
        limits = self._limits
        ones = np.ones(len(self._free))
        unbounded = np.full(len(amounts), np.inf)
        lp = LinearProgram(np.append(-unbounded, ones), np.append(amounts, ones))

        def add_relief(rows: Ints, costs: Floats, upper: Floats) -> None:
            lp.add_columns(-costs, upper, np.zeros((len(rows), 0)), (rows, np.full(len(rows), -1.0)))

        add_relief(np.arange(len(amounts)), np.full(len(amounts), _PENALTY), unbounded)
        flexible = np.flatnonzero(limits.overtime_limit)
        units = self._row_units[flexible]
        costs = np.minimum(limits.overtime_cost[flexible] * units / self._money, _LARGEST_LOSS)
        add_relief(flexible, costs, limits.overtime_limit[flexible] / units)
        return lp

    def add(self, positions: Ints) -> bool:
        """Make these entries columns. Returns whether any is new."""
        new = np.array(sorted(set(positions.tolist()) - self._is_column), dtype=np.int64)
        if not len(new):
            return False
        owners = self._entries.owner_at(new)
        gains = np.maximum((self._entries.profit[new] - self._best_profits[owners]) / self._money, -_LARGEST_LOSS)
        k = self._entries.k[new]
        uses = self._limits.uses(owners, k) / self._rows.of_limits(self._row_units)
        families = self._rows.families
        return_units = families.spread(self._rows.of_families(self._row_units), outside=np.inf)
        in_family = (len(self._limits) + families.of_class[owners], k / return_units[owners])
        in_class = (self._row_of[owners], np.ones(len(new)))
        self._lp.add_columns(gains, np.full(len(new), _MOST_WEIGHT), uses, in_family, in_class)

        self._is_column.update(new.tolist())
        self._positions = np.concatenate([self._positions, new])
        self._owners = np.concatenate([self._owners, owners])
        self._in_box = np.concatenate([self._in_box, np.ones(len(new), dtype=bool)])
        self._last_used = np.concatenate([self._last_used, np.full(len(new), self._solves)])
        return True

    def improve(self, relaxed: Relaxed) -> bool:
        """Add the entries that the LP lacks most. False if it lacks none."""
        shortfalls = relaxed.choice.values[self._free] - relaxed.class_duals
        # Those far below the mean would make the LP larger, and hardly better.
        lacking = shortfalls > max(self.resolution / 10, shortfalls.sum() / (4 * len(shortfalls) or 1))
        return self.add(self._entries.best_positions(relaxed.choice)[self._free[lacking]])

    def enter(self, box: Box) -> None:
        """Allow only the columns within the box."""
        if self._solves >= self._purged_at + _SOLVES_BETWEEN_PURGES:
            self._purge()
        in_box = (box.low[self._owners] <= self._positions) & (self._positions <= box.high[self._owners])
        changed = np.flatnonzero(in_box != self._in_box)
        upper = np.where(in_box[changed], _MOST_WEIGHT, 0.0)
        self._lp.set_column_bounds(self._first_column + changed, np.zeros(len(changed)), upper)
        self._in_box = in_box

        column_counts = np.bincount(self._owners[in_box], minlength=len(box.low))
        without_column = self._free[column_counts[self._free] == 0]
        if len(without_column):
            self.add(np.concatenate([box.low[without_column], box.high[without_column]]))

    def _purge(self) -> None:
        """Drop the columns that have long had no weight."""
        kept = self._last_used > self._purged_at
        self._purged_at = self._solves
        self._lp.delete_columns(self._first_column + np.flatnonzero(~kept))
        self._positions = self._positions[kept]
        self._owners = self._owners[kept]
        self._in_box = self._in_box[kept]
        self._last_used = self._last_used[kept]
        self._is_column = set(self._positions.tolist())

    def solve(self, box: Box) -> Relaxed | None:
        """Over the present columns, within the box last entered. None if HiGHS fails."""
        solution = self._lp.solve(self._search.budget)
        if solution is None:
            return None
        self._solves += 1
        rows = self._rows
        y = np.maximum(solution.duals[: len(rows)], 0) * (self._money / self._row_units)
        choice = self._entries.choose(y, box)

        weights = solution.values[self._first_column :]
        used = np.flatnonzero(weights > 1e-9)
        self._last_used[used] = self._solves
        used = used[self._positions[used].argsort()]
        return Relaxed(
            value=self._offset + self._money * solution.objective,
            bound=self._search.constant + rows.worth(y) + float(choice.values.sum()),
            y=y,
            choice=choice,
            positions=self._positions[used],
            owners=self._owners[used],
            runs=self._entries.run_at(self._positions[used]),
            weights=weights[used],
            breaks_limits=bool((solution.values[: len(rows)] > 1e-9).any()),
            class_duals=solution.duals[len(rows) :] * self._money + self._best_profits[self._free],
        )
