"""The extensive form of a two-stage program: the MILP over tables for each scenario s, tied to one first stage.

The first stage is a quantity q_i, whether a class is set up, y_i, or the overtime that is bought, o_r.
Scenario s has the probability π_s, the tables f_si, the setup costs F_si and the prices of overtime c_sr.

    maximise  (1 − w) Σ_s π_s z_s  +  w (η − Σ_s π_s shortfall_s / α)

    z_s = Σ_i f_si(k_si) − Σ_i F_si idle_si − Σ_r c_sr overtime_sr        with o_r for overtime_sr, where it is first
    shortfall_s ≥ η − z_s,   shortfall_s ≥ 0

    k_si = q_i
    open_si + idle_si = y_i          idle_si ∈ {0, 1}
    overtime_sr ≤ o_r

Each scenario keeps its own limits and its constraint (13). A table charges a setup only where k > 0. So `idle` stands
for a class that is set up and makes nothing: it pays the setup, and takes the setup's part of each limit.

At the optimum, the term that w weighs is the mean profit of the worst α of the probability, or CVaR. Where α is no more
than any π_s, that is the profit of the worst scenario, and no shortfall is allowed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import pyomo.environ as pyo

from ...instances.two_stage.first_stage import OPEN, OVERTIME, REMANUFACTURE, Decision, numbers_of
from ...instances.two_stage.risk import Risk
from ..rows import add_limits, add_shared_availability, use
from ..tables.milp import add_tables
from .second_stage import SecondStage


def extensive_form(
    scenarios: Sequence[SecondStage], first: Sequence[Decision], risk: Risk, pause: Callable[[], None] = lambda: None
) -> Any:
    """`pause` is called before each table, and may raise to end the work."""
    model = pyo.ConcreteModel("remanopt")
    model.quantity = pyo.Var(numbers_of(REMANUFACTURE, first), domain=pyo.NonNegativeIntegers)  # q
    model.set_up = pyo.Var(numbers_of(OPEN, first), domain=pyo.Binary)  # y
    allowed = {r: (0, purchase.most) for r, purchase in scenarios[0].purchases.items()}
    model.bought = pyo.Var(numbers_of(OVERTIME, first), bounds=allowed, initialize=0)  # o

    model.scenario = pyo.Block(range(len(scenarios)))
    for block, scenario in zip(model.scenario.values(), scenarios, strict=True):
        add_tables(block, scenario.tables, scenario.encodings, pause=pause)
        _add_profit_and_limits(model, block, scenario)
        _tie_to_first_stage(model, block, scenario)

    profits = [block.profit for block in model.scenario.values()]
    probabilities = [scenario.probability for scenario in scenarios]
    mean = pyo.quicksum(p * z for p, z in zip(probabilities, profits, strict=True))
    tail = _tail_profit(model, profits, probabilities, risk.tail) if risk.weight else 0
    model.profit = pyo.Objective(expr=(1 - risk.weight) * mean + risk.weight * tail, sense=pyo.maximize)
    return model


def variable_of(model: Any, decision: Decision) -> Any:
    variables = {REMANUFACTURE: model.quantity, OPEN: model.set_up, OVERTIME: model.bought}
    return variables[decision.kind][decision.number]


def _add_profit_and_limits(model: Any, block: Any, scenario: SecondStage) -> None:
    idle = block.idle = pyo.Var(list(model.set_up), domain=pyo.Binary)

    def for_idle(of_a_setup: Any) -> Any:
        return pyo.quicksum(float(of_a_setup[i]) * idle[i] for i in idle if of_a_setup[i])

    uses = [use(block, limit) + for_idle(limit.per_open) for limit in scenario.limits]
    paid_later = add_limits(block, scenario.limits, uses)
    add_shared_availability(block, scenario.families)

    earned = pyo.quicksum(own.profit for own in block.classes.values()) + scenario.constant
    paid_first = pyo.quicksum(scenario.purchases[r].price * model.bought[r] for r in model.bought)
    block.profit = pyo.Expression(expr=earned - for_idle(scenario.setup_costs) - paid_later - paid_first)  # z_s


def _tie_to_first_stage(model: Any, block: Any, scenario: SecondStage) -> None:
    """These rows are known as non-anticipativity: what is decided first cannot depend on the scenario."""

    def same_quantity(_: Any, i: int) -> Any:
        return block.classes[i].k == model.quantity[i]

    def same_setup(_: Any, i: int) -> Any:
        return block.classes[i].open + block.idle[i] == model.set_up[i]

    def within_bought(_: Any, r: int) -> Any:
        purchase = scenario.purchases[r]
        if purchase.limit is None:
            return pyo.Constraint.Skip
        unit = purchase.unit * scenario.limits[purchase.limit].overtime_unit
        return unit * block.overtime[purchase.limit] <= model.bought[r]

    block.same_quantity = pyo.Constraint(list(model.quantity), rule=same_quantity)
    block.same_setup = pyo.Constraint(list(model.set_up), rule=same_setup)
    block.within_bought = pyo.Constraint(list(model.bought), rule=within_bought)


def _tail_profit(model: Any, profits: Sequence[Any], probabilities: Sequence[float], alpha: float) -> Any:
    S = range(len(profits))
    eta = model.value_at_risk = pyo.Var()
    if alpha <= min(probabilities):
        model.tail = pyo.Constraint(S, rule=lambda _, s: eta <= profits[s])
        return eta
    shortfall = model.shortfall = pyo.Var(S, domain=pyo.NonNegativeReals)
    model.tail = pyo.Constraint(S, rule=lambda _, s: shortfall[s] >= eta - profits[s])
    return eta - pyo.quicksum(probabilities[s] / alpha * shortfall[s] for s in S)
