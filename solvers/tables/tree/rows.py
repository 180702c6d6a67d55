"""All the rows that link the tables: the shared limits, and after them the families' returns.

In this folder, `y` has a price for each row, in that order.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from ....formulation.arrays import Floats
from ....formulation.families import Families
from ....formulation.limits import Limit
from ...limit_arrays import LimitArrays

MOST_DENSE_FAMILIES = 200


class Rows:
    def __init__(self, limits: Sequence[Limit], families: Families) -> None:
        self._given_limits = limits
        self.limits = LimitArrays(limits, len(families.of_class))
        self.families = families

    def __len__(self) -> int:
        return len(self.limits) + len(self.families)

    @cached_property
    def dense(self) -> LimitArrays | None:
        """Every row as a limit, for the stages whose work grows with the square of the rows. None if too many."""
        if not self.families:
            return self.limits
        if len(self.families) > MOST_DENSE_FAMILIES:
            return None
        return LimitArrays([*self._given_limits, *self.families.as_limits()], len(self.families.of_class))

    def of_limits(self, y: Floats) -> Floats:
        return y[: len(self.limits)]

    def of_families(self, y: Floats) -> Floats:
        return y[len(self.limits) :]

    def unit_prices(self, y: Floats) -> Floats:
        """What one unit of each class pays."""
        prices: Floats = self.limits.per_unit @ self.of_limits(y)
        return prices + self.families.spread(self.of_families(y)) if self.families else prices

    def opening_prices(self, y: Floats) -> Floats:
        prices: Floats = self.limits.per_open @ self.of_limits(y)
        return prices

    def worth(self, y: Floats) -> float:
        """Of all that the rows allow."""
        return self.limits.worth(self.of_limits(y)) + float(self.of_families(y) @ self.families.returns)
