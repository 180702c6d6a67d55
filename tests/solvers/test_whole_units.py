"""Where a plan makes less than a planner expects, it says why. Each cure that it prints is tried here."""

import re

import pytest
from samples import FAULTS

import remanopt


def plant(name, **changes):
    return remanopt.load(FAULTS / f"{name}.toml").replace(changes)


def made(instance):
    return sum(remanopt.solve(instance).quantities.values())


def settings_in(warning):
    return {key: value.strip('"') for key, value in re.findall(r'(\w+) = ("\w+"|[\d.]*\d)', warning)}


@pytest.mark.parametrize(
    ("hours", "words", "before", "after"),
    [(21, "idles 47% of the time", 13, 3 * (160 // 21)), (68, "cannot finish one unit", 0, 6 * (80 // 68))],
)
def test_long_jobs_are_told_which_periods_to_join(hours, words, before, after):
    instance = plant("long-job", **{"classes.Gearbox.rate": f"1/{hours}"})
    result = remanopt.solve(instance)
    (warning,) = result.warnings
    assert (words in warning, result.quantities["Gearbox"]) == (True, before)
    cured = remanopt.solve(instance.replace(settings_in(warning)))
    assert (cured.quantities["Gearbox"], cured.warnings) == (after, ())


def test_days_are_joined_by_the_week_where_some_are_closed():
    days = {"production_period": 24, "operating_period": 8, "horizon": 28, "closed": ["Sat", "Sun"]}
    instance = plant("long-job", **days, **{"classes.Gearbox.rate": "1/5", "classes.Gearbox.count": 99})
    (warning,) = remanopt.solve(instance).warnings
    assert "idles 37% of the time" in warning
    assert "remove closed" in warning
    assert (made(instance), made(instance.replace(settings_in(warning) | {"closed": None}))) == (20, 32)


def test_without_a_horizon_a_shared_station_gets_a_longer_period_too():
    changes = {"horizon": None, "start_date": None, "inspection_rate": 1000, "classes.Gearbox.rate": None}
    instance = plant("long-job", **changes, stations=[{"name": "S", "rates": {"Gearbox": "1/68"}}])
    (warning,) = remanopt.solve(instance).warnings
    assert made(instance.replace(settings_in(warning))) == 30


def test_a_station_that_has_no_more_to_make_is_not_called_idle():
    assert remanopt.solve(plant("long-job", **{"classes.Gearbox.count": 13})).warnings == ()


@pytest.mark.parametrize(
    ("capacity", "words", "before", "after"),
    [(0.8, "admits no unit of Phone", 0, 16), (1.8, "admits only 1 whole unit", 20, 36), (0.1, "a month", 0, 2)],
)
def test_a_small_capacity_is_told_to_count_by_a_longer_span(capacity, words, before, after):
    instance = plant("daily-cap", **{"resources.web.capacity": capacity})
    (warning,) = remanopt.solve(instance).warnings
    cure = {f"resources.web.{key}": value for key, value in settings_in(warning).items()}
    assert (words in warning, made(instance)) == (True, before)
    assert made(instance.replace(cure | {"resources.web.per_period": None})) == after


def test_without_dates_a_small_capacity_is_told_to_be_one_total():
    instance = plant("daily-cap", start_date=None, closed=None)
    (warning,) = remanopt.solve(instance).warnings
    cure = {"resources.web.capacity": settings_in(warning)["capacity"], "resources.web.per_period": None}
    assert made(instance.replace(cure)) == int(28 * 0.8)


@pytest.mark.parametrize(("rate", "meant", "after"), [(0.002083333, "1/480", 5), (0.00416, "1/240", 10)])
def test_a_rate_that_was_rounded_down_is_given_as_a_fraction(rate, meant, after):
    instance = plant("minute-rate", **{"classes.A.rate": rate})
    (warning,) = remanopt.solve(instance).warnings
    assert warning.endswith(f'write "{meant}"')
    assert (made(instance), made(instance.replace({"classes.A.rate": meant}))) == (after - 5, after)


def test_stations_are_said_to_work_side_by_side(cli, folder):
    assert "a unit visits only one" in cli("solve -o report.html", FAULTS / "steps.toml").out
    assert "a unit visits only one" in (folder / "report.html").read_text()
    others = {"test": 4, "wipe": 10}
    as_steps = plant(
        "steps",
        stations=[{"name": "Repair", "rates": {"Laptop": 1}}],
        resources=[{"name": step, "per_period": True, "capacity": 8} for step in others],
        **{f"classes.Laptop.uses.{step}": 1 / rate for step, rate in others.items()},
    )
    assert made(as_steps) == 40


def test_a_simulation_says_that_resources_do_not_vary():
    steady = remanopt.simulate(plant("steady-crew"))
    assert (steady.standard_deviation, "resources do not vary" in steady.warnings[0]) == (0, True)
    as_a_rate = plant("steady-crew", resources=[], **{"classes.Engine.uses": {}, "classes.Engine.rate": "6/40"})
    paced = remanopt.simulate(as_a_rate)
    assert (paced.model_profit, paced.standard_deviation > 0) == (steady.model_profit, True)
