"""`hedge` against known answers and exhaustive search."""

import json

import oracle
import pytest
import two_stage_oracle as exhaustive
from hypothesis import given, settings
from hypothesis import strategies as st
from samples import ENCODINGS, SOLVERS, close, needs, stored
from strategies import rescaled
from two_stage_cases import PLANTS, PLANTS_WITH_ROUTES, PUBLISHED, two_stage_problems

import remanopt

EXPECTED = json.loads(stored("cases", "expected-hedge.json").read_text())
RISKS = st.fixed_dictionaries(
    {"risk_weight": st.sampled_from([0.5, 1, 0.2]), "tail": st.sampled_from([0.3, 0, 0.1, 0.55, 1])}
)


def case(name):
    return PUBLISHED[name]() if name in PUBLISHED else json.loads(stored("cases", f"{name}.json").read_text())


def hedged(arguments, **options):
    return remanopt.hedge(**arguments | {"instance": remanopt.Instance(**arguments["instance"]), "gap": 0} | options)


@pytest.mark.parametrize("name", EXPECTED)
def test_known_answers(name):
    answer = hedged(case(name)).to_dict()
    assert {key: answer[key] for key in EXPECTED[name]} == pytest.approx(EXPECTED[name], abs=1e-4)


def test_the_farmer_plants_the_published_acres():
    answer = hedged(case("hedge-farmer"))
    assert list(answer.first.values()) == [170, 80, 250]
    assert list(answer.average_first.values()) == [120, 80, 300]
    assert [own.profit for own in answer.scenarios] == [close(167_000), close(109_350), close(48_820)]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", [name for name in ENCODINGS if name != "secant"])
def test_each_encoding_gives_the_answer(encoding):
    answer = hedged(case("hedge-2"), encoding=encoding)
    assert (answer.status, answer.encoding) == ("optimal", encoding)
    assert answer.objective == pytest.approx(EXPECTED["hedge-2"]["objective"], abs=1e-4)


def test_secants_on_demand_serve_the_encoding_secant_too():
    assert hedged(case("hedge-shop"), encoding="secant").objective == close(8920)


@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_each_solver_gives_the_answer(solver):
    needs(solver)
    answer = hedged(case("hedge-1"), solver=solver, gap=1e-6)
    assert (answer.status, answer.solver.startswith(solver)) == ("optimal", True)
    assert answer.objective == pytest.approx(EXPECTED["hedge-1"]["objective"], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(("money", "resource"), [(1e9, 1), (1e-7, 1), (1, 1e9), (1, 1e-9), (1, 1 / 3)])
def test_the_units_do_not_matter(money, resource):
    arguments = case("hedge-5")
    whole = [
        rescaled(exhaustive.changed(arguments["instance"], row), money, resource) for row in arguments["scenarios"]
    ]
    rows = [
        {"probability": row["probability"], "resources.labour.capacity": data["resources"][0]["capacity"]}
        | {f"classes.{c['name']}.{key}": c[key] for c in data["classes"] for key in ("count", "price")}
        | {"deterioration_rate": data["deterioration_rate"]}
        for row, data in zip(arguments["scenarios"], whole, strict=True)
    ]
    answer = hedged({"instance": whole[0], "scenarios": rows, "first": arguments["first"]})
    assert answer.status == "optimal"
    assert answer.objective / money == pytest.approx(EXPECTED["hedge-5"]["objective"], abs=1e-4)


def assert_matches_exhaustive_search(arguments):
    scenarios = [exhaustive.changed(arguments["instance"], row) for row in arguments["scenarios"]]
    probabilities = [row["probability"] for row in arguments["scenarios"]]
    first, risk = arguments["first"], {key: arguments[key] for key in ("risk_weight", "tail") if key in arguments}
    best = exhaustive.optimum(scenarios, probabilities, first, **risk)
    answer = hedged(arguments)
    if best is None:
        assert (answer.status, answer.objective, answer.first) == ("infeasible", None, {})
        assert_no_named_scenario_can_be_spared(scenarios, first, answer)
        return

    assert (answer.status, answer.objective, answer.bound) == ("optimal", close(best), close(best))
    assert list(answer.first) == first
    profits = exhaustive.profits_under(scenarios, answer.first)
    for data, own, profit in zip(scenarios, answer.scenarios, profits, strict=True):
        assert (
            own.profit
            == close(profit)
            == close(exhaustive.profit_of(data, answer.first, tuple(own.quantities.values())))
        )
    expected = exhaustive.mean(profits, probabilities)
    assert answer.expected_profit == close(expected)
    assert answer.tail_profit == close(exhaustive.tail_profit(profits, probabilities, answer.tail))

    own_optima = [exhaustive.optimum([data], [1], first) for data in scenarios]
    assert_difference(answer.evpi, answer.evpi_range, exhaustive.mean(own_optima, probabilities) - expected)
    assert answer.evpi >= 0
    if answer.average_first is not None:
        of_average = exhaustive.profits_under(scenarios, answer.average_first)
        assert answer.average_fails_in == tuple(str(n) for n, profit in enumerate(of_average, 1) if profit is None)
        if None in of_average:
            assert answer.vss is None
        else:
            assert_difference(answer.vss, answer.vss_range, expected - exhaustive.mean(of_average, probabilities))
            assert answer.vss >= 0 or answer.risk_weight


def assert_difference(value, proved, true):
    assert (value, *proved) == pytest.approx((true, true, true), abs=1e-4)


def assert_no_named_scenario_can_be_spared(scenarios, first, answer):
    named = [scenarios[int(name) - 1] for name in answer.conflicting_scenarios]
    assert not any(exhaustive.outcomes(named, first))
    for spared in range(len(named) if len(named) > 1 else 0):
        assert any(exhaustive.outcomes(named[:spared] + named[spared + 1 :], first))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["remanufacture", "open", "overtime"])
@settings(max_examples=20)
@given(data=st.data())
def test_each_kind_of_decision(kind, data):
    assert_matches_exhaustive_search(data.draw(two_stage_problems(PLANTS, [kind])))


@pytest.mark.slow
@settings(max_examples=30)
@given(two_stage_problems(PLANTS), RISKS)
def test_all_kinds_under_a_risk_weight(arguments, risk):
    assert_matches_exhaustive_search(arguments | risk)


@pytest.mark.slow
@settings(max_examples=30)
@given(two_stage_problems(PLANTS_WITH_ROUTES, scenarios=(2, 3)), st.just({}) | RISKS)
def test_routes(arguments, risk):
    assert_matches_exhaustive_search(arguments | risk)


@settings(max_examples=20)
@given(two_stage_problems(PLANTS | PLANTS_WITH_ROUTES, scenarios=(1,)))
def test_one_scenario_equals_solve(arguments):
    data = exhaustive.changed(arguments["instance"], arguments["scenarios"][0])
    for c in data["classes"]:  # an idle setup could meet a minimum, which has a test of its own
        if any("minimum" in r for r in data["resources"]):
            c.pop("setup_uses", None)
    answer = hedged({"instance": data, "scenarios": [{}], "first": arguments["first"]})
    solved = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert (answer.status, answer.objective) == (solved.status, close(solved.profit))
    assert answer.objective == close(oracle.optimum(data))
    assert (answer.vss, answer.evpi) == ((None, None) if solved.profit is None else (0, 0))


@settings(max_examples=15)
@given(two_stage_problems(PLANTS, kinds=()), st.just({}) | RISKS)
def test_with_nothing_first_foresight_is_worth_nothing(arguments, risk):
    assert_matches_exhaustive_search(arguments | risk)
    assert hedged(arguments | risk).evpi in (0, None)
