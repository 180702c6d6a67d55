"""Routes and yields: every method against exhaustive search."""

import json
import random

import calendar_oracle
import numpy as np
import oracle
import pytest
from assertions import assert_irreducible, assert_optimal
from hypothesis import given, settings
from hypothesis import strategies as st
from route_kinds import single_cores
from samples import ENCODINGS, SOLVERS, close, linear, needs, plan_of, stored
from scipy.optimize import Bounds, LinearConstraint, milp
from strategies import calendars, instances, rescaled, with_routes

import remanopt
from remanopt.solvers.schedules import effort, tangents
from remanopt.solvers.schedules.stations import pricing
from remanopt.solvers.tables.tree import rows

EXPECTED = json.loads(stored("cases", "expected-routes.json").read_text())

TABLES = with_routes(instances(units=4))
STATIONS = with_routes(instances(stations=True, units=2), most=2)
CALENDARS = with_routes(calendars(units=2), most=2)


def case(name):
    return remanopt.load(stored("cases", f"{name}.json"))


def profits_of(data):
    return calendar_oracle.profits(data) if "horizon" in data else oracle.profits(data)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_known_case(name):
    for options in ({"gap": 0}, {"gap": 0, "prune": False}, {"method": "enumerate"}):
        result = remanopt.solve(case(name), **options)
        assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED[name]["profit"], abs=1e-4, rel=0))


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_every_solver_takes_routes(solver):
    needs(solver)
    result = remanopt.solve(case("routes-2"), gap=0, solver=solver)
    assert result.profit == pytest.approx(EXPECTED["routes-2"]["profit"], abs=1e-4)


@settings(max_examples=60)
@given(TABLES)
def test_tables_equal_exhaustive_search(data):
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    assert_optimal(remanopt.solve(instance), profits)
    assert_optimal(remanopt.solve(instance, "enumerate"), profits)
    greedy = remanopt.solve(instance, "greedy")
    if greedy.status == "optimal":
        assert_optimal(greedy, profits)
    assert greedy.profit == close(profits.get(plan_of(greedy)))


@pytest.mark.slow
@settings(max_examples=35)
@given(TABLES, st.sampled_from(ENCODINGS))
def test_each_encoding_pruned_or_not_equals_exhaustive_search(data, encoding):
    for c in data["classes"]:
        if encoding == "secant" and "revenue_table" in c:
            c["revenue_table"] = [900 * k - 60 * k * k for k in range(len(c["revenue_table"]))]
    profits = oracle.profits(data)
    for prune in (True, False):
        assert_optimal(remanopt.solve(remanopt.Instance(**data), encoding=encoding, gap=0, prune=prune), profits)


@pytest.mark.slow
@given(TABLES)
def test_so_does_the_search_for_thousands_of_families(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rows, "MOST_DENSE_FAMILIES", 0)
        assert_optimal(remanopt.solve(remanopt.Instance(**data), gap=0), oracle.profits(data))


@given(TABLES, st.sampled_from([1e-9, 1e9]))
def test_a_plan_does_not_depend_on_the_unit_of_a_yield(data, unit):
    profits, result = oracle.profits(data), remanopt.solve(remanopt.Instance(**rescaled(data, resource=unit)))
    assert result.status == ("optimal" if profits else "infeasible")
    assert profits.get(plan_of(result)) == close(max(profits.values(), default=None))


@pytest.mark.slow
@given(STATIONS | CALENDARS)
def test_schedules_equal_a_search_of_all_orders(data):
    instance, profits = remanopt.Instance(**data), profits_of(data)
    best = max(profits.values(), default=None)
    assert remanopt.solve(instance, "enumerate").profit == close(best)
    result = remanopt.solve(instance, gap=0)
    assert (result.status == "infeasible") == (best is None)
    if result.status == "feasible":  # a route with a decay of its own leaves the chords' error
        assert any("chords" in warning for warning in result.warnings)
        assert result.profit - 1e-6 <= best <= result.bound + 1e-6
    else:
        assert result.profit == close(best)
    rule = remanopt.solve(instance, "greedy")
    assert rule.status == "no_solution" or (rule.status == "feasible" and rule.profit <= profits[plan_of(rule)] + 1e-6)


@pytest.mark.slow
@given(STATIONS | CALENDARS)
def test_the_prices_alone_give_a_true_bound(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        patch.setattr(tangents, "MAX_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = max(profits_of(data).values(), default=None)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


@pytest.mark.slow
@settings(max_examples=25)
@given(TABLES, st.sampled_from([0.8, 1]))
def test_a_conflict_is_irreducible(data, quota):
    data["min_recovery_rate"] = quota
    result = remanopt.solve(remanopt.Instance(**data))
    assert (result.status == "infeasible") == (not oracle.profits(data))
    if result.status == "infeasible":
        assert_irreducible(data, result)


@pytest.mark.slow
@given(with_routes(instances(linked=False, rules=False, units=5)))
def test_the_greedy_is_exact_among_concave_routes_of_single_units(data):
    data["resources"] = []
    for c in data["classes"]:
        for key in ("uses", "setup_cost", "lot_size", "min_batch"):
            c.pop(key, None)
        if "revenue_table" in c:
            c["revenue_table"] = [900 * k - 60 * k * k for k in range(len(c["revenue_table"]))]
    if profits := oracle.profits(data):
        assert_optimal(remanopt.solve(remanopt.Instance(**data), "greedy"), profits)


def test_but_not_where_their_lots_differ():
    # The best step takes 3 of the 4 returns for 33, where two lots of 2 earn 40.
    classes = [linear("A", 4, 10, lot_size=2), linear("B", 4, 11, lot_size=3, source="A")]
    found = remanopt.check(remanopt.Instance(classes=classes))
    assert (found.greedy.status, found.greedy.profit, found.milp.profit) == ("feasible", 33, 40)


def test_the_greedy_tries_a_step_again_once_a_yield_has_made_room():
    classes = [linear("A", 3, 100, uses={"parts": 1}), linear("B", 2, 1, uses={"parts": -1})]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "parts", "capacity": 0}])
    assert remanopt.solve(instance, "greedy").quantities == {"A": 2, "B": 2}


