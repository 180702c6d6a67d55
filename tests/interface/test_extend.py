"""A rule of one's own as a user meets it: in each study, on the command line, and when it is wrong."""

import json
import pickle
import re
import textwrap

import pyomo.environ as pyo
import pytest
import small_plants
from samples import close, linear

import remanopt
from remanopt.formulation.schedules import formulation
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver

PLANT = {"classes": [linear("A", 5, 10), linear("B", 3, 10, unit_cost=14)]}
"""A unit of A gains 10, and one of B loses 4."""


def pairs(model, instance):
    """Each pair of an A and a B earns 7 more."""
    model.pairs = pyo.Var(bounds=(0, None))
    model.within = pyo.Constraint(["A", "B"], rule=lambda m, name: m.pairs <= m.k[name])
    return 7 * model.pairs


def at_most_two(model, instance):
    model.two = pyo.Constraint(expr=model.k["A"] <= 2)


@pytest.fixture
def plant():
    return remanopt.Instance(**PLANT)


@pytest.fixture
def write_rule(folder):
    (folder / "plant.json").write_text(json.dumps(PLANT))

    def write(body):
        head = "import pyomo.environ as pyo\ndef rule(model, instance):\n"
        (folder / "mine.py").write_text(head + textwrap.indent(textwrap.dedent(body).strip(), "    ") + "\n")

    return write


PAIRS = """
    print("chatter")
    model.pairs = pyo.Var(bounds=(0, None))
    model.within = pyo.Constraint(["A", "B"], rule=lambda m, name: m.pairs <= m.k[name])
    return 7 * model.pairs
"""


def test_a_result_has_the_variables_and_the_money(plant):
    result = remanopt.solve(plant.extend(pairs))
    assert (result.profit, result.variables, result.breakdown.own_rules) == (59, {"pairs": 3}, 21)
    assert result.to_dict()["variables"] == {"pairs": 3}
    plain = remanopt.solve(plant).to_dict()
    assert "variables" not in plain
    assert "own_rules" not in plain["breakdown"]


def test_rules_add_up_and_survive_changes(plant):
    both = plant.extend(pairs).extend(at_most_two)
    assert remanopt.solve(both).profit == 20 - 8 + 14
    assert remanopt.solve(both.replace({"classes.B.unit_cost": 20})).profit == 20
    assert remanopt.solve(pickle.loads(pickle.dumps(both))).profit == 26
    assert remanopt.solve(plant).profit == 50
    assert both != plant


def test_a_name_that_two_functions_use_stays_apart(plant):
    assert remanopt.solve(plant.extend(pairs).extend(pairs)).variables == {"pairs": 3, "pairs_2": 3}


def test_a_fixed_quantity_is_a_rule(plant):
    assert remanopt.solve(plant.extend(lambda model, _: model.k["B"].fix(2))).quantities == {"A": 5, "B": 2}


def test_a_second_name_for_a_quantity_is_that_quantity(plant):
    def by_reference(model, instance):
        model.quantity = pyo.Reference(model.k)
        model.units = pyo.Var(bounds=(0, 2))  # without a horizon, this name is free
        model.few = pyo.Constraint(expr=model.quantity["A"] <= model.units)

    result = remanopt.solve(plant.extend(by_reference))
    assert (result.quantities["A"], result.variables) == (2, {"units": 2})


@pytest.mark.parametrize("make", [small_plants.tables, small_plants.stations, small_plants.calendar])
def test_a_time_limit_of_0_still_leaves_a_verified_plan(make):
    instance = remanopt.Instance(**make(0)).extend(pairs)
    result = remanopt.solve(instance, time_limit=0)
    assert result.status == "feasible"
    assert remanopt.verify(instance, result).profit == result.profit


def test_the_function_sees_the_classes_in_the_users_order():
    def none_of_the_first(model, instance):
        model.none = pyo.Constraint(expr=model.k[instance.classes[0].name] == 0)

    backwards = remanopt.Instance(classes=[linear("Z", 2, 10), linear("A", 2, 10)])
    assert remanopt.solve(backwards.extend(none_of_the_first)).quantities == {"Z": 0, "A": 2}


def test_the_data_of_an_extended_instance_says_what_it_lacks(plant):
    with pytest.warns(UserWarning, match="not in this data"):
        assert plant.extend(pairs).to_dict() == plant.to_dict()


def test_verify_takes_the_stated_values_or_else_the_best(plant):
    instance = plant.extend(pairs).extend(at_most_two)
    best = remanopt.verify(instance, {"A": 2, "B": 1})
    assert (best.valid, best.profit, best.variables) == (True, 20 - 4 + 7, {"pairs": 1})
    stated = remanopt.solve(instance).to_dict()
    assert remanopt.verify(instance, stated | {"variables": {"pairs": 0.5}}).profit == 12 + 3.5
    assert remanopt.verify(instance, stated | {"variables": {"pairs": 2.5}}).broken == (
        "own rule within[A]: the plan exceeds it by 0.5",
        "own rule within[B]: the plan exceeds it by 0.5",
    )
    assert remanopt.verify(instance, {"A": 5, "B": 0}).broken == ("own rule two: the plan exceeds it by 3",)


