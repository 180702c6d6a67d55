"""Plans that use many limits almost exactly, or equalities exactly, by moving many classes at once.

Allow each class, and each limit's slack, to lose some amount of money. That gives each a comfortable range. Measured
in half-widths of those ranges, a plan within all of them is a point of a lattice near their centres.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....formulation.arrays import Flags, Floats, Ints
from ....limit_arrays import LimitArrays
from ....search.state import Search
from ..entries import Entries
from ..leaves import offer_positions
from .closest_vector import near_points
from .local_search import improved_locally

_STEPS = np.unique(np.geomspace(1, 1000, 20).astype(np.int64))
"""The distances at which a class's loss is looked at."""
_SPACINGS = (1.6, 1.1, 0.7, 0.4)
"""Of the lattice's points, in half-widths. The smaller, the likelier a plan, and the more it loses."""
_MOST_CLASSES = 120


@dataclass(frozen=True)
class _Ranges:
    """For the classes that move and then the limits that matter, counted from the start."""

    classes: Ints
    basis: Floats
    """What one step of each class does to each, in half-widths."""
    centres: Floats
    is_equality: Flags

    @property
    def spacing(self) -> float:
        """The geometric mean of the distances between the lattice's layers."""
        if not len(self.classes):
            return np.inf
        layers = np.abs(np.diag(np.linalg.qr(self.basis, mode="r")))
        return float(np.exp(np.log(layers).mean()))


def offer_lattice_rounding(search: Search, entries: Entries, limits: LimitArrays, mean: Floats, y: Floats) -> None:
    """`limits` has every row. `mean` and `y` are an LP's solution and prices."""
    rounding = _Rounding(entries, limits, np.rint(mean).astype(np.int64), y)
    allowances = iter(rounding.allowances)
    for spacing in _SPACINGS:
        ranges = next((ranges for ranges in map(rounding.ranges, allowances) if ranges.spacing <= spacing), None)
        if ranges is None:
            return
        # An equality must not be missed by even its small half-width, so it weighs more.
        weights = np.where(ranges.is_equality, 10.0, 1.0)
        moves = near_points(ranges.basis * weights[:, None], ranges.centres * weights, search.budget)
        positions, meets_limits = rounding.best_of(ranges.classes, moves)
        offer_positions(search, entries, improved_locally(entries, positions, y))
        if meets_limits:
            return


class _Rounding:
    def __init__(self, entries: Entries, limits: LimitArrays, start: Ints, y: Floats) -> None:
        self._entries = entries
        self._limits = limits
        self._start = start
        self._y = y
        runs = entries.run_at(start)
        self._lowest = entries.run_first[runs]
        self._highest = entries.run_last[runs]
        lots = np.array([table.lot for table in entries.tables])
        self._step_uses = limits.per_unit * lots[:, None]
        self._slack = np.where(y > limits.overtime_cost * (1 + 1e-9), limits.ceiling, limits.amount)
        self._slack -= limits.used(entries.k[start])
        self._widths = _two_sided_widths(limits)
        self._losses_up = self._losses(start[:, None] + _STEPS)
        self._losses_down = self._losses(start[:, None] - _STEPS)
        self._is_repeated = _is_repeated(self._step_uses)

    def _losses(self, positions: Ints) -> Floats:
        """Against the start, at the LP's prices. Infinite outside the class's run."""
        within = np.clip(positions, self._lowest[:, None], self._highest[:, None])
        gains = self._entries.profit[within] - self._entries.profit[self._start, None]
        prices = (self._step_uses @ self._y)[:, None] * (within - self._start[:, None])
        return np.where(within == positions, prices - gains, np.inf)

    @property
    def allowances(self) -> list[float]:
        """Rising amounts of money, around the price of one step."""
        step_prices = np.abs(self._step_uses) @ self._y
        next_positions = np.minimum(self._start + 1, self._highest)
        step_gains = np.abs(self._entries.profit[next_positions] - self._entries.profit[self._start])
        typical = float(step_prices.mean() or step_gains.mean() or 1.0)
        return [typical * float(share) for share in np.geomspace(1e-4, 1e3, 40)]

    def ranges(self, allowance: float) -> _Ranges:
        ups = np.where(self._losses_up <= allowance, _STEPS, 0).max(axis=1)
        downs = np.where(self._losses_down <= allowance, _STEPS, 0).max(axis=1)
        with np.errstate(divide="ignore"):
            slack_widths = np.minimum(2 * allowance / self._y, self._widths)
        rows = np.flatnonzero(np.isfinite(slack_widths))

        room = np.where(self._is_repeated | ~self._step_uses[:, rows].any(axis=1), 0, ups + downs)
        classes = np.argsort(-room, kind="stable")[: min(4 * len(rows) + 12, _MOST_CLASSES)]
        classes = classes[room[classes] > 0]

        # Uses are whole numbers, so even a range of no width has half a unit on each side.
        half_widths = np.concatenate([room[classes], slack_widths[rows]]) / 2 + 0.5
        centres = np.concatenate([(ups - downs)[classes] / 2, self._slack[rows] - slack_widths[rows] / 2])
        basis = np.vstack([np.eye(len(classes)), self._step_uses[np.ix_(classes, rows)].T])
        is_equality = np.concatenate([np.zeros(len(classes), dtype=bool), self._widths[rows] < 1])
        return _Ranges(classes, basis / half_widths[:, None], centres / half_widths, is_equality)

    def best_of(self, classes: Ints, moves: Ints) -> tuple[Ints, bool]:
        """The best plan among those that break the limits least, and whether it meets them."""
        entries = self._entries
        limits = self._limits
        moved = np.clip(self._start[classes] + moves, self._lowest[classes], self._highest[classes])
        used = limits.used(entries.k[self._start]) + (moved - self._start[classes]) @ self._step_uses[classes]
        breaches = np.maximum(used - limits.ceiling, 0).sum(axis=1)
        profits = entries.profit[moved].sum(axis=1) - limits.overtime_paid(used)
        best = np.lexsort((-profits, breaches))[0]
        positions = self._start.copy()
        positions[classes] = moved[best]
        return positions, not breaches[best]


def _two_sided_widths(limits: LimitArrays) -> Floats:
    """For a resource with both a capacity and a minimum, the room between them. Infinite for other limits."""
    widths = np.full(len(limits), np.inf)
    for r in range(len(limits) - 1):
        if limits.per_unit[:, r].any() and np.array_equal(limits.per_unit[:, r], -limits.per_unit[:, r + 1]):
            widths[r : r + 2] = max(limits.ceiling[r] + limits.ceiling[r + 1], 0)
    return widths


def _is_repeated(step_uses: Floats) -> Flags:
    """Classes with the same uses offer the same moves, so the third and later of them are left out."""
    counts: dict[bytes, int] = {}
    repeated = []
    for uses in step_uses:
        counts[uses.tobytes()] = counts.get(uses.tobytes(), 0) + 1
        repeated.append(counts[uses.tobytes()] > 2)
    return np.array(repeated)
