"""The MILP for shared stations: start from the dispatching rule, and add tangents until bound and profit meet."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..formulation.domains import Domain, domains
from ..formulation.station_model import add_even_tangents, add_tangent, all_salvaged, assemble_stations, overestimates
from ..formulation.stations import Window, unit_charges, windows
from ..formulation.timing import Ints
from .adapter import RESOLUTION
from .dispatch import dispatch_plan, schedule_quantities
from .search import Search
from .station_pool import Pool, WindowPrices, offer_fillings
from .subproblem import SPAN

MANY_SLOTS = 60
"""From this many combinations of class and window, the pool of fillings goes first. Without decay it is not needed."""


def solve_stations(search: Search, prune: bool) -> None:
    instance, allowed = search.instance, domains(search.instance)
    spans = windows(instance, allowed)
    search.report("Dispatching by rule")
    if not ((start := dispatch_plan(instance)) and search.offer(*start)):
        k = search.any_quantities(allowed)
        if k is None or not search.offer(k, schedule_quantities(instance, k)):
            return
    if not spans:  # no unit can be made, or none that pays
        search.tighten(search.profit)
        return
    prices = [c.price or 0.0 for c in instance.classes]
    charges = np.abs(np.minimum(unit_charges(instance), 10 * max(prices) or np.inf))  # a prohibitive one sets no scale
    stake = max(w.revenue(w.most) + float(charges[w.classes] @ w.most) for w in spans)
    search.set_stake(stake, prices)
    money = stake / SPAN or 1.0

    priced = None
    if prune and instance.deterioration_rate and sum(len(window.classes) for window in spans) >= MANY_SLOTS:
        pool = Pool(search, allowed, spans, money)
        priced = pool.find_prices(_fillings_of_best(search, spans))
        if priced and not search.settles(search.bound):
            _complete(search, _tangent_model(search, allowed, spans, money, None), spans, money, pool.settled)
        for count in (30, 100):
            if priced and not search.settles(search.bound):
                pool.find_plan(priced, count, min(search.budget.left / 3, 20))
    if not search.settles(search.bound) and not search.budget.spent:
        _add_tangents_until_proved(search, _tangent_model(search, allowed, spans, money, priced), spans, money)


def _tangent_model(
    search: Search, allowed: Sequence[Domain], spans: Sequence[Window], money: float, priced: WindowPrices | None
) -> Any:
    model = assemble_stations(search.instance, allowed, spans, search.limits, money)
    for v, window in enumerate(spans):
        # n tangents overestimate a window's revenue by at most βU / 8(n − 1)² of it.
        enough = math.sqrt(window.beta * window.length / (8 * max(search.gap, 1e-9)))
        add_even_tangents(model, v, window, min(2 + int(enough), 12))
        if priced:  # what the window can earn at the classes' prices: this cut knows that units are whole
            paid = sum(price * model.x[v, a] for a, price in enumerate(priced.prices[window.classes].tolist()))
            model.tangent.add(model.revenue[v] - paid / money <= priced.bounds[v] / money + RESOLUTION)
    return model


def _complete(
    search: Search, model: Any, spans: Sequence[Window], money: float, settled: Mapping[int, Sequence[int]]
) -> None:
    """Offer the best plan that keeps the settled fillings. Few windows are left, so it is quick; it bounds nothing."""
    search.report("Completing the LP's schedule")
    for v, filling in settled.items():
        for a, units in enumerate(filling):
            model.x[v, a].bounds = (units, units)
    budget = search.budget.part(min(search.budget.left / 4, 5))
    enough = {"objective_target": (search.bound - 0.5 * search.tolerance - all_salvaged(search.instance)) / money}
    if search.solver.run(model, budget, gap=0.3 * search.tolerance / money, options=enough).objective is not None:
        _offer_solution(search, model, spans)


def _offer_solution(search: Search, model: Any, spans: Sequence[Window]) -> list[Ints]:
    x = [np.array([round(model.x[v, a].value) for a in range(len(w.classes))]) for v, w in enumerate(spans)]
    offer_fillings(search, list(zip(spans, x, strict=True)))
    return x


def _add_tangents_until_proved(search: Search, model: Any, spans: Sequence[Window], money: float) -> None:
    tight = False
    while not search.budget.spent:
        search.report(f"Solving with {len(model.tangent):,} tangents")
        _set_start(model, search, spans)
        outcome = search.solver.run(model, search.budget, gap=0.8 * search.tolerance / money, tight=tight, start=True)
        search.note(outcome)
        if outcome.objective is None:
            if outcome.status == "stopped" or tight:
                search.tighten(all_salvaged(search.instance) + money * (outcome.bound + RESOLUTION))
                return
            tight = True
            continue
        x = _offer_solution(search, model, spans)
        search.tighten(all_salvaged(search.instance) + money * (outcome.bound + RESOLUTION))
        if search.proves(search.bound) or outcome.status != "optimal":
            return
        if not _add_tangents_at(model, spans, x, max(0.1 * search.tolerance / len(model.x), money * RESOLUTION)):
            if tight:
                return
            tight = True


def _add_tangents_at(model: Any, spans: Sequence[Window], x: Sequence[Ints], least: float) -> bool:
    """Where the model overestimates a term by more than `least`, and has no tangent yet."""
    added = False
    for v, window in enumerate(spans):
        work = window.work(x[v])
        for a in np.flatnonzero(overestimates(model, v, window, work) > least).tolist():
            added |= add_tangent(model, v, a, window, float(work[a]))
    return added


def _fillings_of_best(search: Search, spans: Sequence[Window]) -> list[Ints]:
    assert search.best is not None
    instance, units = (
        search.instance,
        {(b.station, b.period, b.class_name): b.units for b in search.best.schedule or ()},
    )
    return [
        np.array(
            [
                units.get((instance.stations[w.station].name, w.period + 1, instance.classes[i].name), 0)
                for i in w.classes
            ]
        )
        for w in spans
    ]


def _set_start(model: Any, search: Search, spans: Sequence[Window]) -> None:
    assert search.best is not None
    for v, filling in enumerate(_fillings_of_best(search, spans)):
        for a, units in enumerate(filling.tolist()):
            model.x[v, a].value = units
    for block, k, c in zip(model.classes.values(), search.best.k, search.instance.classes, strict=True):
        block.k.value, block.open.value = k, int(k > 0)
        if hasattr(block, "lots"):
            block.lots.value = k // c.lot_size
