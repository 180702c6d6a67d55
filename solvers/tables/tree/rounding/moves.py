"""The smallest changes to a plan: one class steps up, or down, or takes a step's returns from another of its family."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....formulation.arrays import Flags, Floats, Ints
from ..entries import Entries

_NO_CLASS = -1
"""Arrays by class have one more entry for it, which changes nothing."""

_Pairs = tuple[Ints, Ints]
"""For each move, the class that steps up and the class that steps down."""


@dataclass(frozen=True)
class Moves:
    """Arrays with an entry for each move. The last one changes nothing."""

    up: Ints
    down: Ints
    gains: Floats
    uses: Floats
    groups: Ints
    """Two moves of one group, which is a family or a lone class, may not be made together."""

    def make(self, move: int, positions: Ints) -> None:
        for i, direction in ((self.up[move], 1), (self.down[move], -1)):
            if i != _NO_CLASS:
                positions[i] += direction


@dataclass(frozen=True)
class _Steps:
    """Of every class to its neighbouring entry in one direction."""

    possible: Flags
    gains: Floats
    units: Ints
    openings: Ints
    priced_gains: Floats
    """After paying for the shared limits."""


class Neighbours:
    """The moves from one plan. None takes a return that is not there."""

    def __init__(self, entries: Entries, positions: Ints, y: Floats) -> None:
        self._limits = entries.rows.limits
        self._families = families = entries.rows.families
        self._ups = _steps(entries, positions, y, direction=1)
        self._downs = _steps(entries, positions, y, direction=-1)
        self._returns_left = families.spread(families.left_by(entries.k[positions]), outside=np.inf)
        groups = np.where(families.has_class, families.of_class, len(families) + np.arange(len(positions)))
        self._groups = np.append(groups, _NO_CLASS)

        rising = np.flatnonzero(self._ups.possible & (self._ups.units[:-1] <= self._returns_left))
        falling = np.flatnonzero(self._downs.possible)
        self.rises: _Pairs = (rising, np.full_like(rising, _NO_CLASS))
        self.falls: _Pairs = (np.full_like(falling, _NO_CLASS), falling)
        self.switches = self._switches()

    def cheapest(self, count: int, *kinds: _Pairs) -> Moves:
        """So many moves of these kinds: those that lose least at the LP's prices."""
        up, down = (np.concatenate(classes) for classes in zip(*kinds, strict=True))
        priced_gains = self._ups.priced_gains[up] + self._downs.priced_gains[down]
        best = np.argsort(-priced_gains, kind="stable")[:count]
        up = np.append(up[best], _NO_CLASS)
        down = np.append(down[best], _NO_CLASS)
        return Moves(
            up=up,
            down=down,
            gains=self._ups.gains[up] + self._downs.gains[down],
            uses=self._uses(self._ups, up) + self._uses(self._downs, down),
            groups=self._groups[np.maximum(up, down)],
        )

    def _switches(self) -> _Pairs:
        """Each class that can step up, with the one of its family that loses least by making way."""
        families = self._families
        giving = np.flatnonzero(self._downs.possible & families.has_class)
        giving = giving[np.argsort(-self._downs.priced_gains[giving], kind="stable")]
        own_families, best = np.unique(families.of_class[giving], return_index=True)
        makes_way = np.full(len(families), _NO_CLASS)
        makes_way[own_families] = giving[best]

        up = np.flatnonzero(self._ups.possible & families.has_class)
        down = makes_way[families.of_class[up]]
        has_returns = self._ups.units[up] + self._downs.units[down] <= self._returns_left[up]
        is_switch = (down != _NO_CLASS) & (down != up) & has_returns
        return up[is_switch], down[is_switch]

    def _uses(self, steps: _Steps, classes: Ints) -> Floats:
        return self._limits.step_uses(classes, steps.units[classes], steps.openings[classes])


def _steps(entries: Entries, positions: Ints, y: Floats, direction: int) -> _Steps:
    rows = entries.rows
    possible = positions != (entries.whole.high if direction > 0 else entries.whole.low)
    after = positions + direction * possible
    gains = entries.profit[after] - entries.profit[positions]
    units = entries.k[after] - entries.k[positions]
    openings = np.sign(entries.k[after]) - np.sign(entries.k[positions])
    priced_gains = gains - (rows.limits.per_unit @ rows.of_limits(y)) * units - rows.opening_prices(y) * openings
    return _Steps(possible, *(np.append(own, 0) for own in (gains, units, openings, priced_gains)))
