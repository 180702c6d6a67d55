"""Where the money comes from and goes."""

import math
from dataclasses import asdict

import oracle
from hypothesis import given
from samples import close, plan_of, week
from strategies import calendars, instances, with_routes

import remanopt


@given(with_routes(instances(units=4)) | instances(units=4) | instances(stations=True, units=2) | calendars(units=2))
def test_the_parts_add_up_to_the_profit(data):
    result = remanopt.solve(remanopt.Instance(**data))
    assert (result.breakdown and math.fsum(asdict(result.breakdown).values())) == close(result.profit)
    assert ("breakdown" in result.to_dict()) == (result.profit is not None)


def test_waiting_loses_what_the_same_plan_would_earn_more_without_decay():
    instance = remanopt.load("laptops")
    result = remanopt.solve(instance)
    earned, undecayed = (
        sum(oracle.table(own.to_dict(), i)[k] for i, k in enumerate(plan_of(result)))
        for own in (instance, instance.replace({"deterioration_rate": 0}))
    )
    assert result.breakdown.lost_to_waiting == close(earned - undecayed)


def test_each_part_by_hand():
    crew = {"resources.crew.overtime_limit": 2, "resources.crew.overtime_cost": 5}
    costs = {"classes.A.unit_cost": 3, "classes.A.setup_cost": 20}
    result = remanopt.solve(week().replace({"deterioration_rate": 0.002, **crew, **costs}))
    ends = [24 * day + hour for day in (1, 3, 4) for hour in (1, 2, 3)]  # three units on each of three days
    assert result.to_dict()["breakdown"] == {
        "sales": 900,
        "lost_to_waiting": close(sum(100 * math.exp(-0.002 * end) - 100 for end in ends)),
        "unit_costs": -9 * 3,
        "setup_costs": -20,
        "overtime_costs": -3 * 2 * 5,
        "holding_costs": -9,
        "salvage": 7 * 10,
    }


def test_nothing_is_lost_to_waiting_without_decay_or_times(cli):
    for command in ("contracts", "laptops --set deterioration_rate=0"):
        assert '"lost_to_waiting": 0.0,' in cli(f"solve --json {command}").out
