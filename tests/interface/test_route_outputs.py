"""What the commands say of routes and yields."""

import json
import re

import highspy
import oracle
import pytest
from hypothesis import given, settings
from samples import close, linear, plan_of
from strategies import instances, with_routes

import remanopt

BATTERIES = remanopt.load("batteries")


def family(*routes, resources=(), **keys):
    """Six returns that earn 10 each if remanufactured, and 2 if salvaged."""
    classes = [linear("A", 6, 10, **keys), *({"source": "A"} | route for route in routes)]
    return remanopt.Instance(classes=classes, resources=resources, salvage_value=2)


def test_the_columns_add_up():
    result = remanopt.solve(family(linear("B", 2, 30), max_quantity=3))
    rows = [(row.available, row.remanufacture, row.salvage, row.profit, row.source) for row in result.classes]
    assert rows == [(6, 3, 1, 3 * 10 + 2, None), (0, 2, 0, 2 * 30, "A")]
    assert result.profit == 92


def test_in_the_example_stripping_loses_money_but_lets_a_better_grade_be_rebuilt():
    data = BATTERIES.to_dict()
    tables = [oracle.table(data, i) for i in range(len(data["classes"]))]
    result = remanopt.solve(BATTERIES)
    assert result.profit == close(sum(table[k] for table, k in zip(tables, plan_of(result), strict=True)))
    assert max(remanopt.profit_table(BATTERIES, "Broken, stripped").profit) == 0
    without = remanopt.solve(BATTERIES.replace({"classes.Broken, stripped.max_quantity": 0}))
    assert result.quantities["Worn"] > without.quantities["Worn"] == 40


def test_routes_stand_beneath_their_source_wherever_the_file_has_them(cli, folder):
    classes = [linear("<b>", 2, 30, source="A"), linear("Z", 1, 5), linear("A", 8, 10, max_quantity=5)]
    (folder / "plant.json").write_text(json.dumps({"classes": classes}))
    out = cli("solve plant.json --explain -o report.html").out
    assert re.search(r"^Z .*\nA +8 +5 +1 .*\n  <b> +2 ", out, re.MULTILINE)
    assert "5 remanufactured (62.5%); 2 <b> (25.0%); 1 salvaged (12.5%)" in out
    report = (folder / "report.html").read_text()
    assert report.count('<tr class="route"><td class="words">&lt;b&gt;') == 2
    assert "Where the returns went" in report


def test_a_yield_without_timing_is_pointed_out(cli):
    said = "resource batteries: the plan counts on a yield of"
    assert said in cli("solve batteries").out
    assert said in cli("solve batteries --set horizon=20").err
    assert "counts on" not in (ran := cli("solve batteries --set resources.batteries.capacity=400")).out + ran.err


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("horizon", ["", "--set horizon=4"])
def test_a_saved_plan_is_read_back(cli, ending, horizon):
    profit = cli(f"solve batteries {horizon} --json -o plan.{ending}").json["profit"]
    found = cli(f"verify batteries plan.{ending} {horizon} --json").json
    assert (found["valid"], found["profit"]) == (True, pytest.approx(profit, rel=1e-3 if horizon else 1e-12))
    assert [warning for warning in found["warnings"] if "ignored" in warning] == []


@pytest.mark.parametrize(
    ("plan", "broken"),
    [
        (
            {"Worn": 40, "Worn, sold as is": 361},
            "class Worn and its routes: the plan takes 401, but it has 400 returns",
        ),
        ({"Worn, sold as is": 401}, "class Worn, sold as is: the plan remanufactures 401, but Worn has 400 returns"),
        ({"Broken": 1}, "class Broken: the plan remanufactures 1, but it has no price of its own, only routes"),
        (
            {"Worn": 48, "Broken, stripped": 10},
            "resource batteries: the plan uses 41 (it takes 48 and yields 7), above capacity 40",
        ),
    ],
)
def test_the_verifier_names_what_a_plan_breaks(plan, broken):
    assert remanopt.verify(BATTERIES, plan, time_limit=0).broken == (broken,)


def test_a_route_ends_with_its_table():
    found = remanopt.verify(family(linear("B", 2, 30)), {"A": 0, "B": 3})
    assert found.broken == ("class B: the plan remanufactures 3, but its revenue_table ends at 2 units",)


