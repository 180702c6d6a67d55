"""Planning over a horizon: the methods against exhaustive search, the verifier, and conflicts."""

import json

import calendar_oracle
import oracle
import pytest
from hypothesis import given, settings
from kinds import generated
from samples import BENCH, SOLVERS, close, needs, plan_of, stored, week
from strategies import calendars, instances, rescaled, with_own_decay

import remanopt
from remanopt.solvers.schedules import effort, tangents

EXPECTED = json.loads(stored("cases", "expected-timeline.json").read_text())


def case(name):
    return remanopt.load(stored("cases", f"{name}.json"))


@pytest.mark.parametrize("name", EXPECTED)
def test_a_known_case(name):
    expected = EXPECTED[name]
    instance = case(name)
    for result in (remanopt.solve(instance, gap=1e-4 if "mixed" in name else 0), remanopt.solve(instance, "enumerate")):
        assert result.status == expected["status"]
        assert result.profit == (pytest.approx(expected["profit"], abs=1e-4, rel=0) if "profit" in expected else None)


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_every_solver_takes_a_horizon(solver):
    needs(solver)
    result = remanopt.solve(case("timeline-3"), gap=0, solver=solver)
    assert result.profit == pytest.approx(EXPECTED["timeline-3"]["profit"], abs=1e-4)
    assert remanopt.solve(case("timeline-1"), solver=solver).status == "infeasible"


@settings(max_examples=80)
@given(calendars())
def test_the_milp_and_enumeration_equal_a_search_of_all_orders(data):
    instance, profits = remanopt.Instance(**data), calendar_oracle.profits(data)
    for result in (remanopt.solve(instance, gap=0), remanopt.solve(instance, "enumerate")):
        assert result.status == ("optimal" if profits else "infeasible")
        assert result.profit == close(max(profits.values(), default=None))
    rule = remanopt.solve(instance, "greedy")
    assert rule.status == "no_solution" or (rule.status == "feasible" and rule.profit <= profits[plan_of(rule)] + 1e-6)


