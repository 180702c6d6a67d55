"""Where to split a box: between two runs of the class whose LP solution is expected to lose most on both sides."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Floats, Ints
from .entries import Box, Entries
from .relaxation import Relaxed

_DOWN, _UP = 0, 1


@dataclass(frozen=True)
class Side:
    """One half of a split."""

    owner: int
    """The class that was split."""
    direction: int
    size: float
    """The profit that the LP's solution has to shift to get here."""


class Branching:
    """It learns *pseudo-costs*: how much bound each class's splits have cost, for their size."""

    def __init__(self, entries: Entries) -> None:
        self._entries = entries
        self._twins = _twins(entries)
        self._cost_sums = np.zeros((len(entries.tables), 2))
        self._counts = np.zeros((len(entries.tables), 2))

    def learn(self, side: Side, lost_bound: float) -> None:
        self._cost_sums[side.owner, side.direction] += lost_bound / side.size
        self._counts[side.owner, side.direction] += 1

    def halves(self, box: Box, relaxed: Relaxed) -> list[tuple[Box, Side]]:
        """The half nearer to the LP's solution comes first. There are none if that keeps each class within one run."""
        entries = self._entries
        owners = relaxed.owners
        jumps = relaxed.jumps
        if not len(jumps):
            return []

        lower = relaxed.positions[jumps]
        upper = relaxed.positions[jumps + 1]
        up_shares = relaxed.weights[jumps + 1] / (relaxed.weights[jumps] + relaxed.weights[jumps + 1])
        steps = np.abs(entries.profit[upper] - entries.profit[lower])
        steps = steps + 1e-3 * steps.max() if steps.any() else steps + 1  # a level step still moves resources
        sizes = np.column_stack([steps * up_shares, steps * (1 - up_shares)])
        best = int((self._costs(owners[jumps]) * sizes).prod(axis=1).argmax())

        i = int(owners[jumps[best]])
        middle = lower[best] + int(up_shares[best] * (upper[best] - lower[best] - 1))
        run_above = min(entries.run_at(middle) + 1, relaxed.runs[jumps[best] + 1])
        down_box, up_box = self._split(box, relaxed, i, int(entries.run_first[run_above]))
        down = (down_box, Side(i, _DOWN, float(sizes[best, _DOWN])))
        up = (up_box, Side(i, _UP, float(sizes[best, _UP])))
        return [up, down] if up_shares[best] > 0.5 else [down, up]

    def _costs(self, classes: Ints) -> Floats:
        """A class that was seldom split is taken to be like the others."""
        usual = (self._cost_sums.sum(axis=0) + 1e-9) / (self._counts.sum(axis=0) + 1e-9)
        costs: Floats = (self._cost_sums[classes] + 0.1 * usual) / (self._counts[classes] + 0.1)
        return costs

    def _split(self, box: Box, relaxed: Relaxed, i: int, first_above: int) -> tuple[Box, Box]:
        """Twins can swap quantities, so only plans in which theirs never rise need a look. A split then counts them."""
        twins = self._twins.get(i, np.array([i]))
        splits = self._entries.first[twins] + (first_above - self._entries.first[i])
        undecided = (box.low[twins] < splits) & (splits <= box.high[twins])
        twins = twins[undecided]
        splits = splits[undecided]

        weight_before = np.append(0, relaxed.weights.cumsum())
        class_ends = relaxed.owners.searchsorted(twins, side="right")
        weights_above = weight_before[class_ends] - weight_before[relaxed.positions.searchsorted(splits)]
        count = min(int(weights_above.sum() + 1e-6), len(twins) - 1)

        # Either at most `count` of them lie above the split, or more do.
        high = box.high.copy()
        high[twins[count:]] = splits[count:] - 1
        low = box.low.copy()
        low[twins[: count + 1]] = splits[: count + 1]
        return Box(box.low, high), Box(low, box.high)


def _twins(entries: Entries) -> dict[int, Ints]:
    """For each class that has several runs: all the classes with the same table, uses and family."""
    limits = entries.rows.limits
    alike = defaultdict(list)
    for i in np.flatnonzero(entries.run_at(entries.whole.low) != entries.run_at(entries.whole.high)).tolist():
        table = entries.tables[i]
        uses = (limits.per_unit[i].tobytes(), limits.per_open[i].tobytes())
        alike[len(table), table.profit[-1], entries.rows.families.of_class[i], uses].append(i)

    twins: dict[int, Ints] = {}
    for first, *others in alike.values():
        table = entries.tables[first]
        group = [first]
        for i in others:
            if np.array_equal(entries.tables[i].k, table.k) and np.array_equal(entries.tables[i].profit, table.profit):
                group.append(i)
        twins |= dict.fromkeys(group, np.array(group))
    return twins
