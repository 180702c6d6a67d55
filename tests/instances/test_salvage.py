"""Salvage that falls with the day of a return's arrival."""

import json
import math

import calendar_oracle
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import FAULTS, close, stored
from strategies import calendars, with_falling_salvage, with_routes

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.schedules import effort, tangents

EXPECTED = json.loads(stored("cases", "expected-salvage.json").read_text())
KEY = "salvage_deterioration_rate"
PLANTS = with_falling_salvage(calendars() | with_routes(calendars(units=2), most=2))
LATE_LOT = FAULTS / "late-lot.toml"


def two_deliveries(**changes):
    """Salvage halves each day. There is a crew for one unit, on the last day."""
    return remanopt.Instance(
        time_unit="hour",
        production_period=24,
        operating_period=8,
        horizon=3,
        closed=[1, 2],
        deterioration_rate=0,
        salvage_value=80,
        salvage_deterioration_rate="half in 1 day",
        classes=[{"name": "A", "count": 2, "price": 50, "rate": 1, "max_quantity": 1}],
        deliveries=[{"period": 3, "class": "A", "count": 3}],
    ).replace(changes)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_case_has_its_known_optimum(name):
    result = remanopt.solve(remanopt.load(stored("cases", f"{name}.json")), gap=0)
    assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED[name], abs=1e-3))


@given(PLANTS)
def test_the_milp_and_enumeration_equal_exhaustive_search(data):
    for c in data["classes"]:  # a gap of 0 cannot be proved where classes on one station decay at different rates
        c.pop("deterioration_rate", None)
    instance, best = remanopt.Instance(**data), calendar_oracle.optimum(data)
    for result in (remanopt.solve(instance, gap=0), remanopt.solve(instance, "enumerate")):
        assert (result.status, result.profit) == ("infeasible" if best is None else "optimal", close(best))
        assert best is None or math.fsum(vars(result.breakdown).values()) == close(best)


@pytest.mark.slow
@given(PLANTS, st.booleans())
def test_the_stages_for_large_calendars_give_a_true_bound(data, by_prices_alone):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        if by_prices_alone:
            patch.setattr(tangents, "MAX_SLOTS", 0)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = calendar_oracle.optimum(data)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5


def test_by_hand_a_unit_that_pays_only_against_late_salvage_is_made():
    instance, profit = two_deliveries(), 2 * 80 + 2 * 20 + 50
    result = remanopt.solve(instance)
    assert (result.profit, result.breakdown.salvage, result.salvage_all_profit) == (
        close(profit),
        close(200),
        close(220),
    )
    assert Solver().run(remanopt.build_model(instance), Budget(None)).objective == close(profit)
    assert remanopt.simulate(instance, distribution="deterministic").mean == close(profit)


def test_a_fee_does_not_fall():
    assert remanopt.solve(two_deliveries(salvage_value=-10)).profit == close(50 - 4 * 10)


def test_roll_lowers_each_value_at_its_own_rate():
    instance = two_deliveries(**{f"classes.A.{KEY}": "75% per day"})
    rolled = remanopt.roll(instance, 2, remanopt.solve(instance))
    assert (rolled.instance.salvage_value, rolled.instance.classes[0].salvage_value) == (close(40), close(20))
    assert rolled.earned == close(2 * 80)


@pytest.mark.parametrize("ending", ["toml", "json", "xlsx"])
def test_every_format_keeps_the_rates(cli, ending):
    flags = ["--set", f"{KEY}=2% per week", "--set", f"classes.Phone.{KEY}=half in 1 year"]
    assert cli("convert", LATE_LOT, f"new.{ending}", *flags).status == 0
    instance = remanopt.load(f"new.{ending}")
    assert math.exp(-168 * instance.salvage_deterioration_rate) == close(0.98)
    assert math.exp(-8766 * instance.classes[0].salvage_deterioration_rate) == close(0.5)


def test_a_data_frame_and_a_sweep_take_the_rate_in_words():
    classes = pd.DataFrame([{"name": "A", "count": 2, "price": 0, "rate": 1, KEY: "75% per day"}])
    instance = remanopt.Instance(**two_deliveries().to_dict() | {"classes": classes})
    assert remanopt.solve(instance).profit == close(2 * 80 + 3 * 5)
    rows = remanopt.sweep(instance, {f"classes.A.{KEY}": [0, "half in 2 days"]}, thresholds=False).records()
    assert [row["profit"] for row in rows] == [close(5 * 80), close(2 * 80 + 3 * 40)]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        (f"{KEY}=-0.01", f"{KEY}: "),
        (f"classes.Phone.{KEY}=2% per weak", 'like "1.5% per week"'),
        ("salvage_deterioraton_rate=0.01", f"did you mean '{KEY}'"),
    ],
)
def test_a_wrong_rate_is_refused_with_its_place_and_cure(cli, setting, words):
    ran = cli("solve", LATE_LOT, "--set", setting)
    assert (ran.status, words in ran.err) == (2, True)


def test_without_a_horizon_the_rate_is_said_to_have_no_effect():
    plant = remanopt.load("table1")
    result = remanopt.solve(plant.replace({KEY: 0.01}))
    assert result.profit == pytest.approx(4_129_022.78, abs=0.005)
    assert any("has no effect without a horizon" in warning for warning in result.warnings)


def test_bid_warns_of_steady_salvage_until_the_key_is_given():
    plant, lot = remanopt.load(LATE_LOT), {"Phone": 400}
    (warning,) = remanopt.bid(plant, lot, arrives=13).warnings
    assert f"{112_000 * (1 - 0.98**12):,.2f} less; set {KEY}" in warning
    assert remanopt.bid(plant.replace({KEY: 0}), lot, arrives=13).warnings == ()
    assert remanopt.bid(plant, lot, arrives=1).warnings == ()

    falling = remanopt.bid(plant.replace({KEY: "2% per week"}), lot, arrives=13)
    made = sum(400 * 0.98 ** (12 + n / 4 / 168) - 60 for n in range(1, 161))
    assert falling.salvage_alone == close(112_000 * 0.98**12)
    assert (falling.worth, falling.warnings) == (close(made + 240 * 280 * 0.98**12), ())


def test_the_report_shows_the_rates(cli, folder):
    flags = ["--set", f"{KEY}=3% per week", "--set", f"classes.Phone.{KEY}=4% per week"]
    assert cli("solve -o report.html", LATE_LOT, *flags).status == 0
    page = (folder / "report.html").read_text()
    assert all(words in page for words in ("Loss of salvage value", "3% per week", "4% per week"))
