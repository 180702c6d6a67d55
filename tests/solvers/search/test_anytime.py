"""The search is good whenever it stops, and says how good."""

import json
import random
import re

import kinds
import oracle
import pytest
from samples import close, hard_knapsack, linear

import remanopt
from remanopt.interface.listings.summary import verdict
from remanopt.solvers.backends import budget

PLANTS = {
    "setups": lambda rng: kinds.setups(rng, 30, 4),
    "lots": lambda rng: kinds.lots(rng, 20, 4),
    "max_open": lambda rng: kinds.max_open(rng, 40, 4),
    "breaks": lambda rng: kinds.breaks(rng, 12, 3),
    "stations": lambda rng: kinds.stations(rng, 3, 6, 10),
}


def plant(kind, seed=1):
    return remanopt.Instance(**PLANTS[kind](random.Random(seed)))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", PLANTS)
def test_a_smaller_gap_never_costs_profit(kind, seed):
    gaps = [0.1, 1e-2, 1e-3, 3e-4] + ([] if kind == "stations" else [1e-4, 2e-5])
    results = [remanopt.solve(plant(kind, seed), gap=gap) for gap in gaps]
    profits = [result.profit for result in results]
    assert {result.status for result in results} == {"optimal"}
    assert profits == sorted(profits)
    assert all(result.bound >= profits[-1] for result in results)


@pytest.mark.slow
@pytest.mark.parametrize("kind", PLANTS)
def test_more_time_never_costs_profit(kind, monkeypatch):
    monkeypatch.setattr(budget, "GRACE_SECONDS", 600)

    def stopped_after(looks):
        """Time passes only by looks at the clock, so every machine stops at the same place."""
        ticks = iter(range(looks))
        monkeypatch.setattr(budget.Budget, "left", property(lambda _: 0.0 if next(ticks, None) is None else 1e3))
        return remanopt.solve(plant(kind), gap=3e-4)

    results = [stopped_after(looks) for looks in (0, 50, 80, 100, 150, 200, 400, 10**9)]
    profits = [result.profit for result in results]
    assert profits == sorted(profits)
    assert (results[0].status, results[-1].status) == ("feasible", "optimal")
    assert all(result.bound is None or result.bound >= profits[-1] for result in results)


def swamped():
    """Two setups that the rule does not make, beside salvage that no decision changes."""
    classes = [
        {"name": "Good", "count": 3, "price": 370, "setup_cost": 200},
        {"name": "Worn", "count": 3, "price": 410, "setup_cost": 300},
    ]
    times = {"inspection_rate": 1e6, "deterioration_rate": 0.001, "production_period": 24, "operating_period": 8}
    stations = [{"name": "Line", "rates": {"Good": 0.6, "Worn": 0.3}}]
    return {**times, "salvage_value": 250, "returns": 100_000, "classes": classes, "stations": stations}


@pytest.mark.parametrize("prune", [True, False])
def test_fixed_salvage_does_not_swamp_the_default_gap(prune):
    result = remanopt.solve(remanopt.Instance(**swamped()), prune=prune)
    best_gain = oracle.optimum(swamped()) - 250 * 100_000
    assert best_gain > 100
    assert result.status == "optimal"
    assert result.profit - 250 * 100_000 == pytest.approx(best_gain, rel=0.005)


def test_nor_with_tables():
    data = hard_knapsack(items=40, rows=3).to_dict()
    plain = remanopt.solve(remanopt.Instance(**data), gap=0, prune=False)
    for c in data["classes"]:
        c["count"] = 1
        c["salvage_value"] = 0
    result = remanopt.solve(remanopt.Instance(**data, returns=10**7 + 40, salvage_value=1000))
    assert result.profit - 10**10 == pytest.approx(plain.profit, rel=0.005)


@pytest.mark.parametrize("options", [{"gap": 0.5}, {"time_limit": 0}, {"time_limit": 0, "prune": False}])
def test_no_plan_is_worse_than_a_simple_policy(options):
    with_setup = remanopt.Instance(classes=[linear("A", 9, 50, setup_cost=100)])
    assert remanopt.solve(with_setup, **options).profit == 9 * 50 - 100
    result = remanopt.solve(remanopt.Instance(**swamped()), **options)
    assert result.profit >= result.remanufacture_all_profit > result.salvage_all_profit


def test_progress_follows_the_solver_while_it_runs(monkeypatch):
    lines = []

    def seconds_left(_):
        """Time is up once the solver has a plan and a gap, however long a busy machine takes to get there."""
        so_far = "\n".join(lines).partition("Solving over")[2]
        return 0.0 if re.search("Found a better plan.*gap", so_far) else 60.0

    monkeypatch.setattr(budget.Budget, "left", property(seconds_left))
    result = remanopt.solve(hard_knapsack(), prune=False, progress=lines.append)
    [stage] = [line for line in lines if line.startswith("Solving over")]
    during = lines[lines.index(stage) + 1 :]
    assert any(line.startswith("Found a better plan") for line in during)
    last_profit, last_gap = re.search(r"best (\S+), gap (\S+)", during[-1]).groups()
    assert last_profit == f"{result.profit:,.2f}"
    assert float(last_gap) == pytest.approx(result.gap, rel=0.2)


def test_the_last_line_of_progress_has_the_final_plan():
    lines = []
    result = remanopt.solve(hard_knapsack(items=40, rows=3), prune=False, progress=lines.append)
    assert f"best {result.profit:,.2f}" in lines[-1]


@pytest.mark.parametrize(("bound", "words"), [(1250.001, "250.01"), (1000.004, "0.004")])
def test_an_unproved_headline_says_what_a_better_plan_could_add(bound, words):
    result = remanopt.Result(name="x", status="feasible", method="milp", profit=1000.0, bound=bound)
    assert verdict(result).endswith(f"not proved optimal: profit 1,000.00; a better plan could add at most {words}.")


def test_the_terminal_and_the_report_show_that_headline(cli, tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(hard_knapsack().to_dict()))
    assert "could add at most" in cli("solve hard.json --time-limit 1 --output report.html").out
    assert "could add at most" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_proved_plan_keeps_its_headline():
    result = remanopt.solve(remanopt.Instance(classes=[linear("A", 2, 5)]))
    assert (verdict(result), result.bound) == ("Optimal plan: profit 10.00.", close(10))
