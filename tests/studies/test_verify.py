import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import DATA, EXPECTED, case, case_path, close, linear
from strategies import instances

import remanopt
from remanopt.solvers.verifier.audit import audit


@settings(max_examples=100)
@given(instances(units=4), st.data())
def test_the_verifier_accepts_exactly_the_plans_that_meet_every_rule(data, choose):
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    others = [tuple(choose.draw(st.integers(0, c["count"] + 1)) for c in data["classes"]) for _ in range(8)]
    for plan in [*profits, *others]:
        checked = audit(instance, plan)
        assert (None if checked.broken else checked.profit) == close(profits.get(plan))


def test_every_broken_rule_is_listed():
    classes = [
        linear("A", 9, 1, lot_size=2, max_quantity=2, min_batch=4, uses={"h": 5}),
        linear("B", 9, 1, min_quantity=3, uses={"g": 1}),
    ]
    resources = [{"name": "h", "capacity": 10}, {"name": "g", "minimum": 2}]
    instance = remanopt.Instance(classes=classes, resources=resources, min_recovery_rate=0.5, max_open_classes=1)
    found = remanopt.verify(instance, {"A": 3, "B": 1})
    rules = ["lot_size", "max_quantity", "min_batch", "min_quantity", "capacity", "minimum", "min_rec", "max_open"]
    assert not found.valid
    assert all(rule in line for rule, line in zip(rules, found.broken, strict=True))


def test_the_distance_from_the_optimum():
    found = remanopt.verify(case("rounding"), {"A": 20, "B": 57, "C": 0})
    assert (found.valid, found.optimum, found.distance) == (True, close(5890), close(9 * (100 - 10)))


@pytest.mark.parametrize(
    ("plan", "message"),
    [({"AA": 1}, "did you mean 'A'"), ({"A": 1.5}, "whole number"), ({"A": -1}, "negative"), ({}, "no plan")],
)
def test_a_bad_plan_is_bad_input(plan, message):
    with pytest.raises(remanopt.InstanceError, match=message):
        remanopt.verify(case("rounding"), plan)


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize("name", ["rules-2", "stations-3"])
def test_a_saved_result_reads_back(cli, name, ending):
    assert cli(f"solve --gap 0 -o plan.{ending}", case_path(name)).status == 0
    found = cli("verify --json --gap 0", case_path(name), f"plan.{ending}")
    assert found.status == 0
    assert found.json["profit"] == pytest.approx(EXPECTED[name]["profit"], abs=1e-4)


def test_a_plan_that_breaks_a_rule_exits_1(cli, folder):
    (folder / "mine.csv").write_text("Class;Quantity\nA;30\n")
    ran = cli("verify", case_path("rounding"), "mine.csv")
    assert ran.status == 1
    assert "remanufactures 30, but it has 29 returns" in ran.out
    assert "class B is not in the plan" in ran.err


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
def test_results_stored_in_format_1_still_open(ending):
    found = remanopt.verify(case("stations-3"), DATA / "format-1" / f"result.{ending}", gap=0)
    assert (found.valid, found.profit) == (True, pytest.approx(EXPECTED["stations-3"]["profit"], abs=1e-4))


@pytest.mark.parametrize("ending", ["json", "csv", "xlsx"])
@pytest.mark.parametrize(
    "command",
    [
        "hedge shop.json --scenarios grades.csv --first classes.A.open",
        "bid shop.json lot.csv",
        "sweep shop.json --vary salvage_value=1,2",
    ],
)
def test_the_result_of_another_command_is_not_taken_for_a_plan(cli, folder, command, ending):
    times = '"inspection_rate": 9, "deterioration_rate": 0, "production_period": 24, "operating_period": 8'
    (folder / "shop.json").write_text(f'{{{times}, "classes": [{{"name": "A", "count": 4, "price": 9, "rate": 1}}]}}')
    (folder / "grades.csv").write_text("name,classes.A.count\npoor,3\nrich,5\n")
    (folder / "lot.csv").write_text("class,count\nA,2\n")
    assert cli(f"{command} -o saved.{ending}").status == 0
    ran = cli(f"verify shop.json saved.{ending}")
    assert (ran.status, "give the result that `solve --output` saved" in ran.err) == (2, True)
