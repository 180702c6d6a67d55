"""What an expert would otherwise write. Each peer goes from an instance to quantities, over remanopt's own tables.

All get an on/off binary for each setup and an integer for each lot, so that concave tables stay concave.
"""

from __future__ import annotations

import contextlib
import io
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import remanopt
from remanopt.formulation.rules.catalogue import shared_limits
from remanopt.formulation.tables.profits import class_tables
from remanopt.instances.salvage import leftover_salvage
from remanopt.solvers.result import Batch
from remanopt.solvers.verifier.stockroom import Trade

REPRESENTATIONS = ("rows", "LOG", "DLOG", "INC", "CC", "DCC", "MC")
"""Of pyomo.Piecewise. "rows" is its default for a concave table: one row a segment, and no binary."""
COARSE_ENTRIES = 50


@dataclass
class Answer:
    plans: list[tuple[float, list[int]]] = field(default_factory=list)
    """Each plan, after the time at which it was found, by `time.perf_counter`."""
    proved: bool = False
    """Whether the last is optimal to the gap, in the peer's own model."""
    schedules: list[list[Batch]] = field(default_factory=list)
    """One for each plan, where the instance needs them."""
    trades: list[Trade] = field(default_factory=list)
    """Likewise."""


def tables_without_setups(instance: remanopt.Instance) -> list[remanopt.ProfitTable]:
    pairs = zip(instance.classes, class_tables(instance), strict=True)
    return [remanopt.ProfitTable(own.k, own.profit + c.setup_cost * (own.k > 0), own.lot) for c, own in pairs]


def piecewise(instance: remanopt.Instance, gap: float, seconds: float, representation: str) -> Answer:
    """For capacities, setup costs and lots."""
    model = pyo.ConcreteModel()
    classes = range(len(instance.classes))
    model.k = pyo.Var(classes, domain=pyo.Integers, bounds=lambda _, i: (0, instance.available[i]))
    model.lots = pyo.Var(classes, domain=pyo.NonNegativeIntegers)
    model.open = pyo.Var(classes, domain=pyo.Binary)
    model.f = pyo.Var(classes)
    model.rows = pyo.ConstraintList()
    for i, (c, table) in enumerate(zip(instance.classes, tables_without_setups(instance), strict=True)):
        _add_curve(model, i, table, representation, steep_fall=c.price or 0)
        if c.setup_cost:
            model.rows.add(model.k[i] <= instance.available[i] * model.open[i])
        if c.lot_size > 1:
            model.rows.add(model.k[i] == c.lot_size * model.lots[i])
    for r in instance.resources:
        model.rows.add(sum(c.uses[r.name] * model.k[i] for i, c in enumerate(instance.classes)) <= r.capacity)
    earned = sum(model.f[i] - c.setup_cost * model.open[i] for i, c in enumerate(instance.classes))
    model.profit = pyo.Objective(expr=earned + leftover_salvage(instance), sense=pyo.maximize)

    return _on_highs(model, gap, seconds)


def whole_model(instance: remanopt.Instance, gap: float, seconds: float) -> Answer:
    """What `build_model` gives, as it stands."""
    return _on_highs(remanopt.build_model(instance), gap, seconds)


