"""Which classes open. The LP may pay a setup in part, or spread `max_open_classes` over many classes."""

from __future__ import annotations

import numpy as np

from .master import StationMaster, StationSolution

_ROUNDS = 4
"""Of column generation after each trial."""


def with_openings_decided(master: StationMaster, solution: StationSolution) -> StationSolution:
    """Open or close, one at a time, each class that the LP opens only in part."""
    matters = master.problem.opening_matters
    may_close = np.ones(len(matters), dtype=bool)
    may_open = may_close.copy()
    while True:
        doubts = np.where(matters & may_close & may_open, np.minimum(solution.open, 1 - solution.open), 0)
        if doubts.max() < 1e-6:
            return solution
        i = int(doubts.argmax())
        trials = []
        for ruled_out in (may_close, may_open):
            ruled_out[i] = False
            master.restrict(may_close, may_open)
            if tried := _repriced(master):
                trials.append((tried, ruled_out))
            ruled_out[i] = True
        if not trials:
            return solution
        solution, ruled_out = max(trials, key=lambda trial: trial[0].value)
        ruled_out[i] = False


def _repriced(master: StationMaster) -> StationSolution | None:
    solution = master.solve()
    for _ in range(_ROUNDS):
        if solution is None or not master.price_every_window(solution)[0]:
            break
        solution = master.solve()
    return solution
