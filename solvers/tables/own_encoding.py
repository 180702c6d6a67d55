"""A user's encoding is not taken on trust. The verifier checks its plans, and these two steps check its bounds.

1. Where it allows too little, it hides the best plan behind a bound that looks like a proof. No solution of its own
   shows that, so the instance is solved once more with `auto`. A plan above the bound refutes it.
2. The tables that its models were given are tried alone: where a solution claims what its table does not give, at the
   best plan, and then at some other k. That finds the fault and puts it into words.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pyomo.environ as pyo

from ...formulation.encodings import Encoding
from ...formulation.encodings.own import OwnEncoding
from ...instances.errors import TooLargeError
from ..backends.budget import OutOfTimeError
from ..backends.outcome import RESOLUTION, SPAN
from ..result import WRONG_TABLE
from ..search.state import Search
from .lone_block import LoneBlock
from .subproblem import Subproblem

_MOST_PLACES = 100
_MOST_ENTRIES = 5_000
"""No further table is tried after so many places, or entries in all."""


class _Place(NamedTuple):
    """A k in table n of a subproblem, as the model counts it."""

    problem: Subproblem
    n: int
    k: int


@contextlib.contextmanager
def on_trial(search: Search, encoding: Encoding, solve_with_auto: Callable[[Search], object]) -> Iterator[None]:
    """Around a search with the encoding. One of ours needs no trial."""
    if not isinstance(encoding, OwnEncoding):
        yield
        return
    models: list[tuple[Subproblem, Any]] = []
    search.on_model = lambda problem, model: models.append((problem, model))
    try:
        yield
    except OutOfTimeError:
        _judge(search, encoding, models, solve_with_auto)
        raise
    _judge(search, encoding, models, solve_with_auto)


def _judge(
    search: Search,
    encoding: Encoding,
    models: Sequence[tuple[Subproblem, Any]],
    solve_with_auto: Callable[[Search], object],
) -> None:
    if not search.record.models:
        return
    search.report(f"Checking the encoding {encoding.name}")
    is_confirmed = _second_opinion(search, solve_with_auto)
    disagreement = None
    with contextlib.suppress(OutOfTimeError):
        disagreement = _disagreement(search, encoding, _places(search, models))
    if disagreement:
        search.drop_bounds()
        search.note(f"{disagreement}; so no bound was used, and `check_encoding` may say more")
    elif not is_confirmed and search.is_proved():
        search.drop_bounds()
        search.note(f"the encoding auto could not confirm the proof by {encoding.name}, so no bound was used")
    elif not is_confirmed and math.isfinite(search.bound):
        search.note(f"the bound rests on the encoding {encoding.name}, since the encoding auto has not confirmed it")


def _second_opinion(search: Search, solve_with_auto: Callable[[Search], object]) -> bool:
    """Give the search the plan that `auto` finds. Returns whether that is proved."""
    if search.budget.spent:
        return False
    second = search.afresh()
    second.serves_a_model = True
    with contextlib.suppress(OutOfTimeError, TooLargeError):
        solve_with_auto(second)
    search.record.add_step("a second search with the encoding auto, as a check")
    if second.incumbent:
        search.keep_if_better(second.incumbent)
    return second.is_proved()


def _places(search: Search, models: Sequence[tuple[Subproblem, Any]]) -> list[_Place]:
    """Where to look for a fault, with the likeliest first."""
    claimed: list[_Place] = []  # where a solution is not an entry
    missed: list[_Place] = []  # of the best plan, where the solution lies elsewhere
    agreed: list[_Place] = []  # the rest of the best plan
    for problem, model in reversed(models):
        for n, block in model.classes.items():
            table = problem.tables[n]
            solved_k = None if block.k.value is None else round(block.k.value)
            if solved_k is not None and not _holds_an_entry(block, _Place(problem, n, solved_k)):
                claimed.append(_Place(problem, n, solved_k))
            if search.incumbent is None:
                continue
            i = problem.free[n]
            best_k = search.incumbent.k[i] - int(problem.base[i])
            if best_k in table.k:
                (agreed if best_k == solved_k else missed).append(_Place(problem, n, best_k))
    others = itertools.islice(_every_place([problem for problem, _ in models]), _MOST_PLACES)
    return list(dict.fromkeys([*claimed, *missed, *agreed, *others]))[:_MOST_PLACES]


def _every_place(problems: Sequence[Subproblem]) -> Iterator[_Place]:
    """Each entry, and the k just after it, which may lie in a gap."""
    for problem in problems:
        for n, table in enumerate(problem.tables):
            for k in table.k.tolist():
                yield _Place(problem, n, k)
                if k + 1 not in table.k and k < table.k[-1]:
                    yield _Place(problem, n, k + 1)


def _holds_an_entry(block: Any, place: _Place) -> bool:
    """Whether the solution gives the block an entry of its table. That of a relaxed model is not held to one."""
    if not block.k.is_integer():
        return True
    table = place.problem.tables[place.n]
    entry = table.profit[table.k == place.k]
    profit = pyo.value(block.profit, exception=False)
    if not len(entry) or profit is None or block.open.value is None:
        return False
    return round(block.open.value) == (place.k > 0) and math.isclose(profit, entry[0], abs_tol=SPAN * RESOLUTION)


def _disagreement(search: Search, encoding: Encoding, places: Sequence[_Place]) -> str | None:
    """The first fault, in the instance's own quantities and money."""
    entries = 0
    for problem, n, k in places:
        search.budget.check()
        table = problem.tables[n]
        for fault in LoneBlock(encoding, table, search.solver, search.budget).faults_at(k):
            i = problem.free[n]
            given = problem.given_tables[i]
            profit = float(given.profit.max()) + problem.money * fault.profit
            restated = replace(fault, k=fault.k + int(problem.base[i]), profit=profit)
            name = search.instance.classes[i].name
            return f"the encoding {encoding.name} {WRONG_TABLE} {name}: {restated.words(given)}"
        entries += len(table)
        if entries > _MOST_ENTRIES:
            break
    return None
