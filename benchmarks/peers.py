"""What an expert would otherwise write. Each peer goes from an instance to quantities, over remanopt's own tables.

Both get an on/off binary for each setup and an integer for each lot, so that their tables stay concave.
"""

from __future__ import annotations

import contextlib
import io
from typing import Any

import pyomo.environ as pyo
from pyomo.contrib.solver.solvers.highs import Highs

import remanopt
from remanopt.instances.instance import leftover_salvage

REPRESENTATIONS = ("rows", "LOG", "DLOG", "INC", "CC", "DCC", "MC")
"""Of pyomo.Piecewise. "rows" is its default for a concave table: one row a segment, and no binary."""

Answer = tuple[list[int] | None, bool]
"""The quantities, if any, and whether they are proved to the gap."""


def concave_tables(instance: remanopt.Instance) -> list[remanopt.ProfitTable]:
    plain = instance.replace({f"classes.{c.name}.setup_cost": 0 for c in instance.classes if c.setup_cost})
    return [remanopt.profit_table(plain, c.name) for c in instance.classes]


def piecewise(instance: remanopt.Instance, gap: float, seconds: float, representation: str) -> Answer:
    model, classes = pyo.ConcreteModel(), range(len(instance.classes))
    model.k = pyo.Var(classes, domain=pyo.Integers, bounds=lambda _, i: (0, instance.available[i]))
    model.lots, model.open = pyo.Var(classes, domain=pyo.NonNegativeIntegers), pyo.Var(classes, domain=pyo.Binary)
    model.f, model.rows = pyo.Var(classes), pyo.ConstraintList()
    options: dict[str, Any] = {} if representation == "rows" else {"pw_repn": representation, "force_pw": True}
    for i, (c, table) in enumerate(zip(instance.classes, concave_tables(instance), strict=True)):
        k, f = table.k.tolist(), table.profit.tolist()
        while "LOG" in representation and (len(k) - 1).bit_count() > 1:  # these need 2^n segments; k cannot reach them
            k, f = [*k, k[-1] + 1], [*f, f[-1] - (c.price or 0)]
        with contextlib.redirect_stdout(io.StringIO()):
            curve = pyo.Piecewise(
                model.f[i], model.k[i], pw_pts=k, f_rule=f, pw_constr_type="UB", warning_tol=-1.0, **options
            )
            model.add_component(f"curve{i}", curve)
        if c.setup_cost:
            model.rows.add(model.k[i] <= instance.available[i] * model.open[i])
        if c.lot_size > 1:
            model.rows.add(model.k[i] == c.lot_size * model.lots[i])
    for r in instance.resources:
        model.rows.add(sum(c.uses[r.name] * model.k[i] for i, c in enumerate(instance.classes)) <= r.capacity)
    earned = sum(model.f[i] - c.setup_cost * model.open[i] for i, c in enumerate(instance.classes))
    model.profit = pyo.Objective(expr=earned + leftover_salvage(instance), sense=pyo.maximize)
    results = Highs().solve(
        model, rel_gap=gap, time_limit=seconds, load_solutions=False, raise_exception_on_nonoptimal_result=False
    )
    if results.incumbent_objective is None:
        return None, False
    results.solution_loader.load_vars()
    return [round(k.value) for k in model.k.values()], results.solution_status.name == "optimal"


def gurobi_absence() -> str | None:
    """Why Gurobi cannot run here, if it cannot. Asking also takes its start-up out of the timings."""
    try:
        import gurobipy

        gurobipy.Env(params={"OutputFlag": 0}).dispose()
    except Exception as error:  # not installed, or no licence
        return str(error)
    return None


def gurobi(instance: remanopt.Instance, gap: float, seconds: float) -> Answer:
    import gurobipy as gp

    with gp.Env(params={"OutputFlag": 0, "MIPGap": gap, "TimeLimit": seconds}) as env, gp.Model(env=env) as model:
        model.ModelSense, model.ObjCon = gp.GRB.MAXIMIZE, leftover_salvage(instance)
        counts = []
        for c, table in zip(instance.classes, concave_tables(instance), strict=True):
            lots = model.addVar(ub=len(table) - 1, vtype=gp.GRB.INTEGER)
            model.setPWLObj(lots, list(range(len(table))), table.profit.tolist())
            if c.setup_cost:
                model.addConstr(lots <= (len(table) - 1) * model.addVar(obj=-c.setup_cost, vtype=gp.GRB.BINARY))
            counts.append((c, lots))
        for r in instance.resources:
            model.addConstr(gp.quicksum(c.uses[r.name] * c.lot_size * lots for c, lots in counts) <= r.capacity)
        model.optimize()
        k = [c.lot_size * round(lots.X) for c, lots in counts] if model.SolCount else None
        return k, model.Status == gp.GRB.OPTIMAL
