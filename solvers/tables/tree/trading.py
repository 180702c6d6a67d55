"""Improve a rounded plan by trading single steps between classes, for as long as that helps."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....formulation.arrays import Flags, Floats, Ints
from ....formulation.families import Families
from ...limit_arrays import LimitArrays
from .entries import Entries

_MOVES = 40
"""How many moves of each direction are tried in pairs: those that lose least at the LP's prices."""

_MOST_TRADES = 200

_NO_CLASS = -1
"""Arrays by class have one more entry for it, which changes nothing."""


@dataclass(frozen=True)
class _Steps:
    """Of every class to its neighbouring entry in one direction."""

    possible: Flags
    gains: Floats
    units: Ints
    openings: Ints
    priced_gains: Floats
    """After paying for the shared limits."""


@dataclass(frozen=True)
class _Moves:
    """Each steps one class up, or one down, or does both within a family. The last one changes nothing."""

    up: Ints
    down: Ints
    gains: Floats
    uses: Floats
    groups: Ints
    """Moves of one group, which is a family or a lone class, may not be made together."""


def traded(entries: Entries, start: Ints, y: Floats) -> Ints:
    """Positions no worse than `start`. They may still break a limit. No step takes a return that is not there."""
    limits = entries.rows.limits
    positions = start.copy()
    for _ in range(_MOST_TRADES):
        firsts, seconds = _cheapest_moves(entries, positions, y)
        trade = _best_trade(limits, limits.used(entries.k[positions]), firsts, seconds)
        if trade is None:
            break
        for moves, chosen in zip((firsts, seconds), trade, strict=True):
            for i, direction in ((moves.up[chosen], 1), (moves.down[chosen], -1)):
                if i != _NO_CLASS:
                    positions[i] += direction
    return positions


def _steps(entries: Entries, positions: Ints, y: Floats, direction: int) -> _Steps:
    rows = entries.rows
    possible = positions != (entries.whole.high if direction > 0 else entries.whole.low)
    after = positions + direction * possible
    gains = entries.profit[after] - entries.profit[positions]
    units = entries.k[after] - entries.k[positions]
    openings = np.sign(entries.k[after]) - np.sign(entries.k[positions])
    priced_gains = gains - (rows.limits.per_unit @ rows.of_limits(y)) * units - rows.opening_prices(y) * openings
    return _Steps(possible, *(np.append(own, 0) for own in (gains, units, openings, priced_gains)))


def _cheapest_moves(entries: Entries, positions: Ints, y: Floats) -> tuple[_Moves, _Moves]:
    """Steps up, and steps down. A switch from one route to another is among both."""
    limits = entries.rows.limits
    families = entries.rows.families
    ups = _steps(entries, positions, y, direction=1)
    downs = _steps(entries, positions, y, direction=-1)
    left = families.spread(families.left_by(entries.k[positions]), outside=np.inf)
    groups = np.where(families.has_class, families.of_class, len(families) + np.arange(len(positions)))
    switch_up, switch_down = _switches(families, ups, downs, left)

    def cheapest(up: Ints, down: Ints) -> _Moves:
        up = np.append(up, switch_up)
        down = np.append(down, switch_down)
        best = np.argsort(-(ups.priced_gains[up] + downs.priced_gains[down]), kind="stable")[:_MOVES]
        up = np.append(up[best], _NO_CLASS)
        down = np.append(down[best], _NO_CLASS)
        uses = _uses(limits, ups, up) + _uses(limits, downs, down)
        return _Moves(up, down, ups.gains[up] + downs.gains[down], uses, np.append(groups, -1)[np.maximum(up, down)])

    rising = np.flatnonzero(ups.possible & (ups.units[:-1] <= left))
    falling = np.flatnonzero(downs.possible)
    return cheapest(rising, np.full_like(rising, _NO_CLASS)), cheapest(np.full_like(falling, _NO_CLASS), falling)


def _switches(families: Families, ups: _Steps, downs: _Steps, left: Floats) -> tuple[Ints, Ints]:
    """The classes that step up, each with the class of its family that loses least by making way."""
    yielding = np.flatnonzero(downs.possible & families.has_class)
    yielding = yielding[np.argsort(-downs.priced_gains[yielding], kind="stable")]
    own_families, best = np.unique(families.of_class[yielding], return_index=True)
    makes_way = np.full(len(families) + 1, _NO_CLASS)
    makes_way[own_families] = yielding[best]

    up = np.flatnonzero(ups.possible & families.has_class)
    down = makes_way[families.of_class[up]]
    fits = (down != _NO_CLASS) & (down != up) & (ups.units[up] + downs.units[down] <= left[up])
    return up[fits], down[fits]


def _uses(limits: LimitArrays, steps: _Steps, classes: Ints) -> Floats:
    for_units = limits.per_unit[classes] * steps.units[classes, None]
    uses: Floats = for_units + limits.per_open[classes] * steps.openings[classes, None]
    return uses


def _best_trade(limits: LimitArrays, used: Floats, firsts: _Moves, seconds: _Moves) -> tuple[int, int] | None:
    """One move of each list. Breaking the limits less comes first, and profit second."""
    near = used + firsts.uses.max(axis=0) + seconds.uses.max(axis=0) > limits.amount
    # A row for each first move, a column for each second, and a layer for each limit that they could reach.
    after = (used + firsts.uses)[:, None, near] + seconds.uses[None, :, near]
    step_sizes = np.abs(firsts.uses).max(axis=0) + np.abs(seconds.uses).max(axis=0) + 1e-300
    breach = np.maximum(after - limits.ceiling[near], 0) @ (1 / step_sizes[near])
    gains = firsts.gains[:, None] + seconds.gains
    if limits.overtime_cost.any():
        gains -= np.maximum(after - limits.amount[near], 0) @ limits.overtime_cost[near]

    same_group = firsts.groups[:, None] == seconds.groups
    same_group[-1, -1] = False
    breach[same_group] = np.inf
    standing_still = gains[-1, -1]
    gains[breach > breach.min()] = -np.inf
    first, second = np.unravel_index(gains.argmax(), gains.shape)
    if breach[first, second] == breach[-1, -1] and gains[first, second] <= standing_still:
        return None
    return int(first), int(second)
