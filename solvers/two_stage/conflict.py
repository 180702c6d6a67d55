"""Where no commitment suits all scenarios: a few scenarios, and a few decisions, that are enough to show it."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...formulation.two_stage.extensive_form import variable_of
from ...instances.errors import first_few
from ...instances.two_stage.first_stage import OPEN, REMANUFACTURE, Decision
from ...instances.two_stage.problem import TwoStage
from ...instances.two_stage.scenarios import Scenario
from ..backends.budget import Budget
from ..tables.table_model import TableModel
from .rules_alone import solve_rules

T = TypeVar("T")


@dataclass(frozen=True)
class Conflict:
    scenarios: tuple[str, ...]
    sentences: tuple[str, ...]


def find_conflict(problem: TwoStage, budget: Budget) -> Conflict:
    """The problem must be infeasible. If the time ends, the conflict holds more than it needs."""

    def fails(scenarios: Sequence[Scenario], first: Sequence[Decision]) -> bool:
        return solve_rules(scenarios, first, budget).status == "infeasible"

    scenarios = _needed(problem.scenarios, lambda some: fails(some, problem.first))
    names = tuple(scenario.name for scenario in scenarios)
    if len(scenarios) == 1:
        rules = TableModel(scenarios[0].instance).conflict(budget).sentences
        return Conflict(names, (f"scenario {names[0]} has no plan, whatever is decided first", *rules))

    first = _needed(problem.first, lambda some: fails(scenarios, some))
    keys = first_few([decision.key for decision in first], 8)
    sentences = [f"scenarios {first_few(names, 8)} cannot agree on {keys}"]
    if len(first) == 1:
        sentences += filter(None, (_what_it_allows(scenario, first[0], budget) for scenario in scenarios[:8]))
    return Conflict(names, tuple(sentences))


def _needed(members: Sequence[T], fails: Callable[[Sequence[T]], bool]) -> list[T]:
    """Some that fail together, and of which none can be spared. All together must fail.

    The shortest start of the list that fails, beside those kept so far, ends with a member that is needed.
    """
    kept: list[T] = []
    rest = list(members)
    while rest and not (kept and fails(kept)):
        last = bisect.bisect_left(range(len(rest) - 1), True, key=lambda n: fails([*rest[: n + 1], *kept]))
        kept.insert(0, rest[last])
        rest = rest[:last]
    return kept


def _what_it_allows(scenario: Scenario, decision: Decision, budget: Budget) -> str:
    """Of one decision, in this scenario alone. Empty if that is not found in time."""
    lowest = solve_rules([scenario], [decision], budget, lambda model: -variable_of(model, decision))
    highest = solve_rules([scenario], [decision], budget, lambda model: variable_of(model, decision))
    if lowest.objective is None or highest.objective is None or {lowest.status, highest.status} != {"optimal"}:
        return ""
    least, most = (round(value, 6) + 0.0 for value in (-lowest.objective, highest.objective))
    if decision.kind == OPEN:
        return f"scenario {scenario.name} needs it {'open' if least else 'closed'}"
    allowed = f"only {least:,.12g}" if least == most else f"{least:,.12g} to {most:,.12g}"
    if decision.kind == REMANUFACTURE and (lot := scenario.instance.classes[decision.number].lot_size) > 1:
        allowed += f", in lots of {lot:,}"
    return f"scenario {scenario.name} allows {allowed}"
