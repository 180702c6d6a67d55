"""The shared limits as arrays, each turned to read "at most"."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..formulation.arrays import Flags, Floats, Ints
from ..formulation.limits import Limit


class LimitArrays:
    """`per_unit` and `per_open` have a row for each class, and a column for each limit."""

    def __init__(self, limits: Sequence[Limit], classes: int) -> None:
        shape = (len(limits), classes)
        self.per_unit = np.array([limit.sign * limit.per_unit for limit in limits]).reshape(shape).T.copy()
        self.per_open = np.array([limit.sign * limit.per_open for limit in limits]).reshape(shape).T.copy()
        self.amount = np.array([limit.sign * limit.amount for limit in limits], dtype=float)
        self.overtime_limit = np.array([limit.overtime_limit for limit in limits], dtype=float)
        self.overtime_cost = np.array([limit.overtime_cost for limit in limits], dtype=float)
        self.ceiling = self.amount + self.overtime_limit

    def __len__(self) -> int:
        return len(self.amount)

    def uses(self, classes: Ints, k: Ints) -> Floats:
        """A row for each of these classes, at its quantity."""
        return self.step_uses(classes, k, k > 0)

    def step_uses(self, classes: Ints, units: Ints, openings: Ints | Flags) -> Floats:
        """A row for each of these classes, as it adds so many units, and opens (1) or closes (−1)."""
        uses: Floats = self.per_unit[classes] * units[:, None] + self.per_open[classes] * openings[:, None]
        return uses

    def used(self, k: Ints) -> Floats:
        """By a whole plan."""
        used: Floats = k @ self.per_unit + (k > 0) @ self.per_open
        return used

    def overtime_paid(self, used: Floats) -> Floats:
        """For what one plan uses, or for a row of that for each of several."""
        paid: Floats = np.maximum(used - self.amount, 0) @ self.overtime_cost
        return paid

    def worth(self, y: Floats) -> float:
        """Of all that the limits allow, at the prices y. Overtime counts where it costs less than its price."""
        return float(y @ self.amount + np.maximum(y - self.overtime_cost, 0) @ self.overtime_limit)
