"""Two relaxations of the whole model. Each bounds the profit, and shows the stages after it where to look."""

from __future__ import annotations

from ....backends.highs.parts import solve_part
from ....backends.outcome import Outcome
from .columns import QUICK, Columns, Relaxed, narrow

_NODES_FOR_OPENINGS = 200
_GAP_OF_OPENINGS = 1e-3
"""As a part of the linear relaxation's objective."""


def linear_relaxation(columns: Columns) -> Relaxed | None:
    search = columns.search
    search.report("Solving the relaxation")
    relaxed = columns.relax(columns.whole_bounds())
    if relaxed is not None:
        search.record.add_model(columns.milp.model, "highs")
        search.tighten(columns.problem.bound(Outcome("optimal", bound=relaxed.objective)), source="the relaxation")
    return relaxed


def with_whole_openings(columns: Columns, linear: Relaxed) -> Relaxed | None:
    """The linear relaxation pays only a part of each setup, and so opens too many classes.

    Here every yes-or-no choice is whole. None where the model has no such choice.
    """
    search = columns.search
    bounds = columns.whole_bounds()
    is_yes_or_no = columns.is_a_choice & (bounds[:, 1] == bounds[:, 0] + 1)
    if search.is_over or not is_yes_or_no.any():
        return None
    search.report("Deciding the openings")
    options = QUICK | {"mip_max_nodes": _NODES_FOR_OPENINGS}
    gap = _GAP_OF_OPENINGS * abs(linear.objective)
    values, outcome = solve_part(columns.matrix, bounds, is_yes_or_no, search.budget, gap, options)
    if values is None:
        return None
    search.tighten(columns.problem.bound(outcome), source="whole openings")
    narrow(bounds, is_yes_or_no, values, values)
    return columns.relax(bounds)
