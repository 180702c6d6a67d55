"""With one number from 1e8 to 1e12, a proof may be out of reach. But nothing that is claimed may be false.

Each check returns the status, so that a long run can count those that end unproved.
"""

import copy

import calendar_oracle
import oracle
import own_rule_oracle
import pytest
import two_stage_oracle as exhaustive
from hypothesis import given
from hypothesis import strategies as st
from random_rules import as_function
from samples import FAULTS, SOLVERS, linear, needs
from strategies import HUGE, a_huge_number, calendars, instances, with_a_rule, with_fine_uses, with_routes
from two_stage_cases import PLANTS, PLANTS_WITH_ROUTES, two_stage_problems

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.outcome import INFEASIBLE
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.search.state import Search

RISKS = st.fixed_dictionaries(
    {"risk_weight": st.sampled_from([0.5, 1, 0.99, 0.2]), "tail": st.sampled_from([0.1, 0, 0.3, 0.55])}
)
GAPS = st.sampled_from([0, None])
TABLES = instances(units=4) | with_routes(instances(units=3))
ALL_MODELS = TABLES | instances(stations=True, units=3) | calendars(units=2)


def assert_claims_hold(status, value, bound, best, gap):
    """A billionth of the money is as fine as any proof is said to be."""
    if best is None:
        assert status == "infeasible"
        return
    assert status in ("optimal", "feasible")
    noise = 0.005 + 1.5e-9 * abs(best)  # floats near 1e12 are 1e-4 apart
    assert value <= best + noise
    assert bound is None or bound >= best - noise
    if status == "optimal":
        assert value >= best - gap * abs(best) - noise


def assert_within(proved, true, size):
    """Of a difference between two amounts of that size, which only rounding may blur."""
    rounding = 0.01 + 1e-14 * abs(size)
    assert proved is None or proved[0] - rounding <= true <= proved[1] + rounding


def optimum(data):
    return (calendar_oracle if "horizon" in data else oracle).optimum(data)


@st.composite
def huge_plants(draw, plants):
    data = draw(with_fine_uses(plants))
    return exhaustive.changed(data, draw(a_huge_number(data)))


@st.composite
def huge_problems(draw):
    arguments = draw(two_stage_problems(with_fine_uses(PLANTS | PLANTS_WITH_ROUTES), scenarios=(2, 3)))
    change = draw(a_huge_number(arguments["instance"]))
    if draw(st.integers(1, 3)) == 3:
        arguments["instance"] = exhaustive.changed(arguments["instance"], change)
    else:
        draw(st.sampled_from(arguments["scenarios"])).update(change)
    return arguments | draw(st.just({}) | RISKS)


@st.composite
def huge_rules(draw):
    """The number is the plant's, or stands in the rule's own profit."""
    data, rule = draw(with_a_rule(with_fine_uses(ALL_MODELS)))
    if rule["profit"] and draw(st.booleans()):
        term = draw(st.sampled_from(list(rule["profit"])))
        rule["profit"][term] = draw(HUGE) * (1 if rule["profit"][term] > 0 else -1)
        return data, rule
    return exhaustive.changed(data, draw(a_huge_number(data))), rule


@st.composite
def huge_bids(draw):
    data = draw(huge_plants(ALL_MODELS.filter(lambda data: "returns" not in data)))
    names = [c["name"] for c in data["classes"] if "source" not in c and "revenue_table" not in c]
    return data, {name: draw(st.integers(0, 2 - ("horizon" in data))) for name in names}


def check_solve(data, gap, prune):
    result = remanopt.solve(remanopt.Instance(**data), gap=gap, prune=prune)
    assert_claims_hold(result.status, result.profit, result.bound, optimum(data), 1e-3 if gap is None else gap)
    return result.status


def check_own_rule(case, gap):
    data, rule = case
    result = remanopt.solve(remanopt.Instance(**data).extend(as_function(rule)), gap=gap)
    best = own_rule_oracle.optimum(data, rule)
    assert_claims_hold(result.status, result.profit, result.bound, best, 1e-3 if gap is None else gap)
    return result.status


def check_bid(case, gap):
    data, lot = case
    larger = copy.deepcopy(data)
    for c in larger["classes"]:
        if c["name"] in lot:
            c["count"] += lot[c["name"]]
    before, after = optimum(data), optimum(larger)
    answer = remanopt.bid(remanopt.Instance(**data), lot, gap=gap)
    if before is None or after is None:
        assert answer.worth is None
        return "infeasible"
    assert_within(answer.range, after - before, abs(before) + abs(after))
    return "feasible" if any("not proved" in warning for warning in answer.warnings) else "optimal"


def check_hedge(arguments, gap):
    scenarios = [exhaustive.changed(arguments["instance"], row) for row in arguments["scenarios"]]
    probabilities = [row["probability"] for row in arguments["scenarios"]]
    first = arguments["first"]
    risk = {key: arguments[key] for key in ("risk_weight", "tail") if key in arguments}
    best = exhaustive.optimum(scenarios, probabilities, first, **risk)
    answer = remanopt.hedge(**arguments | {"instance": remanopt.Instance(**arguments["instance"]), "gap": gap})
    assert_claims_hold(answer.status, answer.objective, answer.bound, best, 1e-4 if gap is None else gap)
    if best is None:
        return answer.status

    own_optima = [exhaustive.optimum([data], [1], first) for data in scenarios]
    hedged = exhaustive.mean(exhaustive.profits_under(scenarios, answer.first), probabilities) if risk else best
    size = abs(hedged) + max(map(abs, own_optima))
    assert_within(answer.evpi_range, exhaustive.mean(own_optima, probabilities) - hedged, size)
    if answer.vss is not None:
        of_average = exhaustive.mean(exhaustive.profits_under(scenarios, answer.average_first), probabilities)
        assert_within(answer.vss_range, hedged - of_average, size + abs(of_average))
    return answer.status


