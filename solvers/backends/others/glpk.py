"""GLPK, through its program glpsol. GLPK's reference manual describes the two files that are read here.

Both its gap and its tolerance are relative to the objective. Whatever the gap, it drops a branch whose bound is within
1e-7 × (1 + |objective|) of its best plan (`ios_is_hopeful` in its source). So a brief first run finds out about where
the optimum lies, and the next gets an objective that is shifted to suit the absolute gap.
"""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from ..base import Request, SolverError
from ..interrupts import interrupted
from ..outcome import RESOLUTION, Outcome
from .lp_file import FileAnswer, FileBackend
from .programs import find_program, last_line, run_program

_NO_SOLUTION = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")
_BOUND = re.compile(r"^\+ *\d+: .* >= +(-?\d\S*)", re.MULTILINE)
"""In a line of progress, like "+  9771: mip =  -3.199500000e+04 >=  -3.248100000e+04   1.5% (1405; 203)"."""
_BOUND_ROUNDING = 1e-9  # it is printed with ten digits
_TOLERANCE = 1e-7
_AT_GAP = "RELATIVE MIP GAP TOLERANCE REACHED"
_FIRST_SECONDS = 1
_GAPS_FROM_ZERO = 1e3
"""So far from 0 the shifted objective lies. Its size then hardly changes, and the tolerance is still small."""


class Glpk(FileBackend):
    def __init__(self) -> None:
        self._program = find_program("glpk", "glpsol")

    def run(self, model: Any, request: Request) -> Outcome:
        first = self.run_with(partial(self.solve_file, seconds=_FIRST_SECONDS), model, request)
        if first.status == "infeasible" or request.budget.spent:
            return first
        if first.status != "optimal":
            if first.objective is not None and first.bound - first.objective <= request.gap:
                return replace(first, status="optimal")
            first = self._run_again(model, request, first, request.gap)
            if request.gap or first.status != "optimal":
                return first
        assert first.objective is not None
        is_exact = first.bound - first.objective <= RESOLUTION
        return first if is_exact else self._run_again(model, request, first, gap=0.0)

    def _run_again(self, model: Any, request: Request, earlier: Outcome, gap: float) -> Outcome:
        """The model keeps the earlier solution unless this run finds a better one."""
        variables = list(model.component_data_objects(pyo.Var))
        earlier_values = [variable.value for variable in variables]
        top = earlier.bound if math.isfinite(earlier.bound) else earlier.objective or 0.0
        distance = _GAPS_FROM_ZERO * gap
        # Twice that distance allows for how far the optimum may lie below the top.
        largest_cost = 2 * distance + (0.0 if earlier.objective is None else top - earlier.objective)
        solve_file = partial(self.solve_file, relative_gap=gap / largest_cost if gap else 0.0)
        later = self.run_with(solve_file, model, request, constant=top + distance)

        bound = min(earlier.bound, later.bound)
        if earlier.objective is None or (later.objective is not None and later.objective >= earlier.objective):
            return replace(later, bound=bound)
        for variable, value in zip(variables, earlier_values, strict=True):
            variable.set_value(value, skip_validation=True)
        return replace(earlier, status="optimal" if later.status == "optimal" else earlier.status, bound=bound)

    def solve_file(self, path: Path, request: Request, seconds: float = 1e6, relative_gap: float = 0.0) -> FileAnswer:
        problem_file = path.with_name("problem.txt")
        solution_file = path.with_name("solution.txt")
        limits = ["--mipgap", repr(float(relative_gap)), "--tmlim", str(math.ceil(min(request.budget.left, seconds)))]
        files = ["--lp", path.name, "--wglp", problem_file.name, "--write", solution_file.name]
        # It counts whole seconds, and loses its plan if it is stopped from outside.
        log = run_program([self._program, *limits, *files], path.parent, request.budget.deadline + 1.1)

        if _NO_SOLUTION.search(log):
            return FileAnswer("infeasible")
        if interrupted() or (request.budget.spent and not solution_file.exists()):  # stopped from outside
            return FileAnswer("stopped", least_cost=_last_bound(log))
        if not solution_file.exists():
            raise SolverError(last_line(log))
        return _answer(_records(problem_file), _records(solution_file), log)


def _records(file: Path) -> list[list[str]]:
    """The words of each line. The first says what kind of line it is."""
    return [line.split() for line in file.read_text().splitlines() if line.strip()]


def _answer(problem: list[list[str]], solution: list[list[str]], log: str) -> FileAnswer:
    # A MILP's summary has one state: o for optimal, f for feasible. An LP's has two, primal and dual.
    _, kind, _rows, _columns, *states, cost = next(words for words in solution if words[0] == "s")
    optimal = states in (["o"], ["f", "f"])
    if not optimal and states != ["f"]:
        return FileAnswer("stopped", least_cost=_last_bound(log))

    names = {words[2]: words[3] for words in problem if words[:2] == ["n", "j"]}
    value_place = 2 if kind == "mip" else 3
    values = {names[words[1]]: float(words[value_place]) for words in solution if words[0] == "j"}
    if optimal:
        least_cost = _beyond_tolerance(float(cost)) if kind == "mip" else float(cost)
        return FileAnswer("optimal", float(cost), values, least_cost)
    return FileAnswer("optimal" if _AT_GAP in log else "stopped", float(cost), values, _last_bound(log))


def _beyond_tolerance(least_cost: float) -> float:
    return least_cost - _TOLERANCE * (1 + abs(least_cost))


def _last_bound(log: str) -> float | None:
    bounds = _BOUND.findall(log)
    if not bounds:
        return None
    printed = float(bounds[-1])
    return _beyond_tolerance(printed - _BOUND_ROUNDING * abs(printed))
