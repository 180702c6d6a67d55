"""The traps of Pyomo and the solvers, which docs/search/solvers.md and the back ends' own comments describe."""

import json
import math
import os
import subprocess
import sys
import tempfile
import types
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import oracle
import pyomo.environ as pyo
import pytest
from samples import EXPECTED, SOLVERS, case, close, hard_knapsack, linear, needs
from scipy.optimize import linprog

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver


def knapsack(weight=2.0, value=1.0):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(domain=pyo.Integers, bounds=(0, 10))
    model.row = pyo.Constraint(expr=weight * model.x <= 7)
    model.gain = pyo.Objective(expr=value * model.x, sense=pyo.maximize)
    return model


def one_limit(use, capacity, count=10, **keys):
    classes = [linear("A", count, 1, uses={"r": use})]
    return remanopt.Instance(classes=classes, resources=[{"name": "r", "capacity": capacity}], **keys)


@pytest.mark.parametrize("bad", [{"weight": 1e15}, {"value": math.nan}, {"value": 1e25}])
def test_a_coefficient_that_highs_cannot_take_is_a_failure_not_an_optimum(bad):
    assert Solver().run(knapsack(**bad), Budget(None)).status == "failed"


@pytest.mark.parametrize("unit", [1e-20, 1e-10, 1e-7, 0.1, 1e12, 1e15, 1e25])
@pytest.mark.parametrize("prune", [True, False])
def test_tiny_and_huge_amounts_still_limit(unit, prune):
    assert remanopt.solve(one_limit(unit, 3 * unit), prune=prune).quantities == {"A": 3}


@pytest.mark.parametrize("prune", [True, False])
def test_a_limit_missed_by_less_than_the_solvers_tolerance_is_missed(prune):
    result = remanopt.solve(one_limit(1, 2.9999999999), prune=prune)
    assert (result.status, result.quantities) == ("optimal", {"A": 2})
    assert type(result.quantities["A"]) is int


def test_a_large_constant_does_not_hide_a_better_plan():
    # The returns in no class earn 1e5, and the greedy's 2 × 10 is within 1e-4 of that total with 3 × 7.
    classes = [linear("A", 3, 10.01, uses={"r": 4}), linear("B", 3, 7.01, uses={"r": 3})]
    resources = [{"name": "r", "capacity": 9}]
    instance = remanopt.Instance(classes=classes, resources=resources, returns=10**7, salvage_value=0.01)
    assert remanopt.solve(instance).quantities == {"A": 0, "B": 3}


def test_no_solution_is_a_result_and_its_json_has_no_infinity():
    result = remanopt.solve(case("rules-4").replace({"min_recovery_rate": 0.3}), time_limit=0, prune=False)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["bound"] is None
    assert result.status in ("feasible", "no_solution")


def test_a_misspelt_option_is_refused():
    with pytest.raises(ValueError, match="no option"):
        Solver().run(knapsack(), Budget(None), options={"mip_rel_gapp": 0.5})


def test_options_do_not_persist():
    solver = Solver()
    assert solver.run(knapsack(), Budget(None), options={"solve_relaxation": True}).objective == 3.5
    assert solver.run(knapsack(), Budget(None)).objective == 3


def test_an_empty_model_and_a_row_without_terms():
    model = pyo.ConcreteModel()
    model.gain = pyo.Objective(expr=5, sense=pyo.maximize)
    assert Solver().run(model, Budget(None)).objective == 5
    assert remanopt.solve(one_limit(0, 0), prune=False).profit == 10
    assert remanopt.solve(one_limit(1, 5, count=0)).profit == 0
    assert remanopt.solve(one_limit(0, 5).replace({"resources.r.minimum": 1})).status == "infeasible"


def test_threads_solve_at_once():
    names = ["shared-1", "shared-2", "rules-1", "rules-2"] * 2
    with ThreadPoolExecutor(4) as pool:
        profits = list(pool.map(lambda name: remanopt.solve(case(name)).profit, names, timeout=120))
    assert profits == pytest.approx([EXPECTED[name]["profit"] for name in names], abs=1e-4)


def test_another_users_thread_count_does_not_matter_before_or_after():
    def own_solve():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 3)
        highs.maximize(highs.addIntegral(ub=4.5))
        return highs.getObjectiveValue()

    highspy.Highs.resetGlobalScheduler(True)
    assert [own_solve(), Solver().run(knapsack(), Budget(None)).objective, own_solve()] == [4, 3, 4]
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_child_forked_after_a_solve_can_solve_and_the_library_prints_nothing():
    program = """
import multiprocessing, remanopt
def profit(): return remanopt.solve(remanopt.load("laptops")).profit
first = profit()
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply(profit) == first
"""
    ran = subprocess.run([sys.executable, "-W", "ignore", "-c", program], capture_output=True, text=True, timeout=120)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "", "")