@pytest.mark.slow
@settings(max_examples=60)
@given(calendars() | with_own_decay(calendars()))
def test_the_prices_alone_give_a_true_bound(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        patch.setattr(tangents, "MAX_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = calendar_oracle.optimum(data)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


@settings(max_examples=25)
@given(instances(stations=True, units=2))
def test_a_long_horizon_changes_nothing_if_all_returns_are_on_hand(data):
    assert remanopt.solve(remanopt.Instance(**data, horizon=400), gap=0).profit == close(oracle.optimum(data))


@pytest.mark.parametrize("money", [1e-9, 1e9])
def test_a_plan_does_not_depend_on_units(money):
    other = remanopt.Instance(**rescaled(case("timeline-3").to_dict(), money, 1 / money))
    assert remanopt.solve(other, gap=0).profit / money == pytest.approx(EXPECTED["timeline-3"]["profit"], abs=1e-4)


def test_the_month_is_proved_near_its_best_known_profit():
    best = json.loads((BENCH / "best-known.json").read_text())["month"]["best_known"]
    result = remanopt.solve(remanopt.load(BENCH / "month.json"), time_limit=None)
    assert result.status == "optimal"
    assert best * (1 - 1e-3) <= result.profit <= best + 1e-3 * best
    assert result.bound >= best


def test_setups_lots_and_minimums_are_met_at_a_plants_size():
    instance = generated("calendar-4x12x13-rules", seed=18).replace({"horizon": 26})
    result = remanopt.solve(instance, gap=3e-3, time_limit=None)
    assert result.status == "optimal"
    assert [
        row.name for row, c in zip(result.classes, instance.classes, strict=True) if row.remanufacture % c.lot_size
    ] == []
    assert min(load.used for load in result.loads) >= instance.resources[0].minimum


def test_the_latest_arrivals_are_kept_and_only_they_are_held():
    # The crew makes two units on each of Monday, Tuesday, Thursday and Friday. Nothing arrives until Tuesday.
    result = remanopt.solve(week(), gap=0)
    rows = [(row.delivered, row.salvaged, row.made, row.stock) for row in result.stock]
    assert rows == [(0, 0, 0, 0), (9, 6, 2, 1), (0, 0, 0, 1), (3, 0, 2, 2), (0, 0, 2, 0), (4, 4, 0, 0), (0, 0, 0, 0)]
    assert result.profit == 6 * 100 + 10 * 10 - 4 * 1
    assert [(load.period, load.used, load.capacity) for load in result.loads] == [
        (1, 0, 4),
        (2, 4, 4),
        (4, 4, 4),
        (5, 4, 4),
    ]
    assert (result.resources[0].used, result.resources[0].capacity) == (12, 16)
    assert remanopt.solve(week(), "greedy").profit == result.profit


def test_a_date_overrules_a_weekday_and_overtime_is_paid_by_the_period():
    crew = {"capacity_in": {"2027-03-05": 2, "Fri": 0, "Tue": 0}, "overtime_limit": 2, "overtime_cost": 20}
    result = remanopt.solve(week().replace({f"resources.crew.{key}": value for key, value in crew.items()}), gap=0)
    assert [(load.capacity, load.overtime) for load in result.loads] == [(4, 0), (0, 2), (4, 2), (2, 2)]
    assert result.resources[0].overtime_paid == 3 * 2 * 20


def test_shares_divide_the_running_total():
    classes = [{"name": name, "share": share, "price": 9, "rate": 1} for name, share in (("A", 0.29), ("B", 0.71))]
    deliveries = [{"period": t, "count": count} for t, count in ((2, 3), (3, 1), (4, 96))]
    instance = week().replace({"classes": classes, "deliveries": deliveries, "resources": []})
    result = remanopt.solve(instance)
    assert [row.delivered for row in result.stock if row.class_name == "A"][:4] == [0, 0, 1, 28]
    assert (instance.available, instance.total_returns) == ((29, 71), 100)


def test_deliveries_past_the_horizon_are_left_out_with_a_warning():
    result = remanopt.solve(week().replace({"horizon": "2027-03-03"}))
    assert result.classes[0].available == 9
    assert result.warnings == (
        "deliveries past the horizon, period 3 (Wed 2027-03-03), are left out: 2 rows with 7 units",
    )


def test_quantities_without_a_schedule_get_the_best_one_or_the_reason_for_none():
    assert remanopt.verify(week(), {"A": 4}, gap=0).profit == 4 * 100 + 12 * 10  # none has to wait
    too_many = remanopt.verify(week(), {"A": 7})
    assert (too_many.valid, too_many.profit) == (False, None)
    assert "crew capacity 4" in too_many.broken[0]


@pytest.mark.parametrize(
    ("changes", "conflict"),
    [
        (
            {"resources.crew.minimum": 2},
            [
                "crew minimum 2 in period 1 (Mon 2027-03-01) needs that much crew; "
                "the deliveries and stations of periods 1 to 7 (Mon 2027-03-01 to Sun 2027-03-07) allow 0"
            ],
        ),
        (
            {"resources.crew.minimum": 2, "classes.A.count": 5, "resources.crew.capacity_in.Thu": 1},
            [
                "crew minimum 2 in period 4 (Thu 2027-03-04) needs that much crew",
                "crew capacity_in 1 in period 4 (Thu 2027-03-04) allows 0",
            ],
        ),
        (
            {"classes.A.min_quantity": 11},
            [
                "class A min_quantity 11 needs 11 units",
                "crew capacity 4 in each open one of periods 2 to 5 (Tue 2027-03-02 to Fri 2027-03-05) allows 6",
            ],
        ),
    ],
)
def test_a_conflict_names_the_period_and_the_date(changes, conflict):
    result = remanopt.solve(week().replace({"classes.A.rate": 2} | changes))
    assert list(result.conflict) == conflict


def test_what_is_too_large_to_enumerate_or_export_is_refused():
    with pytest.raises(remanopt.InstanceError, match="too large to enumerate"):
        remanopt.solve(remanopt.load("refurbisher"), "enumerate")
    with pytest.raises(remanopt.InstanceError, match="horizon: the schedule needs over 30,000"):
        remanopt.build_model(remanopt.load("refurbisher", {"horizon": 9000, "min_recovery_rate": 0.1}))
