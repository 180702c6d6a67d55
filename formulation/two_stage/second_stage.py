"""What the extensive form is told of each scenario: the parts of its MILP over tables."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...instances.errors import ContentError
from ...instances.routes import supplies
from ...instances.salvage import leftover_salvage
from ...instances.two_stage.first_stage import OVERTIME, most_overtime, numbers_of
from ...instances.two_stage.problem import TwoStage
from ...instances.two_stage.scenarios import Scenario
from ..arrays import Floats, Ints
from ..encodings import Encoding
from ..families import Families, families_of
from ..limits import Limit
from ..profit_table import ProfitTable
from ..rules.catalogue import limits_in, linking_rules
from ..rules.quantities import entry_count
from ..tables.profits import class_tables

Restate = Callable[[Limit, Ints], Limit]
"""One of those in scaling.py, which put a row into other units."""


@dataclass(frozen=True)
class Purchase:
    """The overtime of one resource, where it is bought first."""

    price: float
    most: float
    limit: int | None = None
    """The position of the limit that it raises. None where no plan of the scenario has any use for it."""
    unit: float = 1.0
    """How much must be bought to raise that limit by 1."""


@dataclass(frozen=True)
class SecondStage:
    probability: float
    tables: Sequence[ProfitTable]
    encodings: Sequence[Encoding]
    limits: Sequence[Limit]
    families: Families
    constant: float
    setup_costs: Floats
    purchases: Mapping[int, Purchase]
    """By the resource's position."""


def table_entries(problem: TwoStage) -> int:
    return sum(map(entry_count, problem.instances))


def scenario_tables(problem: TwoStage, encoding: Encoding) -> list[list[ProfitTable]]:
    from ..tables.milp import check_expressible

    tables = [class_tables(instance) for instance in problem.instances]
    for scenario, own in zip(problem.scenarios, tables, strict=True):
        try:
            check_expressible(scenario.instance, own, encoding)
        except ContentError as error:
            raise ContentError(f"scenario {scenario.name}: {error}") from None
    return tables


def second_stages(
    problem: TwoStage, tables: Sequence[Sequence[ProfitTable]], encoding: Encoding, restate: Restate
) -> list[SecondStage]:
    """`tables` has those of each scenario."""
    most = {r: most_overtime(problem.instances, r) for r in numbers_of(OVERTIME, problem.first)}
    return [
        _second_stage(scenario, own_tables, encoding, restate, most)
        for scenario, own_tables in zip(problem.scenarios, tables, strict=True)
    ]


def _second_stage(
    scenario: Scenario, tables: Sequence[ProfitTable], encoding: Encoding, restate: Restate, most: Mapping[int, float]
) -> SecondStage:
    instance = scenario.instance
    most_units = np.array(supplies(instance))
    purchases = {r: Purchase(instance.resources[r].overtime_cost, most[r]) for r in most}
    rules = linking_rules(instance)
    bought_for = {limit: rule.resource for rule in rules for limit in rule.limits if limit.at_most}
    limits: list[Limit] = []
    for limit in limits_in(rules):
        r = bought_for.get(limit)
        if r is None or r not in most:
            limits.append(restate(limit, most_units))
            continue
        # Restating a row turns a price of 1 into the size of the row's new unit.
        restated = restate(replace(limit, overtime_limit=most[r], overtime_cost=1.0), most_units)
        if restated.overtime_limit:
            purchases[r] = replace(purchases[r], limit=len(limits), unit=restated.overtime_cost)
        limits.append(replace(restated, overtime_cost=0.0))  # the purchase pays for it

    return SecondStage(
        probability=scenario.probability,
        tables=tables,
        encodings=[encoding] * len(tables),
        limits=limits,
        families=families_of(instance),
        constant=leftover_salvage(instance),
        setup_costs=np.array([c.setup_cost for c in instance.classes]),
        purchases=purchases,
    )
