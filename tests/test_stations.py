import copy
import itertools

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from samples import case, close, plan_of
from strategies import instances, rescaled

import remanopt
from remanopt.formulation.domains import domains
from remanopt.formulation.schedules.periods import needed_windows
from remanopt.solvers.schedules import milp
from remanopt.solvers.schedules.fillings import best_fillings


def small(units=2):
    return instances(stations=True, units=units)


@settings(max_examples=100)
@given(small() | small(3))
def test_the_milp_and_enumeration_equal_a_search_of_all_assignments_and_orders(data):
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    for result in (remanopt.solve(instance, gap=0), remanopt.solve(instance, "enumerate")):
        assert result.status == ("optimal" if profits else "infeasible")
        assert result.profit == close(max(profits.values(), default=None))
    rule = remanopt.solve(instance, "greedy")
    assert rule.status == "no_solution" or (rule.status == "feasible" and rule.profit <= profits[plan_of(rule)] + 1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"deterioration_rate": 0},
        {"salvage_value": 0},
        {"salvage_value": -50, "deterioration_rate": 0.5},
        {"salvage_value": 5000, "min_recovery_rate": 1},
        {"salvage_value": 5000, "classes.A.min_quantity": 3, "deterioration_rate": 0},
    ],
)
def test_there_are_enough_periods(changes):
    classes = [{"name": "A", "count": 3, "price": 900}, {"name": "B", "count": 4, "price": 400}]
    times = {"inspection_rate": 0.2, "deterioration_rate": 0.02, "production_period": 24, "operating_period": 8}
    stations = [{"name": "S", "rates": {"A": 0.2, "B": 0.24}}]  # one unit a period, and none in the first
    instance = remanopt.Instance(**times, salvage_value=100, classes=classes, stations=stations).replace(changes)
    assert remanopt.solve(instance, gap=0).profit == close(oracle.optimum(instance.to_dict()))


@given(small())
def test_the_pool_of_fillings_keeps_the_bound_valid(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(milp, "MANY_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0.02)
    best = oracle.optimum(data)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


def test_the_best_filling_of_a_window_is_the_best_of_all():
    instance, rng = remanopt.load("two-lines"), np.random.default_rng(0)
    for window in needed_windows(instance, domains(instance))[::5]:
        prices = rng.uniform(0, 1, 3) * [420, 760, 1500]
        fillings = map(np.array, itertools.product(*(range(most + 1) for most in window.most)))
        values = [
            window.revenue(x) - prices[window.classes] @ x for x in fillings if window.work(x)[-1] <= window.length
        ]
        assert best_fillings(window, prices).bound == pytest.approx(max(values), abs=1e-6)


@settings(max_examples=25)
@given(instances(units=8))
def test_a_station_for_each_class_is_the_table_model_on_the_clock(data):
    for c in data["classes"]:
        c.pop("deterioration_rate", None)
        if c.pop("revenue_table", None):
            c |= {"price": 500, "rate": 0.4}
    data["timing"] = "clock"
    shared = copy.deepcopy(data)
    shared["stations"] = [{"name": c["name"], "rates": {c["name"]: c.pop("rate")}} for c in shared["classes"]]
    assert remanopt.solve(remanopt.Instance(**shared), gap=0).profit == close(oracle.optimum(data))


@pytest.mark.parametrize("money", [1e-9, 1e9])
def test_a_schedule_does_not_depend_on_units(money):
    instance = case("stations-3")
    other = remanopt.Instance(**rescaled(instance.to_dict(), money, 1 / money))
    assert remanopt.solve(other, gap=0).schedule == remanopt.solve(instance, gap=0).schedule


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda row: {"start": row["start"] - 1, "end": row["end"] - 1}, "outside the window"),
        (lambda row: {"units": row["units"] + 1}, "the schedule makes"),
        (lambda row: {"start": row["start"] + 0.5, "end": row["end"] + 0.5}, "before the batch ahead ends"),
        (lambda row: {"end": row["end"] - 0.1}, "end at"),
        (lambda row: {"class": "B", "station": "Slow"}, "no such station that serves"),
    ],
)
def test_the_replay_catches_a_wrong_schedule(change, message):
    classes = [{"name": "A", "count": 2, "price": 900}, {"name": "B", "count": 2, "price": 400}]
    times = {"inspection_rate": 10, "deterioration_rate": 0.02, "production_period": 24, "operating_period": 8}
    stations = [{"name": "Fast", "rates": {"A": 1, "B": 1}}, {"name": "Slow", "rates": {"A": 0.13}}]
    instance = remanopt.Instance(**times, classes=classes, stations=stations)
    saved = remanopt.solve(instance).to_dict()
    saved["schedule"][0] |= change(saved["schedule"][0])
    assert message in " ".join(remanopt.verify(instance, saved).broken)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"timing": "paper"}, "timing: shared stations run on the clock"),
        ({"classes.Light.deterioration_rate": 0.1}, "Light.deterioration_rate: with stations"),
        ({"classes.Light.revenue_table": [0, 1], "classes.Light.price": None}, "no times to schedule"),
        ({"stations.Line.rates.Heavy": None}, "Heavy: no station serves"),
        ({"stations.Line.rates.Hevy": 1}, "did you mean 'Heavy'"),
    ],
)
def test_what_stations_cannot_take_gets_a_clear_message(changes, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        remanopt.load("shared-line", changes)


def test_the_terminal_summarises_by_station_and_json_has_the_schedule(cli):
    assert "Working time" in cli("solve shared-line").out
    assert list(cli("solve shared-line --json").json["schedule"][0]) == [
        "station",
        "period",
        "class",
        "units",
        "start",
        "end",
    ]
