"""Routes and yields: every method against exhaustive search."""

import json

import calendar_oracle
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import DATA, ENCODINGS, SOLVERS, close, needs, plan_of
from strategies import calendars, instances, rescaled, with_routes
from test_conflict import assert_irreducible
from test_properties import assert_optimal

import remanopt
from remanopt.solvers.schedules import milp as station_milp
from remanopt.solvers.schedules.timeline import milp as timeline_milp
from remanopt.solvers.tables.tree import rows

EXPECTED = json.loads((DATA / "cases" / "expected-routes.json").read_text())

TABLES = with_routes(instances(units=4))
STATIONS = with_routes(instances(stations=True, units=2), most=2)
CALENDARS = with_routes(calendars(units=2), most=2)


def case(name):
    return remanopt.load(DATA / "cases" / f"{name}.json")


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


@settings(max_examples=100)
@given(TABLES)
def test_tables_equal_exhaustive_search(data):
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    assert_optimal(remanopt.solve(instance), profits)
    assert_optimal(remanopt.solve(instance, "enumerate"), profits)
    greedy = remanopt.solve(instance, "greedy")
    if greedy.status == "optimal":
        assert_optimal(greedy, profits)
    assert greedy.profit == close(profits.get(plan_of(greedy)))


@settings(max_examples=70)
@given(TABLES, st.sampled_from(ENCODINGS))
def test_each_encoding_pruned_or_not_equals_exhaustive_search(data, encoding):
    for c in data["classes"]:
        if encoding == "secant" and "revenue_table" in c:
            c["revenue_table"] = [900 * k - 60 * k * k for k in range(len(c["revenue_table"]))]
    profits = oracle.profits(data)
    for prune in (True, False):
        assert_optimal(remanopt.solve(remanopt.Instance(**data), encoding=encoding, gap=0, prune=prune), profits)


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


@settings(max_examples=60)
@given(STATIONS | CALENDARS)
def test_schedules_equal_a_search_of_all_orders(data):
    instance, profits = remanopt.Instance(**data), profits_of(data)
    best = max(profits.values(), default=None)
    assert remanopt.solve(instance, "enumerate").profit == close(best)
    result = remanopt.solve(instance, gap=0)
    assert (result.status == "infeasible") == (best is None)
    if result.status == "feasible":  # a route with a decay of its own leaves the chords' error
        assert "chords" in result.warnings[-1] or "chords" in result.warnings[-2]
        assert result.profit - 1e-6 <= best <= result.bound + 1e-6
    else:
        assert result.profit == close(best)
    rule = remanopt.solve(instance, "greedy")
    assert rule.status == "no_solution" or (rule.status == "feasible" and rule.profit <= profits[plan_of(rule)] + 1e-6)


@settings(max_examples=50)
@given(STATIONS | CALENDARS)
def test_the_prices_alone_give_a_true_bound(data):
    with pytest.MonkeyPatch.context() as patch:
        for milp in (station_milp, timeline_milp):
            patch.setattr(milp, "MANY_SLOTS", 0)
            patch.setattr(milp, "MAX_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = max(profits_of(data).values(), default=None)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


@given(TABLES, st.sampled_from([0.8, 1]))
def test_a_conflict_is_irreducible(data, quota):
    data["min_recovery_rate"] = quota
    result = remanopt.solve(remanopt.Instance(**data))
    assert (result.status == "infeasible") == (not oracle.profits(data))
    if result.status == "infeasible":
        assert_irreducible(data, result)
