"""The greedy on each table's upper concave envelope."""

import itertools
from fractions import Fraction

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import close, linear, plan_of
from strategies import instances, with_routes

import remanopt
from remanopt.formulation.envelope import envelope_positions


def under_a_chord(points, k, profit):
    chords = itertools.product([p for p in points if p[0] < k], [p for p in points if p[0] > k])
    return any(profit < f0 + Fraction((f1 - f0) * (k - k0), k1 - k0) for (k0, f0), (k1, f1) in chords)


@settings(max_examples=150)
@given(st.dictionaries(st.integers(0, 14), st.integers(-5, 5), min_size=1))
def test_the_envelope_has_the_entries_that_lie_under_no_chord(entries):
    points = sorted(entries.items())
    table = remanopt.ProfitTable(np.array([k for k, _ in points]), np.array([float(f) for _, f in points]))
    expected = [j for j, point in enumerate(points) if not under_a_chord(points, *point)]
    assert envelope_positions(table).tolist() == expected


@settings(max_examples=150)
@given(instances(linked=False, units=9))
def test_it_equals_exhaustive_search_under_every_class_rule_where_nothing_links(data):
    data = {key: value for key, value in data.items() if key not in ("min_recovery_rate", "max_open_classes")}
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    hull, enumerated = remanopt.solve(instance, "hull"), remanopt.solve(instance, "enumerate")
    assert hull.status == enumerated.status == ("optimal" if profits else "infeasible")
    assert hull.profit == close(enumerated.profit) == close(max(profits.values(), default=None))


def test_a_prohibitive_entry_does_not_hide_the_best():
    instance = remanopt.Instance(classes=[{"name": "A", "revenue_table": [0, -0.001, -0.002, 0.005, -1e14]}])
    assert remanopt.solve(instance, "hull").quantities == {"A": 3}


@settings(max_examples=120)
@given(st.one_of(instances(), with_routes(instances(units=4))))
def test_with_limits_it_claims_no_more_than_it_has(data):
    result, profits = remanopt.solve(remanopt.Instance(**data), "hull"), oracle.profits(data)
    if result.profit is None:
        assert result.status == "no_solution" or not profits
        return
    best = max(profits.values())
    assert result.profit == close(profits[plan_of(result)])
    assert result.bound >= best - 1e-6
    assert result.status == "feasible" or result.profit == close(best)


def with_hours(hours, *classes):
    return remanopt.Instance(classes=classes, resources=[{"name": "h", "capacity": hours}])


def test_its_bound_takes_a_part_of_the_step_that_does_not_fit():
    result = remanopt.solve(with_hours(8, linear("A", 1, 30, uses={"h": 2}), linear("B", 1, 40, uses={"h": 7})), "hull")
    assert (result.status, result.profit, result.bound) == ("feasible", 30, close(30 + 40 * 6 / 7))


@pytest.mark.parametrize(("hours", "plan"), [(8, (8, 0)), (5, (0, 5)), (12, (10, 2))])
def test_a_class_that_stops_short_of_repaying_its_setup_is_judged_again(hours, plan):
    # A gains 100 k − 400, and B 40 k. So A is better from seven units on.
    classes = linear("A", 10, 100, setup_cost=400, uses={"h": 1}), linear("B", 20, 40, uses={"h": 1})
    assert plan_of(remanopt.solve(with_hours(hours, *classes), "hull")) == plan


def test_a_class_that_a_quota_opens_goes_on_to_repay_part_of_its_setup():
    instance = remanopt.Instance(classes=[linear("A", 4, 100, setup_cost=900)], min_recovery_rate=0.25)
    assert remanopt.solve(instance, "hull").profit == 4 * 100 - 900


def test_the_hours_of_a_setup_are_spread_over_the_units_that_it_serves():
    # A earns 1,000 in 20 hours, though its first unit earns only 100 in 11.
    classes = linear("A", 10, 100, uses={"h": 1}, setup_uses={"h": 10}), linear("B", 20, 40, uses={"h": 1})
    assert plan_of(remanopt.solve(with_hours(20, *classes), "hull")) == (10, 0)


def test_like_classes_are_filled_one_after_another():
    classes = [linear(name, 30, 0.7, setup_cost=1.1, min_batch=7, uses={"h": 0.1}) for name in "ABC"]
    assert sorted(plan_of(remanopt.solve(with_hours(3, *classes), "hull"))) == [0, 0, 30]


@pytest.mark.parametrize("calendar", [{}, {"horizon": 3}])
def test_on_a_station_it_opens_a_class_that_the_papers_greedy_does_not(calendar):
    instance = remanopt.Instance(
        **{"inspection_rate": 99, "deterioration_rate": 0, "production_period": 24, "operating_period": 8},
        **calendar,
        classes=[{"name": "A", "count": 5, "price": 100, "setup_cost": 300}],
        stations=[{"name": "S", "rates": {"A": 1}}],
    )
    greedy, hull = (remanopt.solve(instance, method) for method in ("greedy", "hull"))
    assert (greedy.profit, hull.profit, hull.status, hull.bound) == (0, 5 * 100 - 300, "feasible", None)


def test_the_command_line(cli):
    assert "a better plan could add at most" in cli("solve laptops --method hull").out
    assert "leave out --method hull" in cli("solve laptops --method hull --explain").err
    ran = cli("solve take-back --method hull --set resources.labour.capacity=900")
    assert (ran.status, "the default method may find it" in ran.out) == (1, True)
