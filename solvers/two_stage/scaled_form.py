"""The extensive form as a solver gets it: in small numbers, with secants on demand, and perhaps relaxed."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...formulation.arrays import Ints
from ...formulation.encodings import Encoding
from ...formulation.limits import Limit
from ...formulation.profit_table import ProfitTable, shifted_and_scaled
from ...formulation.scaling import coarsened, scaled
from ...formulation.two_stage.extensive_form import extensive_form
from ...formulation.two_stage.second_stage import SecondStage, second_stages
from ...instances.two_stage.first_stage import OPEN, OVERTIME, REMANUFACTURE, Commitment, numbers_of, values_of
from ...instances.two_stage.problem import TwoStage
from ..backends.outcome import SPAN
from ..tables.room import ANY_COST, OUTSIDE_TABLES, Room
from ..tables.secant_rounds import DISTANCES, Wholeness
from ..tables.secants import Secants
from ..tables.subproblem import Subproblem
from .valuation import Valuation

_MARGIN = 1e-5
"""Of a row's unit. A solver's overtime may fall this far short of what its plans use."""


class ScaledForm:
    """A scenario's profit is offset + money × its profit in the model, and so is the objective."""

    def __init__(
        self,
        problem: TwoStage,
        tables: Sequence[Sequence[ProfitTable]],
        encoding: Encoding,
        rooms: Sequence[Room] | None = None,
    ) -> None:
        """`rooms` has one for each scenario."""
        self._problem = problem
        rooms = rooms or [ANY_COST] * len(tables)
        tables = [[room.table(table) for table in own] for room, own in zip(rooms, tables, strict=True)]
        exact = _within(rooms, second_stages(problem, tables, encoding, scaled))
        coarse = _within(rooms, second_stages(problem, tables, encoding, _coarse))
        self._best_profits = [_best_profit(stage) for stage in exact]
        self.offset = problem.expected(self._best_profits)
        self._bought_units = _bought_units(exact)
        self.stake = max(_stake(stage, numbers_of(OPEN, problem.first), self._bought_units) for stage in exact)
        self.money = self.stake / SPAN or 1.0

        small_tables = [
            [shifted_and_scaled(table, 0, float(table.profit.max()), self.money) for table in own] for own in tables
        ]
        self._exact = list(map(self._in_small_numbers, exact, small_tables))
        self._coarse = list(map(self._in_small_numbers, coarse, small_tables))
        self._secants = [Secants(own, encoding, DISTANCES) for own in small_tables]

    def _in_small_numbers(self, stage: SecondStage, tables: Sequence[ProfitTable]) -> SecondStage:
        purchases = {}
        for r, own in stage.purchases.items():
            unit = self._bought_units[r]
            purchases[r] = replace(own, price=own.price * unit / self.money, most=own.most / unit, unit=own.unit / unit)
        return replace(
            stage,
            tables=tables,
            limits=[replace(limit, overtime_cost=limit.overtime_cost / self.money) for limit in stage.limits],
            constant=(_best_profit(stage) - self.offset) / self.money,
            setup_costs=stage.setup_costs / self.money,
            purchases=purchases,
        )

    def rooms_beside(self, best: Valuation) -> list[Room]:
        """A scenario's loss takes its weight off the objective, even if all others earn the most that any can."""
        problem = self._problem
        shortfall = max(self._best_profits) - problem.objective(best.profits)
        weights = map(problem.risk.weight_of_the_worst, problem.probabilities)
        turnover = max(best.turnovers)
        return [Room.for_loss(shortfall / weight, turnover) if weight else ANY_COST for weight in weights]

    def model(self, wholeness: Wholeness, pause: Callable[[], None]) -> Any:
        stages = self._exact if wholeness is Wholeness.ALL else self._coarse  # exact rows need whole numbers
        stages = [replace(stage, encodings=own.encodings()) for stage, own in zip(stages, self._secants, strict=True)]
        model = extensive_form(stages, self._problem.first, self._problem.risk, pause)
        wholeness.relax(self._decided_later(model))
        return model

    def _decided_later(self, model: Any) -> list[Any]:
        """A class whose quantity is first stays whole, so that the quantity keeps to the class's own rules."""
        decided = set(numbers_of(REMANUFACTURE, self._problem.first))
        later = []
        for block in model.scenario.values():
            later += block.idle.values()
            for i in set(block.classes) - decided:
                later += block.classes[i].component_data_objects(pyo.Var)
        return later

    def set_start(self, model: Any, valuation: Valuation) -> None:
        is_open = values_of(OPEN, valuation.commitment)
        for i, value in is_open.items():
            model.set_up[i].value = int(value)
        for block, plan in zip(model.scenario.values(), valuation.plans, strict=True):
            for own, units in zip(block.classes.values(), plan.k, strict=True):
                own.k.value = units
                own.open.value = int(units > 0)

    # What a solved model says

    @staticmethod
    def plans(model: Any) -> list[list[int]]:
        return [[round(units) for units in Subproblem.solution(block).tolist()] for block in model.scenario.values()]

    def commitment(self, model: Any) -> Commitment:
        is_made = np.max([Subproblem.solution(block) for block in model.scenario.values()], axis=0) > _MARGIN
        can_stand_idle = self._problem.meet_a_minimum_by_setup
        commitment: dict[Any, float] = {}
        for decision in self._problem.first:
            n = decision.number
            if decision.kind == REMANUFACTURE:
                commitment[decision] = round(model.quantity[n].value)
            elif decision.kind == OPEN:
                # Where a setup is free, a solver may open a class that no scenario uses.
                commitment[decision] = int(model.set_up[n].value > 0.5 and (is_made[n] or n in can_stand_idle))
            elif decision.kind == OVERTIME:
                bought = min(model.bought[n].value + _MARGIN, model.bought[n].ub)
                commitment[decision] = bought * self._bought_units[n]
        return commitment

    def refine(self, model: Any, allowance: float) -> bool:
        """Add secants, unless the objective is within the allowance of what the tables give. Returns whether any is."""
        parts = [
            (secants, block, Subproblem.solution(block))
            for secants, block in zip(self._secants, model.scenario.values(), strict=True)
        ]
        claimed = np.array([pyo.value(block.profit) for _, block, _ in parts])
        excesses = np.array([sum(secants.excesses(block, k).values()) for secants, block, k in parts])
        objective = self._problem.objective
        if objective(claimed.tolist()) - objective((claimed - excesses).tolist()) <= allowance:
            return False
        added = [secants.refine(block, k, allowance / 2) for secants, block, k in parts]
        return any(added)