def _on_highs(model: Any, gap: float, seconds: float) -> Answer:
    results = Highs().solve(
        model, rel_gap=gap, time_limit=seconds, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    if results.incumbent_objective is None:
        return Answer()
    results.solution_loader.load_vars()
    plan = [round(k.value) for k in model.k.values()]
    return Answer([(time.perf_counter(), plan)], proved=results.solution_status.name == "optimal")


def _add_curve(model: Any, i: int, table: remanopt.ProfitTable, representation: str, steep_fall: float) -> None:
    k = table.k.tolist()
    profit = table.profit.tolist()
    while "LOG" in representation and (len(k) - 1).bit_count() > 1:  # these need 2^n segments; k cannot reach them
        k.append(k[-1] + 1)
        profit.append(profit[-1] - steep_fall)
    options = {} if representation == "rows" else {"pw_repn": representation, "force_pw": True}
    with contextlib.redirect_stdout(io.StringIO()):
        curve = pyo.Piecewise(
            model.f[i], model.k[i], pw_pts=k, f_rule=profit, pw_constr_type="UB", warning_tol=-1.0, **options
        )
        model.add_component(f"curve{i}", curve)


def gurobi_absence() -> str | None:
    """Why Gurobi cannot run here, if it cannot. Asking also takes its start-up out of the timings."""
    try:
        import gurobipy

        gurobipy.Env(params={"OutputFlag": 0}).dispose()
    except Exception as error:  # not installed, or no licence
        return str(error)
    return None


def gurobi(instance: remanopt.Instance, gap: float, seconds: float, entries: int | None = None) -> Answer:
    """With `setPWLObj`, on whole tables or on about so many entries of each. It knows no overtime or min_quantity."""
    import gurobipy as gp

    answer = Answer()
    with gp.Env(params={"OutputFlag": 0, "MIPGap": gap, "TimeLimit": seconds}) as env, gp.Model(env=env) as model:
        lots = _fill_gurobi_model(model, instance, entries)

        def keep(counts: list[float]) -> None:
            plan = [c.lot_size * round(count) for c, count in zip(instance.classes, counts, strict=True)]
            answer.plans.append((time.perf_counter(), plan))

        def watch(_: Any, where: int) -> None:
            if where == gp.GRB.Callback.MIPSOL:
                keep(model.cbGetSolution(lots))

        model.optimize(watch)
        if model.SolCount:
            keep(model.getAttr("X", lots))
        answer.proved = model.Status == gp.GRB.OPTIMAL
    return answer


def _fill_gurobi_model(model: Any, instance: remanopt.Instance, entries: int | None) -> list[Any]:
    """Returns each class's number of lots."""
    import gurobipy as gp

    model.ModelSense = gp.GRB.MAXIMIZE
    model.ObjCon = leftover_salvage(instance)
    limits = shared_limits(instance)
    opening_counts = sum(limit.per_open for limit in limits) + np.zeros(len(instance.classes)) > 0
    lots = []
    opens = []
    for i, (c, table) in enumerate(zip(instance.classes, tables_without_setups(instance), strict=True)):
        if entries:
            table = _coarse(table, entries, has_breaks=c.revenue_table is not None)
        counts = (table.k // c.lot_size).tolist()
        lots.append(model.addVar(ub=counts[-1], vtype=gp.GRB.INTEGER))
        model.setPWLObj(lots[i], counts, table.profit.tolist())
        opens.append(0)
        if c.setup_cost or c.min_batch or opening_counts[i]:
            opens[i] = model.addVar(obj=-c.setup_cost, vtype=gp.GRB.BINARY)
            model.addConstr(lots[i] <= counts[-1] * opens[i])
        if c.min_batch:
            model.addConstr(lots[i] >= counts[1] * opens[i])

    lot_sizes = np.array([c.lot_size for c in instance.classes])
    for limit in limits:
        terms = zip([*(limit.per_unit * lot_sizes).tolist(), *limit.per_open.tolist()], lots + opens, strict=True)
        used = gp.quicksum(amount * variable for amount, variable in terms if amount)
        model.addConstr(used <= limit.amount if limit.at_most else used >= limit.amount)
    return lots


def _coarse(table: remanopt.ProfitTable, entries: int, has_breaks: bool) -> remanopt.ProfitTable:
    """Evenly spaced entries. An expert would also keep both sides of each price break."""
    kept = np.append(0, np.linspace(1, len(table) - 1, entries - 1).astype(np.int64))
    if has_breaks:
        after_breaks = np.flatnonzero(np.diff(table.profit, 2) > 0.05) + 2  # five cents are more than rounding
        kept = np.concatenate([kept, after_breaks - 1, after_breaks])
    return table[np.unique(kept)]
