import random

import oracle
from assertions import assert_irreducible, named_rule
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import case, case_data, linear
from strategies import instances

import remanopt
from remanopt.solvers.conflicts import feasibility


@settings(max_examples=80)
@given(instances(units=6) | instances(stations=True, units=2), st.sampled_from([0.8, 0.5, 1]))
def test_a_conflict_is_infeasible_and_feasible_without_any_one_rule(data, quota):
    data["min_recovery_rate"] = quota
    result = remanopt.solve(remanopt.Instance(**data))
    assert (result.status == "infeasible") == (not oracle.profits(data))
    if result.status == "infeasible":
        assert_irreducible(data, result)


def test_the_known_infeasible_case():
    assert_irreducible(case_data("infeasible"), remanopt.solve(case("infeasible")))


def test_a_conflict_has_the_users_words_and_numbers():
    classes, resources = [linear("A", 1000, 5, uses={"labour": 2})], [{"name": "labour", "capacity": 900}]
    result = remanopt.solve(remanopt.Instance(classes=classes, resources=resources, min_recovery_rate=0.6))
    assert result.conflict == ("min_recovery_rate 0.6 needs 600 units", "labour capacity 900 allows 450")


def test_a_conflict_that_only_lots_cause():
    classes = [linear("A", 20, 5, lot_size=4, uses={"oven": 1}), linear("B", 20, 5, max_quantity=3)]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "oven", "minimum": 5, "capacity": 7}])
    rules = set(map(named_rule, remanopt.solve(instance).conflict))
    assert rules == {("oven", "minimum"), ("oven", "capacity"), ("A", "lot_size")}


def test_the_greedy_does_not_claim_infeasibility():
    result = remanopt.solve(case("infeasible"), "greedy")
    assert (result.status, result.conflict) == ("no_solution", None)


def test_a_long_conflict_names_just_the_rules_that_it_needs(monkeypatch):
    rng = random.Random(1)
    hours = {f"core{g}": [rng.randint(10, 90) for _ in range(3)] for g in range(40)}
    classes = [
        linear(f"{core}route{n}", 1, 5, uses={core: 1, "hours": own})
        for core, routes in hours.items()
        for n, own in enumerate(routes)
    ]
    capacity = sum(map(min, hours.values())) - 45
    resources = [{"name": core, "minimum": 1, "capacity": 1} for core in hours]
    instance = remanopt.Instance(classes=classes, resources=[*resources, {"name": "hours", "capacity": capacity}])
    models = []
    real = feasibility._model
    monkeypatch.setattr(feasibility, "_model", lambda *given: models.append(1) or real(*given))

    rules = set(map(named_rule, remanopt.solve(instance).conflict))
    needed = [min(hours[core]) for core, key in rules if key == "minimum"]
    assert {rule for rule in rules if rule[1] != "minimum"} == {("hours", "capacity")}
    assert sum(needed) - min(needed) <= capacity < sum(needed)
    assert len(models) <= 2  # the LP decides the rest
