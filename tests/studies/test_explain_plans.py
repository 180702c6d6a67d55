"""`explain` takes any plan that `verify` takes."""

import json

import pandas as pd
import pytest
from samples import close

import remanopt

# An hour earns 10 on A and 4 on B, so the 8 hours make all 5 of A and 3 of B, for 62. A ninth hour earns 4.
BENCH = remanopt.Instance(
    classes=[
        {"name": "A", "count": 5, "revenue_table": [10 * k for k in range(6)], "uses": {"hours": 1}},
        {"name": "Bé", "count": 6, "revenue_table": [4 * k for k in range(7)], "uses": {"hours": 1}},
    ],
    resources=[{"name": "hours", "capacity": 8}],
)
BEST = {"A": 5, "Bé": 3}


def gains(explanation):
    return [(limit.key, limit.loosened_to, limit.gain) for limit in explanation.limits]


def test_every_form_of_the_best_plan_is_explained_alike(tmp_path):
    (tmp_path / "plan.csv").write_text("name,remanufacture\nA,5\nBé,3\n", encoding="cp1252")
    (tmp_path / "plan.json").write_text(json.dumps(remanopt.solve(BENCH).to_dict()))
    frame = pd.DataFrame({"name": list(BEST), "remanufacture": list(BEST.values())})
    for plan in (BEST, frame, pd.Series(BEST), str(tmp_path / "plan.json"), tmp_path / "plan.csv"):
        found = remanopt.explain(BENCH, plan, charset="cp1252")
        assert gains(found) == [("resources.hours.capacity", 9, close(4))]
        assert [stop.cause for stop in found.stops] == ["returns", "resource"]
        assert found.warnings == ()


def test_a_poor_plan_is_not_blamed_on_the_limits():
    found = remanopt.explain(BENCH, {"A": 2, "Bé": 3})
    assert gains(found) == [("resources.hours.capacity", 9, close(4))]
    assert "earns 30.00 less than the best" in found.warnings[0]
    assert [stop.cause for stop in found.stops] == ["plan", "plan"]

    # All of A would not fit beside five of B, but one more would.
    assert remanopt.explain(BENCH, {"A": 2, "Bé": 5}).stops[0].cause == "plan"
    assert remanopt.explain(BENCH, {"A": 2, "Bé": 6}).stops[0].text == "not enough hours"


@pytest.mark.parametrize(
    "changes", [{"resources.hours.capacity": 6}, {"classes.A.revenue_table": [20 * k for k in range(6)]}]
)
def test_another_instances_result_brings_neither_its_profit_nor_its_bound(changes):
    found = remanopt.explain(BENCH, remanopt.solve(BENCH.replace(changes)))
    assert gains(found) == [("resources.hours.capacity", 9, close(4))]


def test_quantities_for_stations_get_a_schedule():
    instance = remanopt.load("shared-line")
    found = remanopt.explain(instance, dict.fromkeys((c.name for c in instance.classes), 1), time_limit=2)
    assert "the plan has no schedule" in found.warnings[0]
    assert [stop.name for stop in found.stops] == [c.name for c in instance.classes]


@pytest.mark.parametrize(
    ("plan", "message"),
    [({"A": 5, "Bé": 6}, "cannot be explained, because .*hours"), ({"C": 1}, "'C' is not in"), (7, "give a Result")],
)
def test_what_is_no_plan_of_the_instance_is_refused(plan, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        remanopt.explain(BENCH, plan)


def test_a_greedys_result_is_not_taken_for_the_best_plan():
    """The greedy stops at the first unit, which loses 5. Both units earn 20."""
    instance = remanopt.Instance(classes=[{"name": "A", "revenue_table": [0, -5, 20]}])
    found = remanopt.explain(instance, remanopt.solve(instance, "greedy"))
    assert "earns 20.00 less than the best" in found.warnings[0]
    assert found.stops[0].cause == "plan"
