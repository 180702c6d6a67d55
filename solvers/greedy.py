"""The paper's greedy (section 3.4): admit one more unit while it earns strictly more than its salvage.

A step is a move to the class's next allowed quantity, so the first step bears the setup cost and any minimum batch.
Where classes are linked, steps are taken in order of gain for their use of scarce resources, while they fit. If a
minimum is then unmet, the steps that lose least for what they add to it follow.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..formulation.limits import shared_limits
from ..formulation.scaling import scaled_limits
from ..formulation.tables import ProfitTable, unit_gains
from ..formulation.timing import Floats, Ints
from ..instances import Instance

_CHUNK = 4096


def greedy_is_exact(instance: Instance, tables: Sequence[ProfitTable]) -> bool:
    """Nothing links the classes, and in each table no step gains more per unit than the one before."""

    def concave(table: ProfitTable) -> bool:
        if len(table) < 3 or not table.concave_when_open:
            return len(table) < 3
        first, second = np.diff(table.profit[:3]) / np.diff(table.k[:3])
        return bool(second <= first + 4e-15 * np.abs(table.profit[:3]).max())

    return not instance.stations and not shared_limits(instance) and all(map(concave, tables))


def greedy_quantities(instance: Instance, tables: Sequence[ProfitTable]) -> list[int] | None:
    """None if the greedy cannot meet a rule."""
    if not all(len(table) for table in tables):
        return None
    gains = [_step_gains(instance, i, table) for i, table in enumerate(tables)]
    paying = np.array([np.append(gain > 0, False).argmin() for gain in gains])
    walk = _Walk(instance, tables, gains)
    if not walk.limits:
        return [int(k) for k in walk.quantities(paying)]

    wanted = walk.quantities(paying)
    scarce = [x.at_most and x.used(wanted) > x.amount for x in walk.limits]
    walk.climb(paying, np.where(scarce, 1 / np.maximum(walk.amount, 1e-9), 0.0))
    for r in np.flatnonzero(~walk.at_most).tolist():
        if walk.used[r] < walk.amount[r]:
            helps = np.where(walk.per_unit[r] > 0, [len(gain) for gain in gains], walk.per_open[r] > 0)
            walk.climb(np.minimum(helps, [len(gain) for gain in gains]), np.eye(len(walk.limits))[r], until=r)
    met = np.where(walk.at_most, walk.used <= walk.ceiling, walk.used >= walk.amount)
    return walk.quantities(walk.position).tolist() if met.all() else None


def _step_gains(instance: Instance, i: int, table: ProfitTable) -> Floats:
    """From the units' own values where there are any: a sum in the millions would round away a tiny gain."""
    if instance.stations or len(table) == 1:
        return np.diff(table.profit)
    gains = np.add.reduceat(unit_gains(instance, i, int(table.k[-1])), table.k[:-1])
    gains[0] -= instance.classes[i].setup_cost * (table.k[0] == 0)
    return gains


class _Walk:
    """Every class's position in its table, and what the classes use together."""

    def __init__(self, instance: Instance, tables: Sequence[ProfitTable], gains: Sequence[Floats]) -> None:
        self.tables, self.gains, self.limits = tables, gains, scaled_limits(instance)
        self.position = np.zeros(len(tables), dtype=np.int64)
        self.per_unit, self.per_open = (
            np.array([getattr(x, key) for x in self.limits]) for key in ("per_unit", "per_open")
        )
        self.amount, self.cost = (
            np.array([x.amount for x in self.limits]),
            np.array([x.overtime_cost for x in self.limits]),
        )
        self.at_most = np.array([x.at_most for x in self.limits], dtype=bool)
        self.ceiling = np.where(self.at_most, self.amount + [x.overtime_limit for x in self.limits], np.inf)
        least = self.quantities(self.position)
        self.used = np.array([x.used(least) for x in self.limits])

    def quantities(self, position: Ints) -> Ints:
        return np.array([table.k[j] for table, j in zip(self.tables, position, strict=True)])

    def climb(self, ends: Ints, weights: Floats, until: int | None = None) -> None:
        """Take steps up to `ends` in order of gain per weighted use. `until` is a minimum to stop at, at any loss."""
        unit_weight, open_weight, columns = weights @ self.per_unit, weights @ self.per_open, []
        for i, (table, start, end) in enumerate(zip(self.tables, self.position, ends, strict=True)):
            k = table.k[start : max(start, end) + 1]
            size, opens, gain = np.diff(k), k[:-1] == 0, self.gains[i][start:end]
            score = gain / np.maximum(unit_weight[i] * size + open_weight[i] * opens, 1e-100)
            columns.append((np.full(len(gain), i), size, opens, gain, np.minimum.accumulate(score)))
        owner, size, opens, gain, score = (np.concatenate(column) for column in zip(*columns, strict=True))
        order = np.argsort(-score, kind="stable")
        blocked = np.zeros(len(self.tables), dtype=bool)
        for at in range(0, len(order), _CHUNK):
            steps = order[at : at + _CHUNK]
            while len(steps := steps[~blocked[owner[steps]]]):
                use = self.per_unit[:, owner[steps]] * size[steps] + self.per_open[:, owner[steps]] * opens[steps]
                totals = self.used[:, None] + np.cumsum(np.insert(use, 0, 0, axis=1), axis=1)
                fits = (totals[:, 1:] <= self.ceiling[:, None]).all(axis=0)
                if until is None:
                    fits &= gain[steps] > np.diff(self.cost @ np.maximum(totals - self.amount[:, None], 0))
                else:
                    fits &= totals[until, :-1] < self.amount[until]
                taken = int(np.append(fits, False).argmin())
                np.add.at(self.position, owner[steps[:taken]], 1)
                self.used = totals[:, taken]
                if until is not None and self.used[until] >= self.amount[until]:
                    return
                blocked[owner[steps[taken : taken + 1]]] = True
                steps = steps[taken:]
