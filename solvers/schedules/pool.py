"""A head start for large station models: choose one whole filling for each window, from a pool.

Column generation finds a price for each class. At any prices, the windows' best fillings and the best quantities
under the rules add up to a bound on the whole problem. The LP settles most windows, and a MILP over fillings
that are nearly the best gives a plan.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ...formulation.arrays import Floats, Ints
from ...formulation.schedules.milp import quantity_model
from ..backends.solver import Solver
from .fillings import best_fillings
from .problem import Problem

_MAX_ROUNDS = 40

Filling = tuple[int, ...]


class _Column(NamedTuple):
    window: int
    filling: Filling


@dataclass(frozen=True)
class WindowPrices:
    of_class: Floats
    window_bounds: list[float]
    """For each window, the most that its revenue less the prices can be."""


class Pool:
    """It starts with each window's filling in the best plan, and those that hold one class alone."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.search = problem.search
        self.settled: dict[int, Filling] = {}
        """The windows to which the last LP gave one whole filling."""
        self._revenues: dict[_Column, float] = {}
        for v, filling in enumerate(problem.best_fillings()):
            self._add(v, np.vstack([np.diag(problem.windows[v].most), filling]))

    def find_prices(self) -> WindowPrices | None:
        """Tighten the search's bound, and return the prices that gave it. None if time was too short for any."""
        best = None
        best_bound = math.inf
        for _ in range(_MAX_ROUNDS):
            self.search.report("Pricing the classes' turns at the stations")
            solved = self._solve_lp()
            if solved is None:
                break
            lp_profit, class_prices = solved
            size_before = len(self._revenues)
            prices = self._add_best_fillings(class_prices)
            if prices is None:
                break

            bound = math.fsum(prices.window_bounds) + self._quantities_bound(class_prices)
            if bound < best_bound:
                best = prices
                best_bound = bound
                self.search.tighten(bound)
            nothing_new = len(self._revenues) == size_before
            if nothing_new or best_bound - lp_profit < self.search.tolerance / 20:
                break
        return best

    def find_plan(self, prices: WindowPrices, count: int) -> None:
        """Offer the best plan made of the pool's fillings, after adding up to `count` good ones for each window."""
        search = self.search
        windows = self.problem.windows
        search.report("Choosing a filling for each window")
        # A filling further than this below its window's best is in no better plan.
        affordable_loss = search.bound - search.profit
        typical_price = float(np.mean(np.abs(prices.of_class)))
        within = min(affordable_loss, typical_price * count / 100)
        for v, window in enumerate(windows):
            if not search.budget.spent:
                self._add(v, best_fillings(window, prices.of_class, count, within).x)

        columns = [column for column in self._revenues if self._loss(column, prices) <= affordable_loss]
        model = self._model(columns)
        good_enough = self.problem.objective(search.bound - search.gap * abs(search.bound) * 0.99)
        budget = search.budget.part(1 / 3, most_seconds=20)
        outcome = Solver().run(model, budget, options={"objective_target": good_enough})
        if outcome.objective is not None:
            chosen = sorted(_used(columns, model, more_than=0.5))
            self.problem.offer((windows[v], np.array(filling)) for v, filling in chosen)

    def _add(self, v: int, fillings: Ints) -> None:
        for x in fillings:
            column = _Column(v, tuple(x.tolist()))
            if x.any() and column not in self._revenues:
                self._revenues[column] = self.problem.windows[v].revenue(x)

    def _solve_lp(self) -> tuple[float, Floats] | None:
        """The profit of the LP over the pool, and its price for each class."""
        columns = list(self._revenues)
        model = self._model(columns)
        totals = list(model.total.values())
        outcome = Solver().run(model, self.search.budget, duals=totals, options={"solve_relaxation": True})
        if outcome.objective is None:
            return None
        self.settled = dict(_used(columns, model, more_than=0.999))
        return self.problem.profit(outcome.objective), np.array(outcome.duals) * self.problem.money

    def _add_best_fillings(self, class_prices: Floats) -> WindowPrices | None:
        """Add each window's best filling at these prices. None if time ran out."""
        bounds = []
        for v, window in enumerate(self.problem.windows):
            if self.search.budget.spent:
                return None
            found = best_fillings(window, class_prices)
            self._add(v, found.x)
            bounds.append(found.bound)
        return WindowPrices(class_prices, bounds)

    def _quantities_bound(self, class_prices: Floats) -> float:
        """The most that quantities can earn under the rules, if each unit is paid its class's price."""
        money = self.problem.money
        model, costs = quantity_model(self.search.instance, self.problem.allowed, self.search.limits)
        paid = sum(price * model.k[i] for i, price in enumerate(class_prices.tolist()))
        model.gain = pyo.Objective(expr=(paid - costs) / money + model.nothing, sense=pyo.maximize)
        outcome = Solver().run(model, self.search.budget, gap=self.search.tolerance / money / 50)
        return math.inf if outcome.objective is None else self.problem.bound(outcome)

    def _loss(self, column: _Column, prices: WindowPrices) -> float:
        """How far the filling lies below its window's best, at these prices."""
        classes = self.problem.windows[column.window].classes
        paid = float(prices.of_class[classes] @ column.filling)
        return prices.window_bounds[column.window] - self._revenues[column] + paid

    def _model(self, columns: Sequence[_Column]) -> Any:
        """A binary for each column: at most one in a window, and together they make each class's k."""
        money = self.problem.money
        model, costs = quantity_model(self.search.instance, self.problem.allowed, self.search.limits)
        model.use = pyo.Var(range(len(columns)), domain=pyo.Binary)
        in_window: dict[int, list[Any]] = {}
        made: list[list[Any]] = [[] for _ in self.problem.allowed]
        revenues = []
        for column, use in zip(columns, model.use.values(), strict=True):
            in_window.setdefault(column.window, []).append(use)
            revenues.append(self._revenues[column] / money * use)
            classes = self.problem.windows[column.window].classes.tolist()
            for i, units in zip(classes, column.filling, strict=True):
                if units:
                    made[i].append(units * use)
        model.one = pyo.Constraint(list(in_window), rule=lambda _, v: pyo.quicksum(in_window[v]) <= 1)
        model.total = pyo.Constraint(range(len(made)), rule=lambda _, i: pyo.quicksum(made[i]) - model.k[i] == 0)
        model.gain = pyo.Objective(expr=pyo.quicksum(revenues) - costs / money, sense=pyo.maximize)
        return model


def _used(columns: Sequence[_Column], model: Any, more_than: float) -> list[_Column]:
    return [column for column, use in zip(columns, model.use.values(), strict=True) if use.value > more_than]
