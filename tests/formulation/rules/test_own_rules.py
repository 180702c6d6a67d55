"""`Instance.extend` against known optima and exhaustive search, in all three models."""

import json
import math

import own_rule_oracle
import own_rules
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_rules import as_function
from samples import close, linear, stored
from strategies import calendars, instances, with_a_rule, with_routes, with_weeks

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.schedules import effort
from remanopt.solvers.tables import general_search, secants


def balance(model, instance):
    first, second = (c.name for c in instance.classes[:2])
    model.balance = pyo.Constraint(expr=model.k[first] - model.k[second] <= 2)


def either(model, instance):
    last_two = [c.name for c in instance.classes[-2:]]
    model.chosen = pyo.Var(last_two, domain=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.chosen.values()) == 1)
    model.two_units = pyo.Constraint(last_two, rule=lambda m, name: 2 * m.chosen[name] <= m.k[name])


def due(model, instance):
    model.missing = pyo.Var(domain=pyo.NonNegativeReals)
    in_time = sum(model.made[instance.classes[1].name, period] for period in (1, 2, 3, 4))
    model.due = pyo.Constraint(expr=model.missing >= 3 - in_time)
    return -200 * model.missing


def steady(model, instance):
    model.steady = pyo.ConstraintList()
    for last in range(3, instance.horizon + 1):
        made = sum(model.made[instance.classes[0].name, t] for t in (last - 2, last - 1, last))
        model.steady.add(pyo.inequality(1, made, 2))


def one_class_a_day(model, instance):
    station = instance.stations[0]
    days = range(1, instance.horizon + 1)
    model.on = pyo.Var(days, list(station.rates), domain=pyo.Binary)
    model.single = pyo.Constraint(days, rule=lambda m, t: sum(m.on[t, :]) <= 1)
    model.needs = pyo.Constraint(
        model.on.index_set(), rule=lambda m, t, c: m.units[station.name, c, t] <= 10 * m.on[t, c]
    )


RULES = {rule.__name__: rule for rule in (balance, either, due, steady, one_class_a_day, *own_rules.RULES)}
EXPECTED = json.loads(stored("cases", "expected-own.json").read_text())
CASES = [(name, rule) for name, of_case in EXPECTED.items() for rule in of_case]


def extended(name, rule):
    return remanopt.load(stored("cases", f"{name}.json")).extend(RULES[rule])


@pytest.mark.parametrize(("name", "rule"), CASES)
def test_a_case_has_its_known_optimum(name, rule):
    instance = extended(name, rule)
    result = remanopt.solve(instance, gap=0)
    assert (result.status, result.warnings) == ("optimal", ())
    assert result.profit == pytest.approx(EXPECTED[name][rule], abs=1e-3)
    assert result.encoding is not None, "a Pyomo model of the profit was solved"


@pytest.mark.parametrize(("name", "rule"), CASES[::2])
def test_the_built_model_holds_the_rule(name, rule):
    model = remanopt.build_model(extended(name, rule))
    tangents_add = 1e-4 * EXPECTED[name][rule] * hasattr(model, "tangent")
    assert -1e-3 <= Solver().run(model, Budget(None)).objective - EXPECTED[name][rule] <= 1e-3 + 30 * tangents_add


@pytest.mark.parametrize("encoding", ["binary", "log", "zigzag", "bigm"])
def test_any_encoding_takes_a_rule(encoding):
    result = remanopt.solve(extended("own-1", "fair"), encoding=encoding, gap=0)
    assert (result.encoding, result.profit) == (encoding, pytest.approx(EXPECTED["own-1"]["fair"], abs=1e-3))


# Random rules


def assert_agrees_with_exhaustive_search(data, rule, is_hurried):
    """`is_hurried` takes tiny instances through the stages that large ones get."""
    instance = remanopt.Instance(**data).extend(as_function(rule))
    with pytest.MonkeyPatch.context() as patch:
        if is_hurried:
            patch.setattr(effort, "MANY_SLOTS", 0)
            patch.setattr(secants, "SHORT", 4)
            patch.setattr(secants, "FIRST_SECANTS", 2)
            patch.setattr(general_search, "NEAR", 1)
        result = remanopt.solve(instance, gap=0)
    optimum = own_rule_oracle.optimum(data, rule)
    if optimum is None:
        assert result.status == "infeasible"
        assert result.conflict
        return
    assert (result.status, result.profit) == ("optimal", pytest.approx(optimum, abs=1e-5))
    assert not [warning for warning in result.warnings if "bound" in warning]
    assert math.fsum(vars(result.breakdown).values()) == pytest.approx(optimum, abs=1e-5)


@given(with_a_rule(instances() | with_routes(instances(units=4))), st.booleans())
def test_a_random_rule_on_tables(case, is_hurried):
    assert_agrees_with_exhaustive_search(*case, is_hurried)


@given(with_a_rule(instances(stations=True, units=3)), st.booleans())
def test_a_random_rule_on_stations(case, is_hurried):
    assert_agrees_with_exhaustive_search(*case, is_hurried)


@given(with_a_rule(calendars(units=2) | with_weeks(calendars(units=2))), st.booleans())
def test_a_random_rule_on_a_calendar(case, is_hurried):
    assert_agrees_with_exhaustive_search(*case, is_hurried)


# Numbers as people type them


@pytest.mark.parametrize("big", [10, 999_999, 999_999_999, 1e12])
def test_a_big_m_lets_no_unit_slip_past(big):
    def fee(model, instance):
        model.paid = pyo.Var(domain=pyo.Binary)
        model.only_if_paid = pyo.Constraint(expr=model.k["A"] <= big * model.paid)
        return -25 * model.paid

    plant = remanopt.Instance(classes=[linear("A", 3, 10), linear("B", 2, 10)])
    result = remanopt.solve(plant.extend(fee), gap=0)
    assert (result.status, result.profit, result.variables) == ("optimal", close(30 + 20 - 25), {"paid": 1})


@pytest.mark.parametrize(("hours", "units"), [(0.333333333, 6), (0.666666667, 3), (0.6666672, 2), (0.1 + 0.2 + 0.1, 5)])
def test_rounded_hours_are_read_as_in_a_file(hours, units):
    def shift(model, instance):
        model.shift = pyo.Constraint(expr=hours * model.k["A"] + 0.7123457 * model.k["B"] <= 2)

    plant = remanopt.Instance(classes=[linear("A", 9, 10), linear("B", 2, 1)])
    result = remanopt.solve(plant.extend(shift), gap=0)
    assert (result.status, result.quantities) == ("optimal", {"A": units, "B": 0})
