"""The columns of the Pyomo model, each with its period, so that a stage can free some and fix the others."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .....formulation.arrays import Flags, Floats, Ints
from .....formulation.schedules.milp import TangentMilp
from ....backends.highs.parts import nonzeros_of, relaxation_of, solve_part
from ....backends.highs.translation import translate
from ....backends.highs.worker import own_scheduler
from ....backends.outcome import RESOLUTION
from ...batches import fillings_of
from ...overruns import trimmed
from ...problem import Problem

QUICK = {
    "mip_max_nodes": 1,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
"""A part's good plans come from rounding at its root. What HiGHS does for a proof would only take time."""


class Relaxed(NamedTuple):
    """A solution of the LP relaxation."""

    objective: float
    values: Floats
    is_promising: Flags
    """The columns that it uses, or could use at no loss."""


class Columns:
    """Arrays have an entry for each column. A *timed* one is a whole number that is decided in a period."""

    def __init__(self, problem: Problem, milp: TangentMilp) -> None:
        self.problem = problem
        self.search = problem.search
        self.milp = milp
        translation = translate(milp.model, self.search.budget)
        self.matrix = translation.matrix
        self._number_of = {id(variable): j for j, variable in enumerate(translation.variables)}

        self._of_units = self._numbers(milp.model.x[slot] for slot in milp.slots)
        own = enumerate(self.search.general.variables)
        self._of_variable = {
            variable: self._number_of[id(milp.model.own[n])]
            for n, variable in own
            if id(milp.model.own[n]) in self._number_of  # HiGHS is not given one that counts for nothing
        }

        self.periods = np.full(len(translation.variables), -1)
        self.periods[self._of_units] = [milp.windows[v].period for v, _ in milp.slots]
        self.is_settled_last = np.zeros(len(self.periods), dtype=bool)
        self.is_a_choice = np.zeros(len(self.periods), dtype=bool)
        """A whole number for the whole plan, such as a setup. Those that follow from the units are not among them."""
        self.is_a_choice[self._numbers(self._choices_of_classes())] = True
        for variable, j in self._of_variable.items():
            if variable.is_whole and variable.period is not None:
                self.periods[j] = variable.period
                self.is_settled_last[j] = variable.is_settled_last
            else:
                self.is_a_choice[j] = variable.is_whole
        self.is_timed = self.periods >= 0

    def _numbers(self, variables: Iterable[Any]) -> Ints:
        return np.array([self._number_of[id(variable)] for variable in variables], dtype=np.int64)

    def _choices_of_classes(self) -> Iterator[Any]:
        for block, opening_matters in zip(self.milp.model.classes.values(), self.problem.opening_matters, strict=True):
            if opening_matters and id(block.open) in self._number_of:
                yield block.open
            if hasattr(block, "lots"):
                yield block.lots

    def whole_bounds(self) -> Floats:
        """A fresh copy of the model's own, as pairs."""
        return self.matrix["column_bounds"].copy()

    def relax(self, bounds: Floats) -> Relaxed | None:
        """The LP within these bounds. None if it has no solution."""
        with own_scheduler():
            solution = relaxation_of({**self.matrix, "column_bounds": bounds}).solve(self.search.budget)
        if solution is None:
            return None
        paid = nonzeros_of(self.matrix).paid_by_column(solution.duals, len(self.periods))
        is_promising = (solution.values > RESOLUTION) | (self.matrix["gains"] - paid > -RESOLUTION)
        return Relaxed(solution.objective + self.matrix["constant"], solution.values, is_promising)

    def solve(self, bounds: Floats, is_whole: Flags, gap: float, start: Floats | None = None) -> Floats | None:
        """The choices are whole too. None if no solution is found."""
        is_integer = is_whole | self.is_a_choice
        return solve_part(self.matrix, bounds, is_integer, self.search.budget, gap, QUICK, start).values

    def offer(self, values: Floats) -> None:
        windows = self.milp.windows
        ends = np.cumsum([len(window.classes) for window in windows])
        fillings = np.split(values[self._of_units].round().astype(np.int64), ends[:-1])
        filled = [(window, trimmed(window, x)) for window, x in zip(windows, fillings, strict=True)]
        self.problem.offer(filled, {variable: float(values[j]) for variable, j in self._of_variable.items()})

    def of_the_best_plan(self) -> Floats:
        """Its timed columns. The others are NaN."""
        best = self.search.incumbent
        assert best is not None
        values = np.full(len(self.periods), np.nan)
        fillings = fillings_of(self.search.instance, best.schedule or (), self.milp.windows)
        values[self._of_units] = np.concatenate(fillings)
        for variable, j in self._of_variable.items():
            if self.is_timed[j]:
                values[j] = best.values[variable]
        return values


def narrow(bounds: Floats, which: Flags, lower: Floats, upper: Floats) -> None:
    """Keep the columns `which` between these values too."""
    own = bounds[which]
    bounds[which] = np.column_stack([lower[which], upper[which]]).clip(own[:, :1], own[:, 1:])