def test_a_route_cannot_take_a_unit_before_its_source_has_it():
    keys = {"horizon": 2, "classes.Good.count": 1, "deliveries": [{"period": 2, "class": "Good", "count": 1}]}
    batches = [
        {"station": name, "period": 1, "class": name, "units": 1, "start": 7, "end": 7 + 1 / rate}
        for name, rate in (("Good", 4), ("Good, sold as is", 12))
    ]
    plan = {"classes": [{"name": batch["class"], "remanufacture": 1} for batch in batches], "schedule": batches}
    found = remanopt.verify(BATTERIES.replace(keys), plan, time_limit=0)
    assert found.broken == ("class Good and its routes, period 1: 2 units made by then, but only 1 arrived",)


@pytest.mark.parametrize(
    ("route", "source", "cause", "text"),
    [
        (linear("B", 6, 7), {}, "route", "its returns earn more as A: a unit gains 8.00 over salvage there, and 5.00"),
        (linear("B", 6, 1), {}, "salvage", "worth less than salvage: its first unit earns 1.00; salvage 2.00"),
        (linear("B", 6, 1, uses={"h": -1}), {}, "salvage", "more h would not repay that"),
        (linear("B", 6, 20, setup_cost=200), {}, "setup_cost", "its setup cost 200.00 is more than the 108.00"),
        (linear("B", 6, 20), {"min_quantity": 6}, "route", "its returns go to A, which has a min_quantity"),
        (linear("B", 6, 20, uses={"h": 1}), {}, "resource", "not enough h, if it took returns from A"),
        (linear("B", 6, 20, uses={"h": 1}), {"max_quantity": 2}, "resource", "not enough h"),
        (linear("B", 6, 20, uses={"mix": -1}), {}, "resource", "mix would fall below its minimum 0"),
        (linear("B", 6, 11, lot_size=4), {"lot_size": 3}, "route", "no move was found to pay"),
        (linear("B", 0, 20), {}, "rule", "its revenue_table ends at 0 units"),
    ],
)
def test_why_a_route_is_not_used(route, source, cause, text):
    instance = family(route, resources=[{"name": "h", "capacity": 0}, {"name": "mix", "minimum": 0}], **source)
    result = remanopt.solve(instance)
    stop = remanopt.explain(instance, result).stops[1]
    assert (result.quantities["B"], stop.cause) == (0, cause)
    assert text in stop.text


def test_a_floor_on_the_mix_has_a_worth():
    # Each unit of B needs one of A beside it. One point of slack turns no pair, and two points turn one A into a B.
    instance = family(linear("B", 6, 20, uses={"mix": -1}), resources=[{"name": "mix", "minimum": 0}], uses={"mix": 1})
    (worth,) = remanopt.explain(instance).limits
    assert (worth.key, worth.loosened_to, worth.gain) == ("resources.mix.minimum", -2, 10)


@pytest.mark.slow
@settings(max_examples=25)
@given(with_routes(instances(units=3)))
def test_each_gain_is_the_difference_of_two_exhaustive_optima(data):
    instance = remanopt.Instance(**data)
    for worth in remanopt.explain(instance).limits:
        loosened = instance.replace({worth.key: worth.loosened_to}).to_dict()
        assert worth.gain == pytest.approx(oracle.optimum(loosened) - oracle.optimum(data), rel=0.01)


def test_a_conflict_says_which_returns_are_shared():
    assert remanopt.solve(family(linear("B", 6, 20, min_quantity=3), min_quantity=4)).conflict == (
        "class A min_quantity 4 (A and its routes share 6 returns) needs 4 units",
        "class B min_quantity 3 (A and its routes share 6 returns) allows 3",
    )


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_an_exported_model_shares_the_returns(cli, folder, ending):
    instance = family(linear("B", 4, 20, uses={"h": -1}), resources=[{"name": "h", "minimum": 0}], uses={"h": 1})
    (folder / "plant.json").write_text(json.dumps(instance.to_dict()))
    cli(f"export plant.json model.{ending}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"model.{ending}")
    highs.run()
    assert highs.getObjectiveValue() == close(3 * 10 + 3 * 20)


@pytest.mark.parametrize("keys", [{}, {"horizon": 20}])
def test_a_simulation_without_decay_earns_what_the_model_does(keys):
    instance = BATTERIES.replace({"deterioration_rate": 0, "inspection_rate": 1e6, **keys})
    run = remanopt.simulate(instance, distribution="deterministic", replications=2)
    assert run.profits == (close(run.model_profit),) * 2


def test_a_sweep_of_a_share_leaves_the_routes_alone():
    classes = [
        linear("B", 10, 5, source="A"),
        linear("A", 10, 1, share=0.5),
        linear("C", 10, 2, share=0.5),
    ]
    study = remanopt.sweep(remanopt.Instance(classes=classes, returns=10), {"classes.C.share": [0.2, 0.6]})
    assert [row.profit for row in study.rows] == [8 * 5 + 2 * 2, 4 * 5 + 6 * 2]
