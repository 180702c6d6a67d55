"""The extensive form without any money, which alone can prove that no commitment suits all scenarios."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...formulation.encodings.runs import Runs
from ...formulation.profit_table import ProfitTable
from ...formulation.rules.quantities import domains
from ...formulation.scaling import scaled
from ...formulation.two_stage.extensive_form import extensive_form, variable_of
from ...formulation.two_stage.second_stage import second_stages
from ...instances.two_stage.first_stage import OVERTIME, Decision, most_overtime
from ...instances.two_stage.problem import TwoStage
from ...instances.two_stage.risk import Risk
from ...instances.two_stage.scenarios import Scenario
from ..backends.budget import Budget
from ..backends.outcome import INFEASIBLE, NOT_RUN, Outcome
from ..backends.solver import Solver
from .scaled_form import ScaledForm
from .valuation import Valuation, verified


@dataclass(frozen=True)
class Found:
    valuation: Valuation | None = None
    is_infeasible: bool = False
    """Proved so."""


def any_commitment(problem: TwoStage, budget: Budget) -> Found:
    model = _model(problem.scenarios, problem.first)
    outcome = _solved(model, budget, lambda _: 0)
    if model is None or outcome.objective is None:
        return Found(is_infeasible=outcome.status == "infeasible")

    def value(decision: Decision) -> float:
        if decision.kind == OVERTIME:  # what is spare is taken off when the commitment is offered
            return most_overtime(problem.instances, decision.number)
        return round(float(variable_of(model, decision).value))

    commitment = {decision: value(decision) for decision in problem.first}
    plans = verified(problem, commitment, ScaledForm.plans(model))
    return Found(Valuation(commitment, plans, slacks=[math.inf] * len(plans)) if plans else None)


def solve_rules(
    scenarios: Sequence[Scenario], first: Sequence[Decision], budget: Budget, goal: Callable[[Any], Any] = lambda _: 0
) -> Outcome:
    """The `goal`, of the model, is maximised."""
    return NOT_RUN if budget.spent else _solved(_model(scenarios, first), budget, goal)


def _model(scenarios: Sequence[Scenario], first: Sequence[Decision]) -> Any | None:
    """None where a class's own rules allow no quantity. A level table needs only its ends, so the model is small."""
    allowed = [domains(scenario.instance) for scenario in scenarios]
    if not all(own.size for of_scenario in allowed for own in of_scenario):
        return None
    tables = [[ProfitTable(own.values(), np.zeros(own.size), own.lot) for own in each] for each in allowed]
    problem = TwoStage(scenarios, first, Risk(weight=0.0, tail=0.0))
    stages = second_stages(problem, tables, Runs(only=np.zeros(0, dtype=np.int64)), scaled)
    model = extensive_form(stages, first, problem.risk)
    model.profit.deactivate()
    return model


def _solved(model: Any | None, budget: Budget, goal: Callable[[Any], Any]) -> Outcome:
    if model is None:
        return INFEASIBLE
    model.goal = pyo.Objective(expr=goal(model) + model.scenario[0].nothing, sense=pyo.maximize)
    return Solver().run(model, budget)
