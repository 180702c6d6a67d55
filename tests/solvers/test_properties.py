"""Seeded random instances against exhaustive search."""

import random

import numpy as np
import oracle
import pytest
from assertions import assert_optimal
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import ENCODINGS, case, close, linear, plan_of
from strategies import instances, rescaled

import remanopt


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ENCODINGS)
@given(data=instances())
def test_each_encoding_pruned_or_not_equals_exhaustive_search(encoding, data):
    if encoding == "secant":
        for c in data["classes"]:
            if "revenue_table" in c:
                c["revenue_table"] = [900 * k - 60 * k * k for k in range(c["count"] + 1)]
    profits = oracle.profits(data)
    for prune in (True, False):
        assert_optimal(remanopt.solve(remanopt.Instance(**data), encoding=encoding, gap=0, prune=prune), profits)


@settings(max_examples=150)
@given(instances())
def test_enumeration_and_the_default_settings_equal_exhaustive_search(data):
    instance, profits = remanopt.Instance(**data), oracle.profits(data)
    assert_optimal(remanopt.solve(instance, "enumerate"), profits)
    assert_optimal(remanopt.solve(instance), profits)


@given(instances(linked=False, rules=False, units=12))
def test_the_greedy_is_optimal_where_nothing_links_the_classes(data):
    assert_optimal(remanopt.solve(remanopt.Instance(**data), "greedy"), oracle.profits(data))


@settings(max_examples=150)
@given(instances())
def test_the_greedy_claims_no_more_than_it_has(data):
    result, profits = remanopt.solve(remanopt.Instance(**data), "greedy"), oracle.profits(data)
    if result.status == "optimal":
        assert_optimal(result, profits)
    elif result.status == "feasible":
        assert (result.profit, result.bound) == (close(profits[plan_of(result)]), None)
    else:
        assert (result.status, result.profit) == ("no_solution", None)


@pytest.mark.slow
@pytest.mark.parametrize("units", [{"money": 1e-9}, {"money": 1e9}, {"resource": 1e-9}, {"resource": 1e9}])
@given(data=instances())
def test_a_plan_does_not_depend_on_units(units, data):
    profits, result = oracle.profits(data), remanopt.solve(remanopt.Instance(**rescaled(data, **units)))
    assert result.status == ("optimal" if profits else "infeasible")
    assert profits.get(plan_of(result)) == close(max(profits.values(), default=None))


@pytest.mark.parametrize("units", [{"money": 1e-9}, {"money": 1e9}, {"resource": 1e-9}, {"resource": 1e9}])
def test_nor_does_a_full_size_plan(units):
    instance = case("scenario1-labour")
    other = remanopt.Instance(**rescaled(instance.to_dict(), **units))
    assert remanopt.solve(other).quantities == remanopt.solve(instance).quantities


@given(instances(), st.randoms(use_true_random=False))
def test_a_plan_does_not_depend_on_the_order_of_classes(data, rng):
    shuffled = data | {"classes": rng.sample(data["classes"], len(data["classes"]))}
    first, second = (remanopt.solve(remanopt.Instance(**d)) for d in (data, shuffled))
    assert first.quantities == second.quantities
    assert_optimal(second, oracle.profits(shuffled))


def test_not_even_where_plans_tie():
    twins, hours = [linear(name, 5, 10, uses={"h": 1}) for name in "AB"], [{"name": "h", "capacity": 7}]
    first, second = (remanopt.solve(remanopt.Instance(classes=c, resources=hours)) for c in (twins, twins[::-1]))
    assert first.quantities == second.quantities


def medium_plant(seed):
    """Too many plans to list, and tables long enough for pruning, patterns and secants on demand."""
    rng = random.Random(seed)
    classes = [
        {
            "name": f"c{i}",
            "count": rng.randint(200, 400),
            "price": rng.randint(400, 1000),
            "rate": rng.randint(10, 30) / 10,
            "uses": {"h": rng.randint(1, 9)},
            "setup_uses": {"h": rng.choice([0, 60])},
            "setup_cost": rng.randint(0, 40_000) * (seed % 3 > 0),
            "lot_size": rng.choice([1, 1, 7]),
            "min_batch": rng.choice([0, 0, 90]),
        }
        for i in range(7)
    ]
    settings = {"inspection_rate": 99, "deterioration_rate": 0.002, "production_period": 24, "operating_period": 8}
    return settings | {"salvage_value": 250, "classes": classes, "resources": [{"name": "h", "capacity": 1500}]}


def by_dynamic_programming(data):
    best = np.zeros(data["resources"][0]["capacity"] + 1)
    for i, c in enumerate(data["classes"]):
        before, best = best, np.full(len(best), -np.inf)
        for k, profit in oracle.table(data, i).items():
            if (use := c["uses"]["h"] * k + c["setup_uses"]["h"] * (k > 0)) < len(best):
                best[use:] = np.maximum(best[use:], before[: len(best) - use] + profit)
    return best[-1]


@pytest.mark.parametrize("seed", range(9))
def test_the_bound_holds_for_the_whole_problem_at_any_gap(seed):
    data = medium_plant(seed)
    best = by_dynamic_programming(data)
    exact = ({"gap": 0}, {"gap": 0, "prune": False}, {"gap": 0, "encoding": "runs"})
    for options in (*exact, {"gap": 1e-6}, {"gap": 1e-2}, {"gap": 0.2}):
        result = remanopt.solve(remanopt.Instance(**data), **options)
        assert result.status == "optimal"
        assert result.profit - 1e-3 <= best <= result.bound + 1e-3
        assert result.gap <= options["gap"]


def test_pruning_ends_once_it_has_kept_every_entry():
    # The price bound, 15, is further above the optimum than any entry's loss.
    classes = [linear(name, 1, 10, uses={"h": 2}) for name in "AB"]
    result = remanopt.solve(remanopt.Instance(classes=classes, resources=[{"name": "h", "capacity": 3}]), time_limit=5)
    assert (result.status, result.profit, result.warnings) == ("optimal", 10, ())
