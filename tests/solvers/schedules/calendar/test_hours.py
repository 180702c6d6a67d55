"""Hours by day and by station, and units that carry over: the methods against exhaustive search, and the verifier."""

import json

import calendar_oracle
import oracle
import pytest
from assertions import assert_optimal
from hypothesis import given, settings
from samples import close, plan_of, stored, week
from strategies import calendars, instances, resuming, with_hours, with_routes

import remanopt
from remanopt.solvers.schedules import effort, tangents

EXPECTED = json.loads(stored("cases", "expected-hours.json").read_text())


@pytest.mark.parametrize("method", ["milp", "enumerate"])
@pytest.mark.parametrize("name", EXPECTED)
def test_a_known_case(name, method):
    result = remanopt.solve(remanopt.load(stored("cases", f"{name}.json")), method, gap=0)
    assert (result.status, list(plan_of(result))) == ("optimal", EXPECTED[name]["remanufacture"])
    assert result.profit == pytest.approx(EXPECTED[name]["profit"], abs=1e-4, rel=0)


@pytest.mark.slow
@settings(max_examples=70)
@given(with_hours(calendars() | with_routes(calendars(units=2), most=1)))
def test_every_method_keeps_to_the_hours(data):
    instance, profits = remanopt.Instance(**data), calendar_oracle.profits(data)
    for result in (remanopt.solve(instance, gap=0), remanopt.solve(instance, "enumerate")):
        assert result.status == ("optimal" if profits else "infeasible")
        assert result.profit == close(max(profits.values(), default=None))
    for method in ("greedy", "hull"):
        rule = remanopt.solve(instance, method)
        assert rule.profit is None or rule.profit <= profits[plan_of(rule)] + 1e-6


@pytest.mark.slow
@given(with_hours(calendars()))
def test_the_prices_alone_give_a_true_bound(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        patch.setattr(tangents, "MAX_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = calendar_oracle.optimum(data)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


@given(resuming(instances() | with_routes(instances(units=4))))
def test_units_that_carry_over_equal_exhaustive_search(data):
    assert_optimal(remanopt.solve(remanopt.Instance(**data), gap=0), oracle.profits(data))


def bench(station=None, **settings):
    """The week from Monday 1 March, with Wednesday closed. Plenty is on hand, and a unit takes an hour."""
    classes = [{"name": "A", "count": 200, "price": 100}]
    stations = [{"name": "bench", "rates": {"A": 1}, **(station or {})}]
    return week().replace({"classes": classes, "stations": stations, "resources": [], "deliveries": [], **settings})


def made_by_day(result):
    return [row.made for row in result.stock]


@pytest.mark.parametrize(
    ("plant", "station", "made"),
    [
        ({"Fri": 6}, {}, [8, 8, 0, 8, 6, 0, 0]),
        ({"Fri": 6, "2027-03-05": 3, "2027-03-06": 4}, {}, [8, 8, 0, 8, 3, 4, 0]),
        ({"2027-02-20..2027-03-02": 2, "6..7": 1, "Wed": 5}, {}, [2, 2, 0, 8, 8, 1, 1]),
        ({"Fri": 6, "6": 0}, {"operating_period": 16}, [16, 16, 0, 16, 16, 16, 0]),
        ({"Fri": 6}, {"operating_in": {"Mon": 24, "Sat": 8}}, [24, 8, 0, 8, 6, 0, 0]),
        ({}, {"operating_period": 0, "operating_in": {"Thu": 5}}, [0, 0, 0, 5, 0, 0, 0]),
        ({}, {"closed": "Mon, 2027-03-04 .. 2027-03-31", "operating_in": {"1": 5}}, [0, 8, 0, 0, 0, 0, 0]),
    ],
)
def test_the_nearest_hours_apply(plant, station, made):
    instance = bench(station, operating_in=plant)
    result = remanopt.solve(instance, gap=0)
    assert made_by_day(result) == made
    # Without chance or decay, the simulation makes just what was planned.
    simulated = remanopt.simulate(instance, result, distribution="deterministic", replications=2)
    assert simulated.mean == close(200 * 10 + 90 * sum(made))


def test_a_job_waits_for_the_one_day_that_is_long_enough():
    instance = bench({"rates": {"A": 0.1}}, **{"horizon": 60, "operating_in.2027-04-20": 10, "classes.A.count": 1})
    assert [(batch.period, batch.units) for batch in remanopt.solve(instance, gap=0).schedule] == [(51, 1)]


def test_the_verifier_replays_each_stations_hours():
    plan = remanopt.solve(bench(), gap=0)
    assert remanopt.verify(bench({"closed": ["Tue"], "operating_in": {"Fri": 6}}), plan).broken == (
        "station bench, period 2 (Tue 2027-03-02), class A: the station has no hours then",
        "station bench, period 5 (Fri 2027-03-05), class A: 96 to 104 is outside the window 96 to 102",
    )


def test_explain_lengthens_every_shift_and_keeps_a_faster_stations_hours():
    instance = bench({"operating_period": 10, "operating_in": {"Mon": 0, "Tue": 20}})
    gains = {row.kind: row.gain for row in remanopt.explain(instance, remanopt.solve(instance, gap=0)).speed}
    assert gains == {"shift": close(3 * 90), "station": close((2 + 1 + 1) * 90)}


@pytest.mark.parametrize(
    ("plant", "station", "warning"),
    [
        ({}, {"operating_period": 0}, "no working time within the horizon, so nothing is made at bench"),
        ({"2027-04-01": 4}, {}, "operating_in 2027-04-01 is closed or outside the horizon, so has no effect"),
        ({}, {"operating_in": {"Sat": 4}}, "station bench: operating_in Sat is closed or outside the horizon, so has"),
        ({"4..9": 10}, {}, "operating_in 4..9 also opens 2 days whose weekday is closed; to keep those closed, give"),
    ],
)
def test_hours_that_may_not_do_what_was_meant_get_a_warning(plant, station, warning):
    (only,) = remanopt.solve(bench(station, operating_in=plant)).warnings
    assert only.startswith(warning)
