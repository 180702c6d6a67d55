"""Local search: improve a rounded plan by exchanging single steps between classes, for as long as that helps."""

from __future__ import annotations

import numpy as np

from .....formulation.arrays import Floats, Ints
from ....limit_arrays import LimitArrays
from ..entries import Entries
from .moves import Moves, Neighbours

_MOVES = 40
"""How many steps up, and how many down, are tried in pairs. A switch between two routes counts as either."""

_MOST_EXCHANGES = 200


def improved_locally(entries: Entries, start: Ints, y: Floats) -> Ints:
    """Positions no worse than `start`. They may still break a limit."""
    limits = entries.rows.limits
    positions = start.copy()
    for _ in range(_MOST_EXCHANGES):
        neighbours = Neighbours(entries, positions, y)
        ups = neighbours.cheapest(_MOVES, neighbours.rises, neighbours.switches)
        downs = neighbours.cheapest(_MOVES, neighbours.falls, neighbours.switches)
        exchange = _best_exchange(limits, limits.used(entries.k[positions]), ups, downs)
        if exchange is None:
            break
        ups.make(exchange[0], positions)
        downs.make(exchange[1], positions)
    return positions


def _best_exchange(limits: LimitArrays, used: Floats, ups: Moves, downs: Moves) -> tuple[int, int] | None:
    """One move of each list. Breaking the limits less comes first, and profit second."""
    near = used + ups.uses.max(axis=0) + downs.uses.max(axis=0) > limits.amount
    # A row for each step up, a column for each step down, and a layer for each limit that they could reach.
    after = (used + ups.uses)[:, None, near] + downs.uses[None, :, near]
    step_sizes = np.abs(ups.uses).max(axis=0) + np.abs(downs.uses).max(axis=0) + 1e-300
    breach = np.maximum(after - limits.ceiling[near], 0) @ (1 / step_sizes[near])
    gains = ups.gains[:, None] + downs.gains
    if limits.overtime_cost.any():
        gains -= np.maximum(after - limits.amount[near], 0) @ limits.overtime_cost[near]

    same_group = ups.groups[:, None] == downs.groups
    same_group[-1, -1] = False
    breach[same_group] = np.inf
    standing_still = gains[-1, -1]
    gains[breach > breach.min()] = -np.inf
    up, down = np.unravel_index(gains.argmax(), gains.shape)
    if breach[up, down] == breach[-1, -1] and gains[up, down] <= standing_still:
        return None
    return int(up), int(down)
