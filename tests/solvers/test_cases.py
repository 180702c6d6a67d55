"""Instances with known answers, at full size."""

import json

import pytest
from samples import BENCH, ENCODINGS, EXPECTED, case, plan_of

import remanopt

SMALL = [name for name in EXPECTED if name not in ("table1", "scenario1", "scenario1-labour")]


def assert_expected(name, result):
    expected = EXPECTED[name]
    assert result.status == expected["status"]
    assert result.profit == (pytest.approx(expected["profit"], abs=1e-4, rel=0) if "profit" in expected else None)
    assert list(plan_of(result)) == expected.get("remanufacture", list(plan_of(result)))


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("name", EXPECTED)
def test_milp(name, prune):
    assert_expected(name, remanopt.solve(case(name), gap=0, prune=prune))


@pytest.mark.parametrize("name", SMALL)
def test_enumeration(name):
    assert_expected(name, remanopt.solve(case(name), "enumerate"))


@pytest.mark.parametrize("name", ["table1", "scenario1", "hp-two-trucks", "hp-two-trucks-clock", "rounding"])
def test_greedy_where_it_is_exact(name):
    assert_expected(name, remanopt.solve(case(name), "greedy"))


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["scenario1", "scenario1-labour"])
def test_every_encoding_at_full_size_and_default_settings(name, encoding):
    result = remanopt.solve(case(name), encoding=encoding)
    assert_expected(name, result)
    assert result.encoding == encoding


@pytest.mark.parametrize("name", ["table1", "scenario1", "scenario1-labour", "hp-two-trucks"])
def test_bundled_examples_are_the_known_cases(name):
    assert_expected(name, remanopt.solve(remanopt.load(name)))


@pytest.mark.parametrize("name", ["concave-20", "concave-200", "setups-20", "setups-200", "one-station"])
def test_benchmark_files_reach_the_best_known_profit(name):
    best = json.loads((BENCH / "best-known.json").read_text())[name]["best_known"]
    result = remanopt.solve(remanopt.load(BENCH / f"{name}.toml"), gap=1e-6, time_limit=None)
    assert result.status == "optimal"
    assert result.profit >= best * (1 - 1e-6)
    assert result.bound >= best - 0.01


@pytest.mark.parametrize("changes", [{}, {"deterioration_rate": 0}])
def test_four_stations_are_proved_to_the_default_gap(changes):
    instance = remanopt.load(BENCH / "four-stations.toml", changes)
    best = json.loads((BENCH / "best-known.json").read_text())["four-stations"]["best_known"]
    if changes:  # without decay, every unit earns its price
        best = sum(c.count * c.price for c in instance.classes)
    result = remanopt.solve(instance, time_limit=None)
    assert result.status == "optimal"
    assert result.profit >= best * (1 - 1e-4)
    assert result.bound >= best


def test_ten_million_returns():
    # Units beyond scenario 1's own 100,000 would end too late to pay, so each adds its salvage of 250.
    result = remanopt.solve(remanopt.load("scenario1-labour", {"returns": 10_000_000}))
    assert result.profit == pytest.approx(EXPECTED["scenario1-labour"]["profit"] + 250 * 9_900_000, abs=1e-3, rel=0)
