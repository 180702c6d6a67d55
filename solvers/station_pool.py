"""A head start for large station models: choose one whole filling for each window, from a pool.

Column generation finds a price for each class. At any prices, the windows' best fillings and the best quantities
under the rules add up to a bound on the whole problem. The LP settles most windows, and a MILP over fillings
that are nearly the best gives a plan.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..formulation.domains import Domain
from ..formulation.station_model import all_salvaged, quantity_model
from ..formulation.stations import Window
from ..formulation.timing import Floats, Ints
from .adapter import RESOLUTION, Solver
from .dispatch import batches
from .fillings import best_fillings
from .search import Search

_ROUNDS = 40


@dataclass(frozen=True)
class WindowPrices:
    prices: Floats
    bounds: list[float]
    """For each window, the most that its revenue less the prices can be."""


def offer_fillings(search: Search, filled: Sequence[tuple[Window, Ints]]) -> bool:
    k = np.zeros(len(search.instance.classes), dtype=np.int64)
    for window, x in filled:
        k[window.classes] += x
    return search.offer(k.tolist(), [batch for window, x in filled for batch in batches(search.instance, window, x)])


class Pool:
    def __init__(self, search: Search, allowed: Sequence[Domain], spans: Sequence[Window], money: float) -> None:
        self.search, self.allowed, self.spans, self.money = search, allowed, spans, money
        self.revenue: dict[tuple[int, tuple[int, ...]], float] = {}
        self.settled: dict[int, tuple[int, ...]] = {}
        """The windows to which the last LP gave one whole filling."""

    def add(self, v: int, fillings: Ints) -> int:
        """Returns how many were new."""
        new = [x for x in fillings if x.any() and (v, tuple(x.tolist())) not in self.revenue]
        self.revenue |= {(v, tuple(x.tolist())): self.spans[v].revenue(x) for x in new}
        return len(new)

    def find_prices(self, start: Sequence[Ints]) -> WindowPrices | None:
        """Tighten the search's bound, and return the prices that gave it."""
        search, best, best_bound = self.search, None, math.inf
        for v, window in enumerate(self.spans):
            self.add(v, np.vstack([np.diag(window.most), start[v]]))
        for _ in range(_ROUNDS):
            search.report("Pricing the classes' turns at the stations")
            model = self._model(list(self.revenue))
            outcome = Solver().run(
                model, search.budget, duals=list(model.total.values()), options={"solve_relaxation": True}
            )
            if outcome.objective is None:
                break
            self.settled = {
                v: x for (v, x), use in zip(self.revenue, model.use.values(), strict=True) if use.value > 0.999
            }
            prices, bounds, added = np.array(outcome.duals) * self.money, [], 0
            for v, window in enumerate(self.spans):
                if search.budget.spent:
                    return best
                found = best_fillings(window, prices)
                bounds.append(found.bound)
                added += self.add(v, found.x)
            if (bound := math.fsum(bounds) + self._quantities_bound(prices)) < best_bound:
                best, best_bound = WindowPrices(prices, bounds), bound
                search.tighten(bound)
            if (
                not added
                or best_bound - outcome.objective * self.money - all_salvaged(search.instance) < search.tolerance / 20
            ):
                break
        return best

    def _quantities_bound(self, prices: Floats) -> float:
        """The most that quantities can earn under the rules, if each unit is paid its class's price."""
        model, costs = quantity_model(self.search.instance, self.allowed, self.search.limits)
        paid = sum(price * model.k[i] for i, price in enumerate(prices.tolist()))
        model.gain = pyo.Objective(expr=(paid - costs) / self.money + model.nothing, sense=pyo.maximize)
        outcome = Solver().run(model, self.search.budget, gap=self.search.tolerance / self.money / 50)
        known = outcome.bound if outcome.objective is not None else math.inf
        return (known + RESOLUTION) * self.money + all_salvaged(self.search.instance)

    def find_plan(self, priced: WindowPrices, count: int, seconds: float) -> None:
        """Offer the best plan made of the pool's fillings, after adding up to `count` good ones for each window."""
        search = self.search
        search.report("Choosing a filling for each window")
        typical_unit = float(np.mean(np.abs(priced.prices)))
        within = min(search.bound - search.profit, typical_unit * count / 100)
        for v, window in enumerate(self.spans):
            if not search.budget.spent:
                self.add(v, best_fillings(window, priced.prices, count, within).x)
        columns = [
            (v, x)
            for (v, x), revenue in self.revenue.items()
            if priced.bounds[v] - revenue + priced.prices[self.spans[v].classes] @ x <= search.bound - search.profit
        ]
        model = self._model(columns)
        target = (search.bound - search.gap * abs(search.bound) * 0.99 - all_salvaged(search.instance)) / self.money
        if Solver().run(model, search.budget.part(seconds), options={"objective_target": target}).objective is not None:
            chosen = [column for n, column in enumerate(columns) if model.use[n].value > 0.5]
            offer_fillings(search, [(self.spans[v], np.array(x)) for v, x in sorted(chosen)])

    def _model(self, columns: Sequence[tuple[int, tuple[int, ...]]]) -> Any:
        model, costs = quantity_model(self.search.instance, self.allowed, self.search.limits)
        model.use = pyo.Var(range(len(columns)), domain=pyo.Binary)
        of_window: dict[int, list[Any]] = {}
        of_class: list[list[Any]] = [[] for _ in self.allowed]
        for (v, x), use in zip(columns, model.use.values(), strict=True):
            of_window.setdefault(v, []).append(use)
            for i, units in zip(self.spans[v].classes.tolist(), x, strict=True):
                if units:
                    of_class[i].append(units * use)
        model.one = pyo.Constraint(list(of_window), rule=lambda _, v: pyo.quicksum(of_window[v]) <= 1)
        model.total = pyo.Constraint(range(len(of_class)), rule=lambda m, i: pyo.quicksum(of_class[i]) - m.k[i] == 0)
        revenue = pyo.quicksum(self.revenue[column] / self.money * model.use[n] for n, column in enumerate(columns))
        model.gain = pyo.Objective(expr=revenue - costs / self.money, sense=pyo.maximize)
        return model