def test_quantities_alone_get_a_schedule_that_heeds_the_rule():
    def not_on_the_first_day(model, instance):
        model.wait = pyo.Constraint(expr=model.made["A", 1] == 0)

    instance = remanopt.Instance(**small_plants.calendar(0)).extend(not_on_the_first_day)
    result = remanopt.solve(instance, gap=0)
    found = remanopt.verify(instance, result.quantities, gap=0)
    assert (found.valid, found.profit) == (True, close(result.profit))


def test_a_conflict_names_the_rows_that_it_needs(plant):
    def at_least_three(model, instance):
        model.three = pyo.Constraint(["A", "B"], rule=lambda m, name: m.k[name] >= 3)

    conflict = remanopt.solve(plant.extend(at_least_three).extend(pairs).extend(at_most_two)).conflict
    assert conflict == ("own rule three[A]", "own rule two")
    committed = plant.replace({"classes.A.min_quantity": 4}).extend(at_most_two)
    assert remanopt.solve(committed).conflict == ("class A min_quantity 4 needs 4 units", "own rule two allows 2")


def test_explain_says_what_a_rule_costs_and_stops(plant):
    explanation = remanopt.explain(plant.extend(at_most_two))
    assert [(own.key, own.loosened_to, own.gain) for own in explanation.limits] == [("own_rules.two", 1, 10)]
    assert explanation.stops[0].text == "own rule two"


def test_sweep_bid_and_check_keep_the_rule(plant):
    instance = plant.extend(pairs)
    assert [row.profit for row in remanopt.sweep(instance, {"classes.B.unit_cost": [14, 20]}).rows] == [59, 50]
    found = remanopt.check(instance)
    assert (found.ok, found.greedy_is_exact, found.greedy_loss, found.hull.status) == (True, False, 9, "feasible")

    priced = {"classes": [{"name": "A", "count": 2, "price": 500, "rate": 1}], "resources": []}
    counted = remanopt.Instance(**small_plants.tables(0) | priced)
    lot = remanopt.bid(counted.extend(at_most_two), {"A": 3})
    assert (lot.worth, lot.breakdown.own_rules) == (close(3 * counted.salvage_value), 0)


@pytest.mark.parametrize("method", ["greedy", "hull"])
def test_a_greedy_never_returns_a_plan_that_breaks_the_rule(plant, method):
    assert remanopt.solve(plant.extend(at_most_two), method).status == "no_solution"


# The model for others to add to


@pytest.mark.parametrize("make", [small_plants.stations, small_plants.calendar])
def test_the_built_model_has_room_for_units_that_do_not_pay(make):
    data = make(0) | {"salvage_value": 950}
    model = remanopt.build_model(remanopt.Instance(**data))
    model.forced = pyo.Constraint(expr=model.k[0] + model.k[1] >= 3)
    optimum = remanopt.solve(remanopt.Instance(**data, min_recovery_rate=0.5), gap=0).profit
    assert optimum <= Solver().run(model, Budget(None)).objective + 1e-6 <= optimum * 1.001


def test_the_built_model_names_its_units():
    model = remanopt.build_model(remanopt.Instance(**small_plants.calendar(0) | {"closed": [2], "horizon": 9}))
    model.late = pyo.Constraint(expr=model.units["S", "B", 9] + model.made["B", 2] == 1)
    Solver().run(model, Budget(None))
    assert [pyo.value(model.made["B", t]) for t in (2, 9)] == [0, close(1)]


def test_past_the_size_limit_it_warns_of_what_may_not_be_added(monkeypatch):
    monkeypatch.setattr(formulation, "MAX_SLOTS", 20)
    instance = remanopt.Instance(**small_plants.calendar(0) | {"horizon": 60, "salvage_value": 250})
    with pytest.warns(UserWarning, match="add nothing to it that forces, rewards or delays units"):
        assert len(remanopt.build_model(instance).x) <= 20


# The command line