def _coarse(limit: Limit, most: Ints) -> Limit:
    return coarsened(scaled(limit, most))


def _within(rooms: Sequence[Room], stages: Sequence[SecondStage]) -> list[SecondStage]:
    pairs = list(zip(rooms, stages, strict=True))
    most = {
        r: min(room.amount(stage.purchases[r].most, stage.purchases[r].price) for room, stage in pairs)
        for r in stages[0].purchases
    }
    steps = _steps(stages)
    return [
        replace(
            stage,
            limits=[room.limit(limit) for limit in stage.limits],
            setup_costs=np.minimum(stage.setup_costs, room.money),
            purchases={
                r: replace(own, price=min(own.price, room.money / steps[r]), most=most[r])
                for r, own in stage.purchases.items()
            },
        )
        for room, stage in pairs
    ]


def _steps(stages: Sequence[SecondStage]) -> dict[int, float]:
    """By resource: how much must be bought to raise its restated limits by 1."""
    return {r: max(stage.purchases[r].unit for stage in stages) for r in stages[0].purchases}


def _bought_units(stages: Sequence[SecondStage]) -> dict[int, float]:
    """By resource: how much the model's 1 stands for. It is chosen as a limit's `overtime_unit` is."""
    units = _steps(stages)
    for stage in stages:
        for r, own in stage.purchases.items():
            if own.limit is not None:
                units[r] = max(units[r], min(own.unit * stage.limits[own.limit].overtime_unit, own.most))
    return units


def _best_profit(stage: SecondStage) -> float:
    """Under no limit."""
    return stage.constant + sum(float(table.profit.max()) for table in stage.tables)


def _stake(stage: SecondStage, set_up_first: Sequence[int], bought_units: Mapping[int, float]) -> float:
    """The largest gain or loss of one decision."""
    costs = [limit.overtime_price for limit in stage.limits]
    costs += [purchase.price * bought_units[r] for r, purchase in stage.purchases.items()]
    costs += [float(stage.setup_costs[i]) for i in set_up_first]
    ranges = [float(np.ptp(table.profit)) for table in stage.tables]
    return max(ranges + [OUTSIDE_TABLES * cost for cost in costs])
