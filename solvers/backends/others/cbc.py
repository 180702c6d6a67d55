"""CBC, through its program."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

from ..base import Request, SolverError
from ..budget import GRACE_SECONDS
from ..outcome import RESOLUTION
from .lp_file import FileAnswer, FileBackend
from .programs import find_program, last_line, run_program

_BOUND = re.compile(r"^Lower bound:\s+(-?[\d.]+)$", re.MULTILINE)
_BOUND_ROUNDING = 1e-3  # it is printed with three decimals
_AT_GAP = re.compile(r"Exiting as integer gap|within gap tolerance")
_NODES = re.compile(r"^Enumerated nodes:\s+(\d+)$", re.MULTILINE)


class Cbc(FileBackend):
    def __init__(self) -> None:
        self._program = find_program("cbc", "cbc")

    def solve_file(self, path: Path, request: Request) -> FileAnswer:
        # In this order, since CBC 2.10 forgets the gap when it is given an increment.
        gap = ["-increment", str(RESOLUTION / 10), "-ratioGap", "0", "-allowableGap", repr(float(request.gap))]
        time_limit = ["-timeMode", "elapsed", "-seconds", str(min(request.budget.left, 1e6))]
        no_subtrees = ["-depthMiniBab", "-999"]  # within those it looks neither at the clock nor at signals
        solution_file = path.with_name("solution.txt")
        steps = ["-import", path.name, "-solve", "-solution", solution_file.name]
        log = run_program(
            [self._program, *gap, *time_limit, *no_subtrees, *steps],
            path.parent,
            request.budget.deadline + GRACE_SECONDS,
        )

        solution = solution_file.read_text().splitlines() if solution_file.exists() else []
        if solution:
            return _answer(solution[0], solution[1:], log, request.gap)
        if request.budget.spent:
            return FileAnswer("stopped")
        raise SolverError(last_line(log))


def _answer(headline: str, rows: Iterable[str], log: str, gap: float) -> FileAnswer:
    """The headline is like "Stopped on time - objective value -31936.00000000"."""
    if headline.startswith(("Infeasible", "Integer infeasible")):
        return FileAnswer("infeasible")
    nodes = int(found[1]) if (found := _NODES.search(log)) else None
    cost = float(headline.split()[-1])
    if headline.startswith("Optimal"):
        # Its headline does not always say that it stopped at the gap.
        return FileAnswer("optimal", cost, _values(rows), cost - gap if _AT_GAP.search(log) else cost, nodes)
    if not headline.startswith("Stopped"):
        raise SolverError(headline)

    least_cost = float(found[1]) - _BOUND_ROUNDING if (found := _BOUND.search(log)) else None
    if "no integer solution" in headline or nodes is None:  # the values are those of an LP
        return FileAnswer("stopped", least_cost=least_cost, nodes=nodes)
    return FileAnswer("stopped", cost, _values(rows), least_cost, nodes)


def _values(rows: Iterable[str]) -> dict[str, float]:
    """Each row ends in a variable's name, value and cost."""
    values = {}
    for row in rows:
        *_, name, value, _cost = row.split()
        values[name] = float(value)
    return values
