import copy

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kinds import generated
from samples import case, close, plan_of
from strategies import instances, rescaled, with_own_decay

import remanopt
from remanopt.formulation.rules.quantities import domains
from remanopt.formulation.schedules.periods import needed_windows
from remanopt.solvers.schedules import effort, tangents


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
def test_the_head_start_keeps_the_bound_valid(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0.02)
    best = oracle.optimum(data)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


@settings(max_examples=30)
@given(with_own_decay(small()), st.sampled_from([0, 60]))
def test_chords_bound_every_order_of_classes_that_decay_at_different_rates(data, many_slots):
    instance = remanopt.Instance(**data)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", many_slots)
        result = remanopt.solve(instance, gap=0)
    best = oracle.optimum(data)
    assert remanopt.solve(instance, "enumerate").profit == close(best)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5
    assert result.status != "feasible" or "chords" in result.warnings[-1]


def test_a_gap_below_the_chords_error_is_not_claimed():
    classes = [
        {"name": "A", "count": 2, "price": 900, "deterioration_rate": 0.01},
        {"name": "B", "count": 2, "price": 500, "deterioration_rate": 0.02},
    ]
    times = {"inspection_rate": 10, "deterioration_rate": 0, "production_period": 24, "operating_period": 8}
    instance = remanopt.Instance(**times, classes=classes, stations=[{"name": "S", "rates": {"A": 1, "B": 1}}])
    exact = remanopt.solve(instance, gap=0)
    assert exact.status == "feasible"
    assert "the classes on S decay at different rates" in exact.warnings[-1]
    assert 0 < exact.bound - oracle.optimum(instance.to_dict()) <= 2800 * (0.02 * 8) ** 2 / 8
    assert remanopt.solve(instance, gap=4e-3).status == "optimal"
    assert remanopt.check(instance).ok


def test_classes_that_share_a_rate_of_their_own_keep_the_exact_form():
    own_rates = {f"classes.{c.name}.deterioration_rate": 0.03 for c in case("stations-3").classes}
    instance = case("stations-3").replace(
        own_rates | {f"classes.{c.name}.count": 3 for c in case("stations-3").classes}
    )
    result = remanopt.solve(instance, gap=0)
    assert (result.status, result.profit) == ("optimal", close(oracle.optimum(instance.to_dict())))


def test_stations_that_share_the_work_need_fewer_periods():
    classes = [{"name": "A", "count": 400, "price": 900}]
    times = {"inspection_rate": 50, "deterioration_rate": 0.001, "production_period": 24, "operating_period": 8}
    stations = [{"name": f"S{s}", "rates": {"A": 1.3}} for s in range(4)]
    instance = remanopt.Instance(**times, salvage_value=0, classes=classes, stations=stations)
    last_period = 1 + max(window.period for window in needed_windows(instance, domains(instance)))
    assert 400 / (4 * 10) <= last_period <= 12  # each makes ten units in a period; one alone would take forty


@pytest.mark.parametrize("prune", [True, False])
def test_what_the_rule_can_schedule_is_never_refused(prune, monkeypatch):
    monkeypatch.setattr(tangents, "MAX_SLOTS", 0)
    instance = remanopt.load("two-lines")
    result = remanopt.solve(instance, gap=0, prune=prune)
    assert result.status == "feasible"
    assert result.profit >= remanopt.solve(instance, "greedy").profit
    assert "too many combinations" in result.warnings[-1]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["stations-5x10x30", "stations-6x15x60-quota", "stations-8x20x60-no-salvage"])
def test_a_plant_of_many_stations_is_proved_and_beats_the_rule(kind):
    instance = generated(kind, seed=7)
    result = remanopt.solve(instance, gap=1e-3)
    assert result.status == "optimal"
    assert result.profit > 1.001 * remanopt.solve(instance, "greedy").profit
    assert remanopt.verify(instance, result, time_limit=0).valid


def test_a_setup_that_the_last_unit_would_not_repay_is_still_made(monkeypatch):
    monkeypatch.setattr(tangents, "MAX_SLOTS", 0)  # leaves the plan to the dives
    classes = [
        {"name": "A", "count": 29, "price": 630, "setup_cost": 2100, "uses": {"r": 1}},
        {"name": "B", "count": 20, "price": 570, "uses": {"r": 5}},
    ]
    times = {"inspection_rate": 5, "deterioration_rate": 0.005, "production_period": 24, "operating_period": 8}
    stations = [{"name": "S", "rates": {"A": 0.29, "B": 0.16}}]
    resources = [{"name": "r", "capacity": 96}]
    instance = remanopt.Instance(**times, salvage_value=-20, classes=classes, stations=stations, resources=resources)
    assert remanopt.solve(instance).gap < 0.02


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
    ("changes", "message"),
    [
        ({"timing": "paper"}, "timing: shared stations run on the clock"),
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


def test_making_nothing_is_proved_however_the_unit_of_money_rounds():
    """The only batch takes 5.97 hours of labour, and there are 2.19."""
    worked = {"name": "C", "count": 2, "price": 210.59, "min_batch": 2, "uses": {"labour": 2.21}}
    instance = remanopt.Instance(
        inspection_rate=1.5,
        deterioration_rate=0.01,
        production_period=24,
        operating_period=16,
        classes=[worked | {"setup_uses": {"labour": 1.55}}],
        resources=[{"name": "labour", "capacity": 0.8, "overtime_limit": 1.39}],
        stations=[{"name": "S0", "rates": {"C": 0.38}}, {"name": "S1", "rates": {"C": 0.17}}],
    )
    result = remanopt.solve(instance, gap=0)
    assert (result.status, result.profit) == ("optimal", 0)