@pytest.mark.parametrize("name", ["rules-3", "stations-2", "infeasible"])
@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_other_solvers(solver, name):
    needs(solver)
    result = remanopt.solve(case(name), gap=1e-7, solver=solver, prune=False)
    assert result.status == EXPECTED[name]["status"]
    assert (result.profit and round(result.profit, 4)) == close(EXPECTED[name].get("profit"))


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gives_the_same_lp_bound(solver):
    needs(solver)
    model = knapsack()
    model.x.domain = pyo.Reals
    outcome = Solver(solver).run(model, Budget(None))
    assert (outcome.status, outcome.objective, outcome.bound, model.x.value) == ("optimal", 3.5, 3.5, 3.5)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("ceiling", [1, 3.5], ids=["even as an LP", "in whole numbers"])
def test_every_solver_finds_a_model_infeasible(solver, ceiling):
    needs(solver)
    model = knapsack()
    model.between = pyo.Constraint(expr=model.x >= 3.2)
    model.ceiling = pyo.Constraint(expr=model.x <= ceiling)
    assert Solver(solver).run(model, Budget(None)).status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_gives_a_bound_at_its_time_limit(solver):
    needs(solver)
    instance = hard_knapsack()
    result = remanopt.solve(instance, gap=0, time_limit=2, solver=solver, prune=False)
    values = [c.revenue_table[1] for c in instance.classes]
    uses = [[c.uses[r.name] for c in instance.classes] for r in instance.resources]
    relaxed = -linprog(np.negative(values), uses, [r.capacity for r in instance.resources], bounds=(0, 1)).fun
    assert result.status == "feasible"
    assert remanopt.solve(instance, "greedy").profit < result.bound <= relaxed + 0.01


def test_without_a_place_for_its_file_a_solver_fails_and_the_first_plan_stands(monkeypatch, tmp_path):
    needs("scip")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    result = remanopt.solve(hard_knapsack(), solver="scip")
    assert result.status == "feasible"
    assert "scip_direct failed" in result.warnings[0]


def test_a_model_beyond_gurobis_trial_licence_is_a_failure_that_says_so():
    needs("gurobi")
    result = remanopt.solve(one_limit(1, 5, count=3000), encoding="binary", solver="gurobi", prune=False)
    assert result.status == "optimal" or "size-limited licence" in result.warnings[0]


def test_an_expired_gurobi_licence_is_called_that(monkeypatch, cli):
    class GurobiError(Exception):
        pass

    def expired(**_):
        raise GurobiError("License expired 2026-11-23")

    monkeypatch.setitem(sys.modules, "gurobipy", types.SimpleNamespace(Env=expired, GurobiError=GurobiError))
    ran = cli("solve laptops --solver gurobi")
    assert ran.status == 2
    assert "its licence does not work (License expired 2026-11-23); renew" in ran.err


@pytest.mark.parametrize(("solver", "module"), [("gurobi", "gurobipy"), ("scip", "pyscipopt")])
def test_a_missing_solver_names_its_package(monkeypatch, solver, module):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(remanopt.InstanceError, match=f"not installed; pip install {module}"):
        remanopt.solve(case("shared-1"), solver=solver)


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("never", [1e6, 1e9, 1e15, 1e25])
def test_a_prohibitive_cost_elsewhere_does_not_pass_a_worse_plan_as_optimal(never, prune):
    classes = [linear("A", 9, 50, setup_cost=100, uses={"r": 2}), linear("B", 9, 50, setup_cost=never, uses={"r": 1})]
    result = remanopt.solve(remanopt.Instance(classes=classes, resources=[{"name": "r", "capacity": 7}]), prune=prune)
    if prune or result.status == "optimal":
        assert (result.status, result.profit) == ("optimal", 3 * 50 - 100)
    else:
        assert result.bound >= 50
        assert "too far apart in size" in result.warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("key", ["unit_cost", "setup_cost"])
def test_nor_with_stations(key):
    barred = case("stations-3").replace({"classes.A.max_quantity": 0, "classes.A.min_quantity": 0})
    result = remanopt.solve(barred.replace({"classes.A.max_quantity": None, f"classes.A.{key}": 1e12}))
    assert (result.status, result.profit) == ("optimal", pytest.approx(oracle.optimum(barred.to_dict()), rel=1e-4))


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize(("count", "salvage"), [(0, 0), (3, 0), (3, 1e-5), (5000, 0)])
def test_a_best_profit_of_about_nothing_is_proved(count, salvage, prune):
    overtime = {"resources.r.overtime_limit": 0.01, "resources.r.overtime_cost": 0.01}
    instance = one_limit(1.21, 1.1, count, salvage_value=salvage).replace(overtime)
    result = remanopt.solve(instance, gap=0, prune=prune)
    assert (result.status, result.profit, result.gap) == ("optimal", count * salvage, 0)
