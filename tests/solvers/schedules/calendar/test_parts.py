"""The head start for plants with items, stage by stage."""

import random

import item_kinds
import items as oracle
import numpy as np
import pytest
from random_items import plant
from samples import close

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.highs.parts import relaxation_of, solve_part
from remanopt.solvers.backends.highs.worker import own_scheduler
from remanopt.solvers.schedules import effort
from remanopt.solvers.schedules.calendar.parts import blocks
from remanopt.solvers.schedules.calendar.search import stages

KNAPSACK = {  # 5a + 4b + 3c + 1, with 2a + 3b + c ≤ 5.5 and a = c
    "gains": np.array([5.0, 4.0, 3.0]),
    "constant": 1.0,
    "column_bounds": np.array([[0.0, 9.0]] * 3),
    "is_integer": np.ones(3, dtype=bool),
    "row_bounds": np.array([[-np.inf, 5.5], [0.0, 0.0]]),
    "row_starts": np.array([0, 3, 5]),
    "positions": np.array([0, 1, 2, 0, 2]),
    "coefficients": np.array([2.0, 3.0, 1.0, 1.0, -1.0]),
}


def test_the_relaxation_of_a_matrix():
    with own_scheduler():
        assert relaxation_of(KNAPSACK).solve(Budget(None)).objective == close(8 * 5.5 / 3)


@pytest.mark.parametrize(
    ("bounds", "values", "objective"),
    [([(0, 9), (0, 9), (0, 9)], [1, 0, 1], 9), ([(0, 9), (1, 1), (0, 9)], [0, 1, 0], 5)],
)
def test_a_part_keeps_its_fixed_columns(bounds, values, objective):
    solved = solve_part(KNAPSACK, np.array(bounds, dtype=float), KNAPSACK["is_integer"], Budget(None), 0, {})
    assert (solved.values.tolist(), solved.outcome.objective) == (values, close(objective))


def test_a_part_without_a_solution_has_no_values():
    bounds = np.array([(0, 9), (2, 2), (0, 9)], dtype=float)
    assert solve_part(KNAPSACK, bounds, KNAPSACK["is_integer"], Budget(None), 0, {}).values is None


@pytest.fixture
def head_start_alone(monkeypatch):
    """With blocks so small that a small plant has several."""
    monkeypatch.setattr(effort, "MANY_SLOTS", 0)
    monkeypatch.setattr(blocks, "BLOCK_SIZE", 3)
    monkeypatch.setattr(blocks, "LAST_BLOCK_SIZE", 2)
    monkeypatch.setattr(blocks, "BLOCKS_AHEAD", 1)
    monkeypatch.setattr(stages, "solve_until_proved", lambda *_: None)


@pytest.mark.parametrize("seed", range(100, 112))
def test_its_plan_and_its_bound_lie_either_side_of_the_optimum(seed, head_start_alone):
    data = plant(seed)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    optimum = oracle.optimum(data)
    if optimum is None:
        assert result.profit is None
    else:
        assert result.profit - 1e-6 <= optimum <= result.bound + 1e-6


def test_rounding_alone_meets_firm_orders_through_three_steps(head_start_alone, monkeypatch):
    monkeypatch.setattr(stages, "_has_plan", lambda *_: False)
    data = item_kinds.gearboxes(random.Random(2), types=1, weeks=8)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert [order.short for order in result.orders] == [0, 0]
    assert result.profit >= 0.9 * oracle.optimum(remanopt.Instance(**data).to_dict())
    assert "relax-and-fix" in result.encoding_reason


def test_whole_openings_bound_what_a_setup_really_costs(head_start_alone):
    """Ten units gain 400, against a setup of 500. The linear relaxation would pay a tenth of that."""
    instance = remanopt.Instance(
        horizon=2,
        production_period=24,
        operating_period=8,
        deterioration_rate=0,
        classes=[{"name": "A", "count": 100, "rate": 10, "makes": {"fine": 1}, "setup_cost": 500}],
        items=[{"name": "fine", "price": 40}],
        markets=[{"name": "web", "demand": 10}],
    )
    result = remanopt.solve(instance, gap=0)
    assert (result.status, result.profit, result.bound) == ("optimal", 0, 0)


def test_without_time_a_plan_still_sells_what_is_in_stock():
    data = item_kinds.cartridges(random.Random(1), models=1, weeks=3) | {"orders": []}
    result = remanopt.solve(remanopt.Instance(**data), time_limit=0)
    assert (result.status, result.bound) == ("feasible", None)
    assert remanopt.verify(remanopt.Instance(**data), result, time_limit=0).valid