@given(huge_plants(ALL_MODELS), GAPS, st.booleans())
def test_solve(data, gap, prune):
    check_solve(data, gap, prune)


@pytest.mark.slow
@given(huge_rules(), GAPS)
def test_an_extended_instance(case, gap):
    check_own_rule(case, gap)


@pytest.mark.slow
@given(huge_bids(), GAPS)
def test_bid(case, gap):
    check_bid(case, gap)


@pytest.mark.slow
@given(huge_problems(), GAPS)
def test_hedge(arguments, gap):
    check_hedge(arguments, gap)


# Cases that gave a false claim. Their answers come from exhaustive search, and from a separate MILP.


def hedged(name, first, **options):
    return remanopt.hedge(remanopt.load(FAULTS / f"{name}.json"), FAULTS / f"{name}.scenarios.json", first, **options)


def cents(*amounts):
    return pytest.approx(amounts, abs=0.01)


def test_a_class_that_one_scenario_bars_hides_no_other_money():
    answer = hedged("barred", "classes.A.open")
    assert (answer.status, answer.first) == ("optimal", {"classes.A.open": False})
    assert (answer.objective, answer.vss, answer.evpi) == cents(1314.21, 131.02, 198.22)
    medium = hedged("barred-medium", [f"classes.{name}.open" for name in ("c0", "c1", "c2", "c2s")])
    assert (medium.status, medium.objective) == ("optimal", pytest.approx(6069.59, abs=0.01))


def test_overtime_that_has_to_be_bought_at_a_prohibitive_price():
    answer = hedged("dear-risk", ["resources.labour.overtime", "classes.A.remanufacture"], risk_weight=0.5)
    assert (answer.first["classes.A.remanufacture"], round(answer.objective)) == (3, -10_219_797_219)
    answer = hedged("dear-quota", "resources.labour.overtime", risk_weight=0.99)
    assert (answer.status, *answer.first.values()) == ("optimal", pytest.approx(9.31))


def test_infeasible_is_believed_only_of_the_rules_alone(monkeypatch):
    usual = Solver.run

    def blind_to_money(solver, model, budget, **request):
        has_money = hasattr(model, "scenario") and model.profit.active
        return INFEASIBLE if has_money else usual(solver, model, budget, **request)

    monkeypatch.setattr(Solver, "run", blind_to_money)
    answer = hedged("dear-quota", "resources.labour.overtime", risk_weight=0.99)
    assert answer.status == "feasible"
    assert answer.first["resources.labour.overtime"] >= 9.31 - 1e-9


def test_a_refuted_bound_discredits_its_source_and_no_other():
    search = Search(remanopt.Instance(classes=[linear("A", 5, 10)]), Solver(), Budget(None), gap=0)
    search.offer([3])
    search.tighten(60, source="sound")
    search.tighten(40, source="spoilt")
    search.tighten(20, source="spoilt")
    search.tighten(30, source="spoilt")
    assert (search.bound, search.is_proved()) == (60, False)


def test_the_price_of_a_ten_thousandth_of_an_hour_counts_beside_a_forced_cost():
    """Overtime at 100 an hour is lost on units that earn 50."""
    classes = [
        linear("dear", 5, 0, unit_cost=999_999_999, uses={"quota": 1}),
        linear("A", 40, 50, uses={"hours": 1.0001}),
        linear("B", 40, 50, uses={"hours": 2}),
    ]
    hours = {"name": "hours", "capacity": 10.001, "overtime_limit": 99, "overtime_cost": 100}
    plant = remanopt.Instance(classes=classes, resources=[hours, {"name": "quota", "minimum": 4}])
    result = remanopt.solve(plant, gap=0, prune=False)
    assert result.profit == pytest.approx(500 - 4 * 999_999_999, abs=4)


def test_explain_sees_a_limit_beside_a_forced_cost():
    classes = [linear("dear", 1, 0, unit_cost=999_999_999, min_quantity=1), linear("A", 9, 50, uses={"hours": 1})]
    plant = remanopt.Instance(classes=classes, resources=[{"name": "hours", "capacity": 4}])
    (hours,) = [own for own in remanopt.explain(plant).limits if own.key == "resources.hours.capacity"]
    assert hours.gain_at_least < hours.gain == pytest.approx(50) == pytest.approx(hours.gain_at_most, abs=3)


@pytest.mark.parametrize("gap", [None, 0])
@pytest.mark.parametrize("solver", SOLVERS)
def test_no_solvers_own_tolerance_hides_a_better_plan(solver, gap):
    needs(solver)
    result = remanopt.solve(remanopt.load(FAULTS / "glpk-default-gap.json"), solver=solver, prune=False, gap=gap)
    assert result.bound >= 400_002.41 - 1e-3
    if gap == 0 or solver == "glpk":
        assert (result.status, result.profit) == ("optimal", pytest.approx(400_002.41, abs=1e-3))
