"""What `hedge` is asked, read and checked before anything is solved."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...formulation.rules.own import refuse_own_rules
from ...instances import Instance
from ...instances.errors import ContentError
from ...instances.examples import scenario_files
from ...instances.instance import ModelKind, model_kind
from ...instances.items import refuse_items
from ...instances.readers.scenarios import scenario_rows
from ...instances.sheets.notes import Notes
from ...instances.two_stage.first_stage import OVERTIME, first_stage, most_overtime
from ...instances.two_stage.problem import TwoStage
from ...instances.two_stage.risk import Risk, proportion
from ...instances.two_stage.scenarios import Scenario, scenarios_of
from ...solvers.solve.cautions import cautions
from ...solvers.solve.options import check_whole, is_integer
from .draws import FRESH, TO_DECIDE, drawn_rows, plant_for_draws
from .sizes import check_number

_MOST_CAUTIONS = 3
"""Of those that only scenarios give rise to. They hold figures, so each scenario may have its own."""


@dataclass(frozen=True)
class Question:
    instance: Instance
    """The one that the scenarios change."""
    problem: TwoStage
    keys: list[str]
    """Those that any scenario changes."""
    fresh: list[Scenario]
    """Where the scenarios were drawn, as many more."""
    warnings: list[str]


def question_of(
    instance: Instance,
    scenarios: Any,
    first: Any,
    risk_weight: Any,
    tail: Any,
    seed: int,
    charset: str | None,
    flag: str = "",
) -> Question:
    """`scenarios` may be a number of draws. The dashes of a `flag` let messages name the arguments as the user does."""
    refuse_items(instance, "hedge", "it plans no periods, and so no stock; use `sweep` or `bid`")
    refuse_own_rules(instance, "hedge", "they do not say what is decided first; use `sweep` or `bid`")
    if model_kind(instance) is not ModelKind.TABLES:
        raise ContentError(
            "hedge needs a profit table for each class, and with stations or a horizon there is none; "
            "remove those, or use `bid` to value a lot whose mix is uncertain"
        )
    weight_name = "--risk-weight" if flag else "risk_weight"
    risk = Risk(proportion(weight_name, risk_weight), proportion(f"{flag}tail", tail))

    notes = Notes()
    plant, fresh_rows = instance, []
    with notes.added_to_errors():
        if is_integer(scenarios):
            check_whole("--draw" if flag else "scenarios", scenarios, least=1)
            check_whole(f"{flag}seed", seed, least=0)
            check_number(instance, int(scenarios))
            plant = plant_for_draws(instance)
            rows, fresh_rows = (drawn_rows(instance, int(scenarios), int(seed), own) for own in (TO_DECIDE, FRESH))
        else:
            rows = scenario_rows(instance, _or_bundled(scenarios), notes, charset)
            check_number(instance, len(rows))
        given = scenarios_of(plant, rows, notes)

    problem = TwoStage(given, first_stage(f"{flag}first", first, [own.instance for own in given]), risk)
    return Question(
        instance=plant,
        problem=problem,
        keys=list(dict.fromkeys(key for row in rows for key in row.changes)),
        fresh=scenarios_of(plant, fresh_rows, notes) if fresh_rows else [],
        warnings=[*notes.lines(), *_cautions(instance, plant, problem), *_about_overtime(problem)],
    )


def _or_bundled(scenarios: Any) -> Any:
    is_a_name = isinstance(scenarios, str | os.PathLike) and not os.path.isfile(scenarios)
    return scenario_files().get(os.fspath(scenarios), scenarios) if is_a_name else scenarios


def _cautions(instance: Instance, plant: Instance, problem: TwoStage) -> Iterator[str]:
    """The instance's own, and the first few that only a scenario gives rise to."""
    own = cautions(instance)
    yield from own
    known = {*own, *cautions(plant)}
    first_in: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for scenario in problem.scenarios:
        for line in dict.fromkeys(line for line in cautions(scenario.instance) if line not in known):
            first_in.setdefault(line, scenario.name)
            counts[line] += 1
    for line, name in list(first_in.items())[:_MOST_CAUTIONS]:
        others = f" and {counts[line] - 1:,} more" if counts[line] > 1 else ""
        yield f"in scenario {name}{others}: {line}"
    if len(first_in) > _MOST_CAUTIONS:
        yield f"the scenarios give rise to {len(first_in) - _MOST_CAUTIONS:,} more such warnings"


def _about_overtime(problem: TwoStage) -> Iterator[str]:
    for decision in problem.first:
        if decision.kind == OVERTIME and not most_overtime(problem.instances, decision.number):
            yield f"{decision.key}: none can be bought, unless every scenario has an overtime_limit"
