"""One period's windows made whole without a solver: a beam takes a nearby filling for one window after another.

What the windows share in the period is a *row*: each limit that reaches into it, and the stock of each class.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .....formulation.arrays import Floats, Ints
from .....formulation.limits import Limit
from .....instances.routes import by_source, source_numbers
from .....instances.values.numbers import ROUNDING
from ....backends.budget import Budget
from ....limit_arrays import LimitArrays
from ...columns.nearby import nearby_fillings
from .master import CalendarMaster, CalendarSolution

_BEAM = 30
_FILLINGS = 200
"""Of each window."""
_STRAYING = 1e-2
"""Of a window from the LP's filling. A unit that is left out now may find no room later."""
_WEIGHT_OF_A_MISS = 0.2
"""The later windows may yet make up for it."""


@dataclass(frozen=True)
class _Choice:
    """One window's fillings to choose from. Uses have a column for each row of the period."""

    values: Floats
    uses: Floats
    mean_uses: Floats
    """Of the LP's filling."""


def rounded_period(master: CalendarMaster, solution: CalendarSolution, x: Floats, windows: Ints) -> Ints | None:
    """Fillings for the windows of one period. None if none were found that meet its rows.

    `x` has the earlier windows' fillings, and the LP's for the rest.
    """
    board = master.board
    instance = board.problem.search.instance
    sources = np.array(source_numbers(instance))
    t = int(board.period_of[windows[0]])
    made_before = board.made(x[: windows[0]]).sum(axis=1).round()
    stock = board.period_rules.arrivals[:, : t + 1].sum(axis=1) - by_source(instance, made_before)
    room = np.minimum(stock[sources], master.most_units - made_before).clip(0).astype(np.int64)

    nearby = {}
    most_drawn = np.zeros(len(stock))
    for v in board.problem.search.budget.paced(windows.tolist()):
        classes = board.arrays.classes[v]
        most = np.minimum(board.arrays.most[v], room[classes])
        nearby[v] = own = nearby_fillings(board.arrays, v, x[v], solution.place_prices[v], most, _STRAYING)
        np.add.at(most_drawn, sources[classes[own.places]], own.x[:_FILLINGS].max(axis=0))

    scarce = np.flatnonzero(most_drawn > stock)  # no other stock needs a row
    limits, prices, loads = _limits_left(master, solution, x, windows)
    rows = _Rows(limits, prices, stock[scarce])
    choices = []
    for v, own in nearby.items():
        classes = board.arrays.classes[v, own.places]
        unit_uses = np.hstack([loads[v - windows[0], own.places], sources[classes, None] == scarce])
        choices.append(_Choice(own.values[:_FILLINGS], own.x[:_FILLINGS] @ unit_uses, x[v, own.places] @ unit_uses))

    taken = _best_combination(rows, choices, board.problem.search.budget)
    if taken is None:
        return None
    return np.array([own.filling(row, x.shape[1]) for own, row in zip(nearby.values(), taken, strict=True)])


def _limits_left(
    master: CalendarMaster, solution: CalendarSolution, x: Floats, windows: Ints
) -> tuple[LimitArrays, Floats, Floats]:
    """What earlier periods leave of the limits that these windows can break; their prices; and their uses by place.

    Where later periods share a limit, what is not used now is not lost, so it has no price here.
    """
    linking = master.linking
    first, stop = windows[0] * x.shape[1], (windows[-1] + 1) * x.shape[1]
    entries = linking.loads.of_places(np.arange(first, stop))
    is_decided_here = linking.loads.last_helping_place < stop
    rows = [row for row in np.unique(entries.rows).tolist() if row in linking.on_places_alone and is_decided_here[row]]
    ends_here = linking.loads.last_place[rows] < stop
    used = linking.loads.used_by(x[: windows[0]])

    limits = []
    for row, ends in zip(rows, ends_here.tolist(), strict=True):
        whole = linking.on_places_alone[row]
        left = whole.sign * whole.amount - used[row]
        limits.append(Limit(np.zeros(0), np.zeros(0), left, True, whole.overtime_limit, whole.overtime_cost * ends))

    uses = np.zeros((stop - first, len(rows)))
    kept = np.isin(entries.rows, rows)
    np.add.at(uses, (entries.columns[kept], np.searchsorted(rows, entries.rows[kept])), entries.values[kept])
    by_place = uses.reshape(len(windows), x.shape[1], len(rows))
    return LimitArrays(limits, classes=0), solution.row_prices[rows] * ends_here, by_place


class _Rows:
    """The period's limits, with the LP's prices, and after them the stocks."""

    def __init__(self, limits: LimitArrays, prices: Floats, stocks: Floats) -> None:
        self._limits = limits
        self._prices = prices
        self.ceiling = np.append(limits.ceiling + ROUNDING * np.abs(limits.ceiling), stocks)

    def loss(self, used: Floats) -> Floats:
        """For each row of uses, what the prices count on but is not so: idle capacity, or overtime that is dearer."""
        loads = used[:, : len(self._limits)]
        unearned = self._limits.worth(self._prices) - loads @ self._prices + self._limits.overtime_paid(loads)
        # Beyond a ceiling that is a gain. It must lose as much as staying that far below does.
        loss: Floats = unearned + 2 * np.maximum(loads - self._limits.ceiling, 0) @ self._prices
        return loss


def _best_combination(rows: _Rows, choices: Sequence[_Choice], budget: Budget) -> list[int] | None:
    """The number of a filling for each window. The beam counts on the later windows to use what the LP's do."""
    taken = np.zeros((1, 0), dtype=np.int64)
    values = np.zeros(1)
    used = np.zeros((1, len(rows.ceiling)))
    for n, own in budget.paced(enumerate(choices)):
        later = choices[n + 1 :]
        values = (values[:, None] + own.values).ravel()
        used = (used[:, None] + own.uses).reshape(len(values), len(rows.ceiling))
        least_used = used + sum(choice.uses.min(axis=0) for choice in later)
        possible = np.flatnonzero((least_used <= rows.ceiling).all(axis=1))
        if not len(possible):
            return None
        losses = rows.loss(used[possible] + sum(choice.mean_uses for choice in later))
        scores = values[possible] - (_WEIGHT_OF_A_MISS if later else 1.0) * losses
        kept = possible[np.argsort(-scores, kind="stable")[:_BEAM]]
        earlier, fillings = np.divmod(kept, len(own.values))
        taken = np.column_stack([taken[earlier], fillings])
        values = values[kept]
        used = used[kept]
    best: list[int] = taken[0].tolist()
    return best
