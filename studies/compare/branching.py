"""One table under one encoding: the most profit that its LP relaxation allows at each k, before and after a branch.

The LP is solved at the k where the table lies farthest below its hull. Of the encoding's variables that are fractional
there, the branch takes the one that leaves least room above the table. So each encoding gets its best branch.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.choice import profit_table
from ...formulation.encodings import Encoding
from ...formulation.envelope import envelope_at
from ...formulation.profit_table import ProfitTable
from ...instances import Instance
from ...instances.errors import ContentError
from ...instances.values.numbers import divide_up
from ...solvers.backends.highs.worker import own_scheduler
from .relaxed_table import Bound, RelaxedTable

_MOST_ENTRIES = 200
"""More could not be told apart in a picture."""
_POINTS_BETWEEN = 100
"""A relaxation may bend between two entries, so it is also solved at so many k."""
_SAMPLES = 16
"""Branches are ranked at about so many entries."""


@dataclass(frozen=True)
class Side:
    condition: str
    """Like 'y[2] ≤ 0'."""
    profits: Floats
    """At each k of its `Branching`; NaN where it allows none."""


@dataclass(frozen=True)
class Branching:
    k: Floats
    relaxed: Floats
    sides: tuple[Side, ...]
    """Down and up; or none, where the LP's solution is whole."""


def class_to_draw(instance: Instance, name: str | None) -> str:
    """The one named; or else the one whose table lies farthest below its hull, and of equals the longest."""
    names = [c.name for c in instance.classes] if name is None else [name]
    tables = {own: profit_table(instance, own) for own in names}
    drawable = {own: thinned(table) for own, table in tables.items() if len(table) > 1}
    if not drawable:
        which = "every class" if name is None else f"class {name}"
        raise ContentError(f"the rules leave {which} no choice of quantity, so there is no table to plot; loosen them")
    return max(drawable, key=lambda own: (_depths(drawable[own]).max(), len(drawable[own])))


def thinned(table: ProfitTable) -> ProfitTable:
    """A long table as it would be with larger lots. It is then concave where it was, and has no new gap."""
    lot = table.lot * divide_up(len(table), _MOST_ENTRIES)
    kept = table.k % lot == 0
    return ProfitTable(table.k[kept], table.profit[kept], lot)


def _depths(table: ProfitTable) -> Floats:
    """How far each entry lies below the table's hull."""
    below = envelope_at(table, table.k) - table.profit
    return np.where(below > 1e-9 * np.abs(table.profit).max(), below, 0.0)


def worst_k(table: ProfitTable) -> float:
    """Where the hull is most wrong. That of a concave table is wrong only between its entries."""
    below = _depths(table)
    if below.any():
        return float(table.k[below.argmax()])
    middle = (len(table) - 1) // 2
    return float(table.k[middle : middle + 2].mean())


def one_branch(table: ProfitTable, encoding: Encoding) -> Branching:
    k = np.union1d(table.k, np.linspace(table.k[0], table.k[-1], _POINTS_BETWEEN))
    with own_scheduler():
        lp = RelaxedTable(table, encoding)
        sides = [Side(lp.words(bound), lp.profits(k, bound)) for bound in _best_branch(lp, table)]
        return Branching(k, lp.profits(k), tuple(sides))


def _best_branch(lp: RelaxedTable, table: ProfitTable) -> list[Bound]:
    fractional = lp.fractional_at(worst_k(table))
    samples = table.k[:: divide_up(len(table), _SAMPLES)].astype(float)
    span = float(np.ptp(table.profit)) or 1.0

    def sides(column: int) -> list[Bound]:
        below = math.floor(fractional[column])
        return [Bound(column, below, is_upper=True), Bound(column, below + 1, is_upper=False)]

    def what_is_left(column: int) -> tuple[float, float]:
        """Of equal branches, the best is on the variable that is nearest to a half."""
        down, up = (lp.profits(samples, bound) for bound in sides(column))
        room = float(np.fmax(down, up).sum()) / span  # every entry lies on one side, so none is NaN in both
        return round(room, 6), abs(fractional[column] % 1 - 0.5)

    # Every encoding has k and open, so a branch on those says least about it.
    of_encoding = [column for column in fractional if lp.names[column] not in ("k", "open")]
    opening = [column for column in fractional if lp.names[column] == "open"]
    candidates = of_encoding or opening or list(fractional)
    return sides(min(candidates, key=what_is_left)) if candidates else []
