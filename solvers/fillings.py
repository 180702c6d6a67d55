"""The best ways to fill one window with whole units, when each unit of a class is charged a price.

A window rarely ends on a whole unit, and the time left over is what the LP relaxation cannot see. This is a
knapsack, searched class by class. A partial filling is dropped once even a perfect use of its remaining time
could not bring it near the best.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..formulation.stations import Window, g
from ..formulation.timing import Floats, Ints

_WORK = 200_000
"""The most partial fillings made in one step. What has to be dropped for it raises the bound instead."""


@dataclass(frozen=True)
class Fillings:
    x: Ints
    """One filling in each row, the best first."""
    bound: float
    """No filling has a larger revenue less prices."""


def best_fillings(window: Window, prices: Floats, count: int = 1, within: float = 0.0) -> Fillings:
    """Up to `count` fillings, none more than `within` below the best. `prices` covers all classes."""
    beta, price = window.beta, prices[window.classes]
    grid = np.linspace(0, window.length, 33)
    flow = window.rho[:, None] * np.exp(-beta * grid) - (price * window.rates)[:, None]
    # top[a]: the best flow of money among classes a and later. It is convex and falls, so both the trapezoid rule and
    # interpolation overestimate its integral `rest`, as a bound needs.
    top = np.maximum.accumulate(np.vstack([flow, np.zeros(len(grid))])[::-1])[::-1]
    pieces = (top[:, 1:] + top[:, :-1]) / 2 * grid[1]
    rest = np.hstack([np.cumsum(pieces[:, ::-1], axis=1)[:, ::-1], np.zeros((len(top), 1))])

    best = max(float((window.rho * g(beta, window.most / window.rates) - price * window.most).max()), 0.0)
    rounding = 1e-12 * float(window.rho[0] * window.length + np.abs(price) @ window.most)
    work, value, x, dropped = np.zeros(1), np.zeros(1), np.zeros((1, 0), dtype=np.int64), -np.inf
    for a, rate in enumerate(window.rates.tolist()):
        hope = value + np.interp(work, grid, rest[a])
        # Each unit of this class loses at least `least_loss` against the best flow, which limits how many can help.
        least_loss = float((top[a, 1:] - flow[a, :-1]).min()) / rate
        room = float(hope.max()) - best + within + rounding
        most = int(min(window.most[a], room / least_loss) if least_loss > 0 else window.most[a])
        if len(work) > (keep := max(_WORK // (most + 1), 1)):
            order = np.argsort(-hope)
            dropped = max(dropped, hope[order[keep]])
            work, value, x = work[order[:keep]], value[order[:keep]], x[order[:keep]]
        units = np.arange(most + 1)
        ends = work[:, None] + units / rate
        earned = (
            value[:, None] + window.rho[a] * np.outer(np.exp(-beta * work), g(beta, units / rate)) - price[a] * units
        )
        earned[ends > window.length * (1 + 1e-13)] = -np.inf
        best = max(best, float(earned.max()))
        alive = earned + np.interp(ends, grid, rest[a + 1]) >= best - within - rounding
        alive.flat[earned.argmax()] = True
        row, column = np.nonzero(alive)
        work, value, x = ends[row, column], earned[row, column], np.column_stack([x[row], column])
    return Fillings(x[np.argsort(-value, kind="stable")[:count]], max(best, float(dropped)) + rounding)
