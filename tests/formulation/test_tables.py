import math

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from samples import case, case_data, close
from strategies import instances, resuming

import remanopt
from remanopt.formulation.tables import closed_form
from remanopt.formulation.timing import rhythm


@settings(max_examples=150)
@given(instances(units=40) | resuming(instances(units=40)))
def test_a_table_is_the_unit_by_unit_sum(data):
    instance = remanopt.Instance(**data)
    for i, c in enumerate(data["classes"]):
        table = remanopt.profit_table(instance, c["name"])
        assert dict(zip(table.k.tolist(), table.profit.tolist(), strict=True)) == close(oracle.table(data, i))


@pytest.mark.parametrize("beta", [0, 1e-25, 1e-14, 1e-9, 1e-4, 0.05, 50])
@pytest.mark.parametrize("timing", ["paper", "clock", "resume"])
@pytest.mark.parametrize("operating", [8, 24])
def test_the_closed_form_is_the_unit_by_unit_sum(beta, timing, operating):
    data = case_data("hp-two-trucks") | {"deterioration_rate": beta, "timing": timing, "operating_period": operating}
    pace = rhythm(remanopt.Instance(**data), 0)
    found = [closed_form.revenue(pace, data["classes"][0]["price"], beta, k) for k in range(501)]
    assert found == pytest.approx(oracle.revenues(data, 0), rel=1e-12, abs=0)


@pytest.mark.parametrize("rate", ["1/20", "1/16", "1/8", "1/3", "100/801", "1/1000", "0.7", "35/3"])
@pytest.mark.parametrize("inspection_rate", ["1/10", "1/2", "1/8", "1/2404", "3.12"])
def test_a_unit_carries_over_in_the_table_and_in_the_closed_form(rate, inspection_rate):
    """Many of these units end just as a window does, where the last bit of a float would cost a night."""
    data = case_data("hp-two-trucks") | {"timing": "resume", "inspection_rate": inspection_rate, "returns": 60}
    data["classes"][0]["rate"] = rate
    instance = remanopt.Instance(**data)
    pace = rhythm(instance, 0)
    ends = oracle.finish_times(data, 0)
    assert pace.finish_times(60).tolist() == pytest.approx(list(map(float, ends)), rel=1e-12)
    assert [pace.periods(k) for k in range(1, 61)] == [math.ceil(end / 24) for end in ends]
    found = closed_form.revenues(pace, instance.classes[0].price, instance.deterioration_rate, np.arange(61))
    assert found.tolist() == pytest.approx(oracle.revenues(data, 0), rel=1e-12, abs=0)


@pytest.mark.parametrize("timing", ["paper", "clock"])
def test_periods_needed(timing):
    # A period makes floor(1.04 × (8 − 1/3.12)) = 7 printers. On the clock, those after the first make 8.
    row = remanopt.solve(remanopt.load("hp-one-truck", {"timing": timing})).classes[0]
    assert row.periods == {"paper": math.ceil(250 / 7), "clock": 1 + math.ceil(243 / 8)}[timing]


def test_floors_are_of_the_number_that_was_meant():
    assert case("rounding").available == (29, 57, 14)


def test_a_class_that_cannot_finish_a_unit_is_salvaged_with_a_warning():
    result = remanopt.solve(case("rounding"))
    assert result.quantities["C"] == 0
    cure = 'set timing = "resume" to let a unit carry over to the next period'
    assert f"class C: cannot finish one unit in a period, so salvaged whole; {cure}" in result.warnings
    assert remanopt.solve(case("rounding").replace({"timing": "resume"})).quantities["C"] == 14


def test_a_station_warns_only_when_faster_than_its_arrivals():
    assert not remanopt.solve(remanopt.load("table1")).warnings  # μ = λp = 70 exactly
    assert "starves" in remanopt.solve(remanopt.load("table1", {"classes.A.rate": 71})).warnings[0]
