"""The tree, the beam and the lattice, against dynamic programming and exhaustive search."""

import itertools
import random

import kinds
import numpy as np
import oracle
import pytest
from samples import close, plan_of

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.tables.pruning import pruned_search, rounds
from remanopt.solvers.tables.tree import explorer
from remanopt.solvers.tables.tree.rounding.closest_vector import near_points

SETTINGS = {"inspection_rate": 99, "deterioration_rate": 0.002, "production_period": 24, "operating_period": 8}


def two_resources(seed):
    """Setups, lots and twins. By the seed, the first resource has overtime or must be used up."""
    rng = random.Random(seed)
    classes = []
    for i in range(9):
        own = {
            "count": rng.randint(15, 50),
            "price": rng.randint(400, 1000),
            "rate": rng.randint(5, 30) / 10,
            "uses": {"a": rng.randint(1, 5), "b": rng.randint(0, 5)},
            "setup_uses": {"b": rng.choice([0, 9])},
            "setup_cost": rng.choice([0, rng.randint(0, 6000)]),
            "lot_size": rng.choice([1, 1, 4]),
            "min_batch": rng.choice([0, 0, 11]),
        }
        classes.append((classes[-1] if i % 3 == 2 or i == 6 else own) | {"name": f"c{i}"})
    first = {"name": "a", "capacity": 230} | [{}, {"minimum": 230}, {"overtime_limit": 40, "overtime_cost": 70}][
        seed % 3
    ]
    return SETTINGS | {"salvage_value": 250, "classes": classes, "resources": [first, {"name": "b", "capacity": 170}]}


def by_dynamic_programming(data):
    """best[a, b] is the most that uses exactly so much."""
    first, second = data["resources"]
    best = np.full((first["capacity"] + first.get("overtime_limit", 0) + 1, second["capacity"] + 1), -np.inf)
    best[0, 0] = 0
    rows, columns = best.shape
    for i, c in enumerate(data["classes"]):
        before = best
        best = np.full(before.shape, -np.inf)
        for k, profit in oracle.table(data, i).items():
            a = c["uses"]["a"] * k
            b = c["uses"]["b"] * k + c["setup_uses"]["b"] * (k > 0)
            if a < rows and b < columns:
                best[a:, b:] = np.maximum(best[a:, b:], before[: rows - a, : columns - b] + profit)
    overtime_paid = np.maximum(np.arange(rows) - first["capacity"], 0) * first.get("overtime_cost", 0)
    return (best.max(axis=1) - overtime_paid)[first.get("minimum", 0) :].max()


WAYS = {
    "as it is": {},
    "with a beam too narrow to prove": {"BEAMS": ((1, 0.0),)},
    "with one MILP over all parts": {"BEAMS": (), "MOST_UNSETTLED": 0},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(9))
def test_the_search_equals_dynamic_programming(seed, way, monkeypatch):
    if WAYS[way]:
        monkeypatch.setattr(pruned_search, "LONG_RUN", 0)  # or such short tables would get no tree and no beam
    for name, value in WAYS[way].items():
        monkeypatch.setattr(explorer, name, value)
    data = two_resources(seed)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert (result.status, result.profit) == ("optimal", close(by_dynamic_programming(data)))


@pytest.mark.parametrize("seed", [0, 2, 3, 5])
def test_the_tree_and_the_beam_prove_it_without_a_milp(seed, monkeypatch):
    monkeypatch.setattr(rounds, "solve_tables", lambda *_, **__: None)
    monkeypatch.setattr(pruned_search, "LONG_RUN", 0)
    data = two_resources(seed)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert (result.status, result.profit) == ("optimal", close(by_dynamic_programming(data)))
    assert (result.encoding, result.solver) == (None, None)


def test_an_encoding_that_was_asked_for_is_used():
    result = remanopt.solve(remanopt.Instance(**two_resources(0)), encoding="log")
    assert "exact pruning kept" in result.encoding_reason


@pytest.mark.parametrize("seed", range(3))
def test_five_equalities_are_met_exactly(seed):
    data = kinds.planted(random.Random(seed), classes=20, resources=5)
    result = remanopt.solve(remanopt.Instance(**data), gap=0.05)
    assert result.status == "optimal"
    for r in data["resources"]:
        uses = (round(100 * c["uses"].get(r["name"], 0)) for c in data["classes"])
        assert sum(use * k for use, k in zip(uses, plan_of(result), strict=True)) == round(100 * r["capacity"])


@pytest.mark.parametrize("seed", range(5))
def test_the_nearest_lattice_point_is_found(seed):
    rng = np.random.default_rng(seed)
    basis = np.vstack([np.eye(4), rng.integers(20, 60, (1, 4))])
    target = np.append(np.zeros(4), rng.integers(-99, 99))
    every = np.array(list(itertools.product(range(-8, 9), repeat=4)))
    nearest = np.linalg.norm(every @ basis.T - target, axis=1).min()
    found = near_points(basis, target, Budget(None))
    assert nearest < 8  # so no point with a coordinate beyond 8 is nearer
    assert np.linalg.norm(found @ basis.T - target, axis=1).min() == pytest.approx(nearest)
