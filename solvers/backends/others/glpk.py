"""GLPK, through its program glpsol. GLPK's reference manual describes the two files that are read here."""

from __future__ import annotations

import math
import re
from pathlib import Path

from ..base import Request, SolverError
from ..interrupts import interrupted
from .lp_file import FileAnswer, FileBackend
from .programs import find_program, last_line, run_program

_NO_SOLUTION = re.compile(r"HAS NO (PRIMAL |INTEGER )?FEASIBLE SOLUTION")
_BOUND = re.compile(r"^\+ *\d+: .* >= +(-?\d\S*)", re.MULTILINE)
"""In a line of progress, like "+  9771: mip =  -3.199500000e+04 >=  -3.248100000e+04   1.5% (1405; 203)"."""
_BOUND_ROUNDING = 1e-9  # it is printed with ten digits


class Glpk(FileBackend):
    def __init__(self) -> None:
        self._program = find_program("glpk", "glpsol")

    def solve_file(self, path: Path, request: Request) -> FileAnswer:
        problem_file = path.with_name("problem.txt")
        solution_file = path.with_name("solution.txt")
        # Without any gap, "optimal" proves the value.
        limits = ["--mipgap", "0", "--tmlim", str(math.ceil(min(request.budget.left, 1e6)))]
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
        return FileAnswer("optimal", float(cost), values, least_cost=float(cost))
    return FileAnswer("stopped", float(cost), values, _last_bound(log))


def _last_bound(log: str) -> float | None:
    bounds = _BOUND.findall(log)
    if not bounds:
        return None
    printed = float(bounds[-1])
    return printed - _BOUND_ROUNDING * abs(printed)
