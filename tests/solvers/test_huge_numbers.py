"""With one number from 1e8 to 1e12, a proof may be out of reach. But nothing that is claimed may be false.

Each check returns the status, so that a long run can count those that end unproved.
"""

import copy

import calendar_oracle
import oracle
import own_rule_oracle
import two_stage_oracle as exhaustive
from hypothesis import given
from hypothesis import strategies as st
from random_rules import as_function
from strategies import HUGE, a_huge_number, calendars, instances, with_a_rule, with_fine_uses, with_routes
from two_stage_cases import PLANTS, PLANTS_WITH_ROUTES, two_stage_problems

import remanopt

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


@given(huge_rules(), GAPS)
def test_an_extended_instance(case, gap):
    check_own_rule(case, gap)


@given(huge_bids(), GAPS)
def test_bid(case, gap):
    check_bid(case, gap)


@given(huge_problems(), GAPS)
def test_hedge(arguments, gap):
    check_hedge(arguments, gap)
