"""The paper recomputed, each figure beside the published one. Nothing is adjusted toward the printed value."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...formulation.arrays import Floats
from ...formulation.tables.closed_form import geometric, revenue
from ...formulation.tables.profits import class_table
from ...formulation.timing import Rhythm, rhythm
from ...instances import Instance
from ...instances.loading import load_example
from ...instances.notebook import check_table, html_summary, html_tables
from ...solvers.backends.budget import Progress
from ...solvers.backends.interrupts import deferred_interrupts, interrupted
from ...solvers.result import as_plain
from ...solvers.solve.solve import solve
from ..simulate.shop_floor import ShopFloor
from ..simulate.simulation import check_sampling, replicate
from ..sweep.sweep import Sweep, sweep
from . import published

Rows = list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True)
class Reproduction:
    """Each table is a list of rows. `difference` is computed less published; `profit_lost` is what the published
    quantity gives up."""

    table1: Rows
    table2: Rows
    printers: Rows
    printer_thresholds: Rows
    tables6to10: Rows

    def records(self, table: str = "table1") -> Rows:
        check_table("a reproduction", table, list(vars(self)))
        return [dict(row) for row in getattr(self, table)]

    def to_dict(self) -> dict[str, Any]:
        return as_plain(self)

    def _repr_html_(self) -> str:
        return html_summary("The paper", "published and computed", html_tables(self.records, list(vars(self))))


def reproduce(*, replications: int = 400, seed: int = 0, progress: Progress | None = None) -> Reproduction:
    check_sampling(replications, seed)
    parts = {
        "table1": _table1(),
        "table2": _table2(replications, seed),
        "printers": _printers(),
        "printer_thresholds": _printer_thresholds(),
        "tables6to10": _scenarios(),
    }
    tables: dict[str, Rows] = {}
    with deferred_interrupts():
        for name, rows in parts.items():
            if progress:
                progress(f"Recomputing {name}")
            tables[name] = []
            for row in rows:
                if interrupted():  # a part of the paper is no reproduction
                    raise KeyboardInterrupt
                tables[name].append(row)
    return Reproduction(**tables)


def _beside(item: str, printed: float | None, computed: float) -> dict[str, Any]:
    return {
        "item": item,
        "published": printed,
        "computed": computed,
        "difference": None if printed is None else computed - printed,
    }


def _table1() -> Iterator[dict[str, Any]]:
    instance = load_example("table1")
    listed = instance.replace(
        {f"classes.{c.name}.price": p for c, p in zip(instance.classes, published.TABLE_1_PRICES, strict=True)}
    )
    yield _beside("prices as listed", published.TABLE_1_TOTAL, solve(listed).profit or 0.0)
    yield _beside("prices reversed", published.TABLE_1_TOTAL, solve(instance).profit or 0.0)
    yield _beside("prices reversed, (11) as printed", published.TABLE_1_TOTAL, _as_printed(instance))


def _as_printed(instance: Instance) -> float:
    """Equation (11) for every return, with T − U + (R − 1) where (T − U)(R − 1) belongs."""
    total, beta = 0.0, instance.deterioration_rate or 0.0
    idle = (instance.production_period or 0.0) - (instance.operating_period or 0.0)
    for i, (c, k) in enumerate(zip(instance.classes, instance.available, strict=True)):
        pace = rhythm(instance, i)
        assert isinstance(pace, Rhythm)
        price = c.price or 0.0
        earlier = pace.periods(k) - 1
        done = earlier * pace.batch
        first_end = idle + earlier + pace.lead + (done + 1) / pace.rate
        last_period = price * math.exp(-beta * first_end) * geometric(beta / pace.rate, k - done)
        total += revenue(pace, price, beta, done) + last_period
    return total


def simulate_all_admitted(instance: Instance, distribution: str, replications: int, seed: int) -> Floats:
    """As in the paper's simulations, every return is remanufactured, however many a class turns out to have."""
    return replicate(
        ShopFloor(instance, [instance.total_returns] * len(instance.classes)), distribution, replications, seed
    )


def _table2(replications: int, seed: int) -> Iterator[dict[str, Any]]:
    instance = load_example("table1")
    model = solve(instance).profit or 0.0
    for distribution, printed in published.TABLE_2.items():
        profits = simulate_all_admitted(instance, distribution, replications, seed)
        mean = float(profits.mean())
        spread = float(profits.std(ddof=1)) if len(profits) > 1 else None
        yield _beside(distribution, printed, mean) | {
            "standard_deviation": spread,
            "model_error": abs(mean - model) / mean,
        }


def _profit_lost(instance: Instance, i: int, k: int) -> tuple[float, float]:
    profits = class_table(instance, i).profit
    lost = float(profits.max() - profits[k])
    return lost, lost / float(profits.max())


def _printers() -> Iterator[dict[str, Any]]:
    for label, returns, key, value, printed in published.PRINTER_FINDINGS:
        instance = load_example("hp-one-truck").replace({"returns": returns, key: value})
        yield _beside(label, printed, solve(instance).quantities["printer"]) | {
            "profit_lost": None if printed is None else _profit_lost(instance, 0, printed)[0],
            "with_24_hours": solve(instance.replace({"operating_period": 24})).quantities["printer"],
        }


def printer_sweep(example: str, key: str, points: int) -> Sweep:
    """Section 4.2 varies each key by half its value in both directions."""
    instance = load_example(example)
    owner = instance.classes[0] if "." in key else instance
    middle = getattr(owner, key.rpartition(".")[2])
    return sweep(instance, {key: np.linspace(0.5, 1.5, points) * middle}, method="greedy")


def whole_truck_threshold(study: Sweep) -> float | None:
    return next((t.value for t in study.thresholds if "all" in (t.below, t.above)), None)


def _printer_thresholds() -> Iterator[dict[str, Any]]:
    for key, printed in published.PRINTER_THRESHOLDS.items():
        value = whole_truck_threshold(printer_sweep("hp-one-truck", key, 3))
        if value is not None:
            yield _beside(key.rpartition(".")[2], printed, value)


def _scenarios() -> Iterator[dict[str, Any]]:
    """The MILP is unpruned, so it owes nothing to the greedy."""
    for scenario, table in published.TABLES_6_TO_10.items():
        for column, beta in enumerate(published.BETAS):
            instance = load_example(f"scenario{scenario}").replace({"deterioration_rate": beta})
            greedy = solve(instance, "greedy").quantities
            milp = solve(instance, gap=0, prune=False).quantities
            for i, c in enumerate(instance.classes):
                printed = table[i][column]
                found = milp.get(c.name, 0)
                lost, part = _profit_lost(instance, i, printed)
                yield {
                    "table": scenario + 5, "scenario": scenario, "beta": beta, "class": c.name,
                    "published": printed, "greedy": greedy[c.name], "milp": found, "difference": found - printed,
                    "profit_lost": lost, "part_lost": part,
                }  # fmt: skip
