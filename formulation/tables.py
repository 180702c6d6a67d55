"""Each class's term of objective (12), as a table over the integer k."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..instances import Instance, InstanceError
from ..instances.errors import suggestion
from ..instances.instance import deterioration_rate, salvage_value
from .domains import domain
from .timing import Floats, Ints, rhythm


@dataclass(frozen=True, eq=False)
class ProfitTable:
    """`profit[j]` is earned by remanufacturing `k[j]` units and salvaging the rest.

    `k` rises, holds only the quantities that the class's rules allow, and is always a multiple of `lot`.
    """

    k: Ints
    profit: Floats
    lot: int = 1

    def __len__(self) -> int:
        return len(self.k)

    def __getitem__(self, entries: slice | Ints) -> ProfitTable:
        return ProfitTable(self.k[entries], self.profit[entries], self.lot)

    @cached_property
    def runs(self) -> list[tuple[int, int]]:
        """The table cut into concave stretches without gaps, as (start, stop) positions. k = 0 stands alone."""
        cuts = (np.diff(self.k) != self.lot) | (self.k[:-1] == 0)  # cuts[j] parts entry j from entry j + 1
        rounding = 4 * np.finfo(float).eps * np.abs(self.profit).max(initial=0.0)
        for j in np.flatnonzero(np.diff(self.profit, 2) > 4 * rounding):  # the slope rises at entry j + 1
            cuts[j + 1] |= not cuts[j]
        edges = [0, *(np.flatnonzero(cuts) + 1).tolist(), len(self)]
        return list(itertools.pairwise(edges)) if len(self) else []

    @property
    def concave_when_open(self) -> bool:
        """Whether the entries with k > 0 form one concave stretch."""
        return sum(bool(self.k[start]) for start, _ in self.runs) <= 1


def unit_revenues(instance: Instance, i: int, units: int) -> Floats:
    """What the 1st, 2nd, ... remanufactured unit of class i earns."""
    c = instance.classes[i]
    if c.revenue_table is not None:
        return np.diff(np.array(c.revenue_table[: units + 1]))
    assert c.price is not None
    return c.price * np.exp(-deterioration_rate(instance, i) * rhythm(instance, i).finish_times(units))


def unit_gains(instance: Instance, i: int, units: int) -> Floats:
    """What each unit earns above salvaging it, after its unit cost and before any setup cost."""
    return unit_revenues(instance, i, units) - (instance.classes[i].unit_cost + salvage_value(instance, i))


def class_table(instance: Instance, i: int) -> ProfitTable:
    c, allowed = instance.classes[i], domain(instance, i)
    units = allowed.most
    profit = np.zeros(units + 1)
    np.cumsum(unit_gains(instance, i, units), out=profit[1:])
    profit[1:] -= c.setup_cost
    profit += salvage_value(instance, i) * instance.available[i] + (c.revenue_table[0] if c.revenue_table else 0.0)
    k = allowed.values()
    return ProfitTable(k, profit if len(k) == len(profit) else profit[k], allowed.lot)


def class_tables(instance: Instance) -> list[ProfitTable]:
    return [class_table(instance, i) for i in range(len(instance.classes))]


def profit_table(instance: Instance, name: str) -> ProfitTable:
    """The table of the class with this name."""
    names = [c.name for c in instance.classes]
    if name not in names:
        raise InstanceError(f"unknown class {name!r}; {suggestion(str(name), names)}")
    if instance.stations:
        raise InstanceError("with stations, a class's profit depends on the other classes, so it has no table")
    return class_table(instance, names.index(name))