def test_enumeration_counts_only_the_plans_that_the_returns_allow():
    # Apart, the 30 routes would make 2³⁰ plans. Each core takes its best route, which earns 10.
    routes = [linear(f"{core}{n}", 1, n + 1, source=core) for core in "ABC" for n in range(10)]
    instance = remanopt.Instance(classes=[*({"name": core, "count": 1} for core in "ABC"), *routes])
    assert remanopt.solve(instance, "enumerate").profit == 30


def test_a_yield_that_cancels_exactly_meets_a_capacity_and_a_minimum_of_zero():
    assert 3 * 0.1 - 0.3 > 0
    for sign in (1, -1):
        classes = [linear("A", 3, 100, uses={"h": sign * 0.1}), linear("B", 1, -1, uses={"h": sign * -0.3})]
        instance = remanopt.Instance(classes=classes, resources=[{"name": "h", "capacity": 0, "minimum": 0}])
        for method in ("milp", "enumerate"):
            result = remanopt.solve(instance, method)
            assert (result.profit, result.resources[0].used) == (299, 0)


def stripping_plant(stripped, **keys):
    """One unit fits in a period. Stripping never pays by itself, and each unit of A needs four stripped."""
    classes = [
        {"name": "A", "count": 1, "price": 5000, "uses": {"parts": 1}},
        {"name": "B", "count": stripped},
        {"name": "stripped", "source": "B", "price": 0, "uses": {"parts": -0.25}},
    ]
    times = {"inspection_rate": 99, "deterioration_rate": 0.001, "production_period": 24, "operating_period": 8}
    stations = [{"name": "S", "rates": {"A": 0.2, "stripped": 0.2}}]
    resources = [{"name": "parts", "capacity": 0}]
    return times | {"salvage_value": 10, "classes": classes, "stations": stations, "resources": resources} | keys


@pytest.mark.parametrize("keys", [{}, {"horizon": 6}])
def test_there_are_enough_periods_for_units_that_are_made_only_for_their_yield(keys):
    data = stripping_plant(stripped=4, **keys)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert result.quantities == {"A": 1, "B": 0, "stripped": 4}
    assert result.profit == close(max(profits_of(data).values()))


def test_units_that_earn_nothing_do_not_keep_the_horizon_growing(monkeypatch):
    lengths = []
    longer = pricing._longer
    monkeypatch.setattr(pricing, "_longer", lambda *given: lengths.append(longer(*given)) or lengths[-1])
    result = remanopt.solve(remanopt.Instance(**stripping_plant(stripped=60)))
    assert (result.status, result.quantities["A"]) == ("optimal", 1)
    assert max(lengths, default=0) < 100


def test_a_daily_minimum_can_need_parts_from_a_day_that_has_none():
    data = stripping_plant(stripped=4, horizon=2, operating_period=24)
    data["classes"][0] |= {"count": 2, "uses": {"parts": 1, "output": 1}}
    data["stations"][0]["rates"] = {"A": 0.05, "stripped": 0.2}
    data["resources"].append({"name": "output", "per_period": True, "minimum": 1})
    conflict = remanopt.solve(remanopt.Instance(**data)).conflict
    # One day's unit can be had, with the parts stripped on the other. So the conflict takes both days.
    assert conflict[0].startswith("output minimum 1 in each open one of periods 1 to 2")


def by_a_plain_model(data):
    """Single cores as a multiple-choice knapsack, written from the raw data."""
    routes = [c for c in data["classes"] if "source" in c]
    cores = [c["name"] for c in data["classes"] if "source" not in c]
    rows = [LinearConstraint([[c["source"] == core for c in routes] for core in cores], ub=1)]
    for r in data["resources"]:
        uses = [c["uses"].get(r["name"], 0) for c in routes]
        rows.append(LinearConstraint(uses, r.get("minimum", -np.inf), r.get("capacity", np.inf)))
    losses = [data["salvage_value"] - c["revenue_table"][1] for c in routes]
    best = milp(losses, constraints=rows, integrality=1, bounds=Bounds(0, 1), options={"mip_rel_gap": 0})
    return data["salvage_value"] * len(cores) - best.fun


@pytest.mark.slow
@pytest.mark.parametrize("dense_families", [0, 200])
def test_pruning_among_many_cores_is_exact(monkeypatch, dense_families):
    monkeypatch.setattr(rows, "MOST_DENSE_FAMILIES", dense_families)
    data = single_cores(random.Random(0), cores=25)
    best = by_a_plain_model(data)
    for options in ({"gap": 0}, {"gap": 1e-2}, {"gap": 0, "encoding": "binary"}):
        result = remanopt.solve(remanopt.Instance(**data), **options)
        assert result.status == "optimal"
        assert result.profit - 1e-3 <= best <= result.bound + 1e-3
