"""The greedy on each table's upper concave envelope, where the paper's greedy reads the table itself.

A *bridge* of the envelope spans the entries that lie below it, such as those that have not yet repaid a setup. Each
step on a bridge is credited with its share of what the whole bridge gains. So no step is better than the one before,
and the first that does not pay marks the table's best entry, whatever its shape.

A shared limit can stop a class on a bridge, where it earns less than it was credited with. Its table is then cut at
that entry, which gives it a lower envelope, and the walk starts again. The best plan of all walks is kept.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from ...formulation.arrays import Floats, Ints
from ...formulation.envelope import envelope_positions
from ...formulation.families import Families
from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable
from ..backends.budget import Budget, OutOfTimeError
from ..limit_arrays import LimitArrays
from .linked import linked_greedy

_MOST_WALKS = 10
"""Each walk may cut as little as one entry off one table, so they could go on for long."""


def hull_greedy(
    tables: Sequence[ProfitTable], gains: Sequence[Floats], limits: Sequence[Limit], families: Families, budget: Budget
) -> list[int] | None:
    """`gains[i][j]` is earned by the step from entry j of table i. None if the heuristic cannot meet a rule."""
    if not all(len(table) for table in tables):
        return None
    if not limits and not families:
        # The walk would end at each envelope's peak. Going straight there spares it the rounding of a slope.
        return [int(table.k[table.profit.argmax()]) for table in tables]
    arrays = LimitArrays(limits, len(tables))

    def profit(k: list[int]) -> float:
        in_tables = sum(table.profit[table.k.searchsorted(units)] for table, units in zip(tables, k, strict=True))
        return float(in_tables - arrays.overtime_paid(arrays.used(np.array(k))))

    walks = _walks(tables, gains, limits, families, budget)
    best = next(walks, None)
    if best is None:
        return None
    with contextlib.suppress(OutOfTimeError):  # the later walks only improve on the first
        for k in walks:
            best = max(best, k, key=profit)
    return best


def _walks(
    tables: Sequence[ProfitTable], gains: Sequence[Floats], limits: Sequence[Limit], families: Families, budget: Budget
) -> Iterator[list[int]]:
    """The plan of each walk, until one leaves no class on a bridge."""
    envelopes = []
    for table, own_gains in zip(tables, gains, strict=True):
        budget.check_with_grace()
        envelopes.append(_Envelope(table, own_gains))

    for _ in range(_MOST_WALKS):
        cut_tables = [envelope.table for envelope in envelopes]
        credited = [envelope.credited_gains for envelope in envelopes]
        k = linked_greedy(cut_tables, credited, limits, families, budget, spreads_openings=True)
        if k is None:
            return
        yield k
        on_bridges = [i for i, envelope in enumerate(envelopes) if envelope.bridges(k[i])]
        if not on_bridges:
            return
        for i in on_bridges:
            envelopes[i] = envelopes[i].cut_at(k[i])


class _Envelope:
    def __init__(self, table: ProfitTable, gains: Floats) -> None:
        self.table = table
        self._gains = gains
        self._positions = envelope_positions(table)
        self.credited_gains = _shared_out(gains, table.k, self._positions)

    def bridges(self, k: int) -> bool:
        """Whether it passes above the entry of this k."""
        return k not in self.table.k[self._positions]

    def cut_at(self, k: int) -> _Envelope:
        """Without the entries above k, for which there was no room; or those below, if a minimum drove it there."""
        j = int(self.table.k.searchsorted(k))
        is_past_its_best = j > self.table.profit.argmax()
        if is_past_its_best:
            return _Envelope(self.table[j:], self._gains[j:])
        return _Envelope(self.table[: j + 1], self._gains[:j])


def _shared_out(gains: Floats, k: Ints, positions: Ints) -> Floats:
    """What the steps between each two of the `positions` gain together, shared among them by their units."""
    steps_between = np.diff(positions)
    gain_between = np.repeat(np.add.reduceat(gains, positions[:-1]), steps_between)
    units_between = np.repeat(np.diff(k[positions]), steps_between)
    shares: Floats = gain_between * (np.diff(k) / units_between)
    return shares
