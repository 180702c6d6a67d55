"""The linear relaxation of the whole model, and what more room in a rule is worth there.

Column generation (margins.py) prices windows of returns. Where rules decide by period too, as those of items do, the
whole model is relaxed instead. It has no gap, so it also shows gains that two unproved plans would hide.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....formulation.arrays import Floats, Ints
from ....formulation.rules.catalogue import general_rows, limits_in, linking_rules, spans_in
from ....formulation.rules.quantities import domains
from ....formulation.rules.shape import GeneralRows, Rule
from ....formulation.schedules.formulation import BUILT_TANGENTS
from ....formulation.schedules.milp import TangentMilp
from ....formulation.schedules.periods import calendar_windows
from ....formulation.schedules.stock_and_loads import PeriodRules
from ....instances import Instance
from ....instances.instance import required_calendar
from ...backends.budget import Budget
from ...backends.highs.linear_program import LpSolution
from ...backends.highs.parts import relaxation_of
from ...backends.highs.translation import translate
from ...backends.highs.worker import own_scheduler
from .margins import widened


class WholeLp:
    """Each method raises OutOfTimeError once the budget is spent. The setups of the plan `k` stay as they are."""

    def __init__(self, instance: Instance, eased: Instance, k: Sequence[int], budget: Budget) -> None:
        """`eased` is the instance with more room in some general rows, and in the bounds of their variables.

        The model is built for that one, which has all that either needs, and is then held to the instance's amounts.
        """
        self._instance = instance
        self._budget = budget
        self._rules = {rule.key: rule for rule in linking_rules(instance)}
        self._eased_rules = {rule.key: rule for rule in linking_rules(eased)}
        self._model = model = _relaxed_model(eased, k, budget)

        translation = translate(model, budget)
        self._matrix = matrix = translation.matrix
        rows = model.component_data_objects(pyo.Constraint, active=True)
        self._row_numbers = {id(row): n for n, row in enumerate(rows)}
        column_numbers = {id(variable): n for n, variable in enumerate(translation.variables)}
        general = general_rows(eased)
        self._rows = {row: self._row_numbers[id(model.general[n])] for n, row in enumerate(general.rows)}
        self._columns = {variable: column_numbers[id(model.own[n])] for n, variable in enumerate(general.variables)}
        self._uppers = {(own.name, own.subscript): own.upper for own in general_rows(instance).variables}

        self._lp = relaxation_of(matrix)
        for key, rule in self._eased_rules.items():
            # A user's function may write other rows for other keys. Those are taken as they come.
            if key in self._rules and len(rule.rows) == len(self._rules[key].rows):
                self._hold(rule, is_eased=False)
        self._base = self._solve()

    def gain(self, key: str) -> float | None:
        """Of easing only the rule with this key. None if HiGHS fails on the LP."""
        self._hold(self._eased_rules[key], is_eased=True)
        eased = self._solve()
        self._hold(self._eased_rules[key], is_eased=False)
        return None if eased is None or self._base is None else eased.objective - self._base.objective

    def promise(self, key: str) -> float:
        """What easing that rule's rows would gain at their present prices. It needs no solve."""
        if self._base is None:
            return 0.0
        eased = self._eased_rules[key]
        return float(self._base.duals[self._row_numbers_of(eased)] @ self._more_room(eased))

    def capacity_prices(self) -> dict[tuple[str, int], float] | None:
        """As margins.py gives them."""
        if self._base is None:
            return None
        rules = list(self._rules.values())
        resource_of = {span.limit: rule.resource for rule in rules for span in rule.spans}
        prices = {}
        for row, span in zip(self._model.period_limit.values(), spans_in(rules), strict=True):
            r = resource_of[span.limit]
            if r is not None and span.limit.at_most:
                price = float(self._base.duals[self._row_numbers[id(row)]])
                prices[self._instance.resources[r].name, span.periods[0] + 1] = price + 0.0
        return prices

    def _row_numbers_of(self, eased: Rule) -> Ints:
        return _numbers([self._rows[row] for row in eased.rows])

    def _more_room(self, eased: Rule) -> Floats:
        """By how much each row's amount is above the instance's."""
        own_rows = self._rules[eased.key].rows
        return np.array([row.amount - own.amount for row, own in zip(eased.rows, own_rows, strict=True)], dtype=float)

    def _solve(self) -> LpSolution | None:
        with own_scheduler():
            return self._lp.solve(self._budget)

    def _hold(self, eased: Rule, is_eased: bool) -> None:
        """Give the rule's rows and variables their eased limits, or the instance's own."""
        rows = self._row_numbers_of(eased)
        taken_back = 0.0 if is_eased else self._more_room(eased)[:, None]
        self._lp.set_row_bounds(rows, *_sides(self._matrix["row_bounds"][rows] - taken_back))

        variables = GeneralRows.of([eased]).variables
        # One that only easing brings in is otherwise 0.
        uppers = [own.upper if is_eased else self._uppers.get((own.name, own.subscript), 0.0) for own in variables]
        columns = _numbers([self._columns[own] for own in variables])
        self._lp.set_column_bounds(columns, np.array([own.lower for own in variables]), np.array(uppers))


def _relaxed_model(instance: Instance, k: Sequence[int], budget: Budget) -> Any:
    allowed = domains(instance)
    rules = linking_rules(instance)
    spans = [span._replace(limit=widened(span.limit)) for span in spans_in(rules)]
    # A period that has no capacity for a class still needs its windows, to show what some would earn.
    windows = list(budget.paced(calendar_windows(instance, allowed, (), every_period=True)))
    milp = TangentMilp(
        instance,
        allowed,
        windows,
        limits_in(rules),
        pause=budget.check,
        period_rules=PeriodRules(required_calendar(instance).arrivals, spans),
        general=general_rows(instance),
    )
    for v in budget.paced(range(len(windows))):
        milp.add_even_tangents(v, BUILT_TANGENTS)
    for i, c in enumerate(instance.classes):
        if c.setup_cost or c.setup_uses or c.min_batch or instance.max_open_classes is not None:
            milp.model.open[i].bounds = (int(k[i] > 0),) * 2
    return milp.model


def _sides(bounds: Floats) -> tuple[Floats, Floats]:
    return bounds[:, 0].copy(), bounds[:, 1].copy()


def _numbers(positions: Sequence[int]) -> Ints:
    return np.array(positions, dtype=np.int64)
