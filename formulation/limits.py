"""A row with a number for each class. Most rules need no other kind, and the searches are built for this one."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..instances.values.numbers import ROUNDING
from .arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Limit:
    """Σ_i (per_unit[i] k_i + per_open[i] open_i) is at most `amount` + overtime, or else at least `amount`."""

    per_unit: Floats
    per_open: Floats
    amount: float
    at_most: bool = True
    overtime_limit: float = 0.0
    overtime_cost: float = 0.0
    exact_to: float | None = None
    """Set where the uses have more digits than a solver can see: how far a plan may pass the ceiling, by rounding."""
    is_restated: bool = False
    """In other units than the user's, as scaling.py does it."""
    unrounded: float | None = None
    """The amount as the user gave it, where `amount` has been rounded to whole units. An LP relaxation takes this."""

    @property
    def overtime_unit(self) -> float:
        """How much a model's variable for the overtime stands for.

        A restated row may count in ten-thousandths of an hour, and the price of one of those is too small for a solver.
        """
        return max(min(self.largest_use, self.overtime_limit), 1.0) if self.is_restated else 1.0

    @property
    def overtime_price(self) -> float:
        """Of one `overtime_unit`."""
        return self.overtime_cost * self.overtime_unit

    @property
    def sign(self) -> int:
        """Multiplied by this, the row reads "at most"."""
        return 1 if self.at_most else -1

    @property
    def ceiling(self) -> float:
        """The amount with all overtime bought."""
        return self.amount + self.overtime_limit

    @property
    def has_yields(self) -> bool:
        """Whether more of some class uses less."""
        return bool((self.per_unit < 0).any())

    @property
    def is_helped_by(self) -> Flags:
        """For each class, whether more of it leaves more room."""
        return (self.sign * self.per_unit < 0) | (self.sign * self.per_open < 0)

    @property
    def is_a_demand(self) -> bool:
        """Whether making nothing breaks it. A capacity below 0 does, as a debt that yields have to repay."""
        return self.sign * self.ceiling < 0

    @property
    def largest_use(self) -> float:
        """Or yield, of one unit."""
        return float(np.abs(self.per_unit).max())

    def used(self, k: Ints) -> float:
        return float(self.per_unit @ k + self.per_open @ (k > 0))

    def rounding(self, k: Ints) -> Floats:
        """How far arithmetic alone can put a plan's use beyond the ceiling. Yields that cancel still leave theirs."""
        yielded = np.maximum(-self.per_unit, 0) @ k
        return np.asarray(ROUNDING * (abs(self.ceiling) + yielded))

    def is_met_by(self, k: Ints) -> bool:
        return bool(self.sign * (self.used(k) - self.ceiling) <= self.rounding(k))


class SpanLimit(NamedTuple):
    """A limit on the units that are made in some periods together. It has no `per_open`."""

    periods: tuple[int, ...]
    """Open ones, from 0 and in order."""
    limit: Limit
    says: str | None = None
    """Where its amount is an exception: what stands for it in the place of the rule's own words."""

    def used(self, made: Ints) -> float:
        """`made` has a row for each class, and a column for each period."""
        return float(self.limit.per_unit @ made[:, self.periods].sum(axis=1))


def by_period(spans: Iterable[SpanLimit]) -> dict[int, list[SpanLimit]]:
    """Those that each period lies in."""
    holding: dict[int, list[SpanLimit]] = {}
    for span in spans:
        for t in span.periods:
            holding.setdefault(t, []).append(span)
    return holding