def test_each_command_takes_the_rule(cli, folder, write_rule):
    write_rule(PAIRS)
    rule = "plant.json --extend mine.py:rule"
    solved = cli(f"solve {rule} --json --explain -o plan.json -o plan.html -o plan.xlsx")
    assert (solved.json["profit"], solved.json["variables"]) == (59, {"pairs": 3})
    assert all(words in (folder / "plan.html").read_text() for words in ("Own rules", "within", "(own rules)"))
    assert "Variables of the own rules" in cli(f"solve {rule}").out
    for plan in ("plan.json", "plan.xlsx"):
        assert cli(f"verify {rule} {plan} --json").json["profit"] == 59
    assert cli(f"check {rule} --json").json["milp"]["profit"] == 59
    assert cli(f"sweep {rule} --vary classes.B.unit_cost=14,15 --jobs 2 --json").json["rows"][1]["profit"] == 56
    assert cli(f"export {rule} model.lp").status == 0
    assert all(words in (folder / "model.lp").read_text() for words in ("own0_pairs", "rule1_within_B"))


@pytest.mark.parametrize(
    "command",
    [
        "hedge plant.json --draw 3 --first classes.A.open",
        "simulate plant.json",
        "compare plant.json",
        "solve plant.json --method enumerate",
    ],
)
def test_the_rest_refuse_in_one_line(cli, write_rule, command):
    write_rule("model.none = pyo.Constraint(expr=model.k['A'] <= 1)")
    ran = cli(f"{command} --extend mine.py:rule")
    assert (ran.status, len(ran.err.splitlines())) == (2, 1)
    assert "does not take an instance with rules of your own" in ran.err


def test_roll_refuses():
    instance = remanopt.Instance(**small_plants.calendar(0)).extend(at_most_two)
    with pytest.raises(remanopt.InstanceError, match="roll the plain one"):
        remanopt.roll(instance, 2, remanopt.solve(instance))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("model.both = pyo.Constraint(expr=model.k['A'] * model.k['B'] <= 3)", "both is not linear"),
        ("return model.k['A'] ** 2", "the profit that it returns is not linear"),
        ("model.c = pyo.Constraint(['Z'], rule=lambda m, name: m.k[name] <= 3)", "line 3: .*'Z'.*the names are A, B"),
        ("model.c = pyo.Constraint(expr=model.made['A', 1] <= 3)", "line 3: .*made and units only with a horizon"),
        ("model.goal = pyo.Objective(expr=model.k['A'])", "goal is an objective"),
        ("x = 1\nreturn x / 0", "ZeroDivisionError at mine.py, line 4"),
        ("raise SystemExit(0)", "SystemExit at mine.py, line 3"),
        ("model.bonus = pyo.Var([1, 2], bounds=(0, None))\nreturn model.bonus[2]", r"nothing holds bonus\[2\] back"),
        (
            "model.a = pyo.Var([1, 2])\nmodel.c = pyo.Constraint(expr=model.a[1] <= model.a[2])\nreturn model.a[1]",
            "no limit",
        ),
        ("model.c = model.k['A'] <= 3", "line 3: c is a bare comparison"),
        ("return model.k['A'] <= 3", "it returns .* InequalityExpression"),
        ("model.k = pyo.Var()", "the block has a k already"),
        ("model.c = pyo.Constraint(expr=float('nan') * model.k['A'] <= 3)", "c holds nan"),
        ("model.v = pyo.Var(domain=pyo.Integers, bounds=(0.2, 0.8))", "the bounds of v leave it no value"),
        ("model.s = pyo.SOSConstraint(var=model.k, sos=1)", "s is a SOSConstraint"),
        ("other = pyo.ConcreteModel()\nother.v = pyo.Var()\nreturn other.v", "not on the block"),
        ("model.c = (", "SyntaxError"),
    ],
)
@pytest.mark.parametrize("command", ["solve plant.json", "export plant.json model.lp"])
def test_a_wrong_rule_exits_2_and_says_where(cli, write_rule, command, body, words):
    write_rule(body)
    ran = cli(f"{command} --extend mine.py:rule")
    assert (ran.status, ran.out, len(ran.err.splitlines())) == (2, "", 1)
    assert re.search(words, ran.err), ran.err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("none.py:rule", "there is no file none.py"),
        ("mine.py:rul", "did you mean 'rule'?"),
        ("mine.py", "mine.py:fair"),
    ],
)
def test_a_missing_file_or_function_exits_2(cli, write_rule, name, words):
    write_rule("pass")
    ran = cli(f"solve plant.json --extend {name}")
    assert ran.status == 2
    assert words in ran.err


def test_a_rule_that_adds_nothing_gets_a_warning(cli, write_rule):
    write_rule("pyo.Constraint(expr=model.k['A'] <= 1)")
    assert "adds no constraint and returns no profit" in cli("solve plant.json --extend mine.py:rule").err


@pytest.mark.parametrize("key", ["extend", "_extensions"])
def test_an_instance_file_never_runs_code(cli, folder, write_rule, key):
    write_rule("open('ran', 'w').close()")
    (folder / "plant.json").write_text(json.dumps(PLANT | {key: ["mine.py:rule"]}))
    assert cli("solve plant.json").status == 2
    assert not (folder / "ran").exists()
