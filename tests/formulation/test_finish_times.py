import numpy as np
import pytest
import small_plants
from samples import linear

import remanopt

# The first unit is inspected after 1 hour, and each takes 3. A shift has 8 hours of 24.
BY_HAND = {
    "paper": [4, 7, 26, 29, 48, 51],  # two in a period, and 16 idle hours between periods
    "clock": [4, 7, 27, 30, 51, 54],
    "resume": [4, 7, 26, 29, 32, 51],  # the fifth ends just as the second shift does
}


def plant(timing="paper", *others, **keys):
    own = {"name": "A", "count": 6, "price": 500, "rate": 1 / 3, "unit_cost": 20, "setup_cost": 70} | keys
    times = {"inspection_rate": 1, "production_period": 24, "operating_period": 8, "deterioration_rate": 0.01}
    return remanopt.Instance(**times, timing=timing, salvage_value=50, classes=[own, *others])


@pytest.mark.parametrize("timing", BY_HAND)
def test_a_student_rebuilds_the_table(timing):
    times = remanopt.finish_times(plant(timing), "A")
    assert isinstance(times, np.ndarray)
    assert times == pytest.approx(BY_HAND[timing])
    table = [sum(500 * np.exp(-0.01 * times[:k])) + 50 * (6 - k) - 20 * k - 70 * (k > 0) for k in range(7)]
    assert remanopt.profit_table(plant(timing), "A").profit == pytest.approx(table)


def test_every_return_has_a_time_whatever_the_rules_allow():
    assert remanopt.finish_times(plant(max_quantity=4, lot_size=2), "A") == pytest.approx(BY_HAND["paper"])


def test_a_route_draws_on_its_source():
    route = {"name": "B", "source": "A", "price": 9, "rate": 1 / 3}
    with_route = plant("clock", route, price=None, rate=None, unit_cost=0, setup_cost=0)
    assert remanopt.finish_times(with_route, "B") == pytest.approx(BY_HAND["clock"])
    with pytest.raises(remanopt.InstanceError, match="'A' has no rate, and so no times; ask for one of its routes"):
        remanopt.finish_times(with_route, "A")


@pytest.mark.parametrize("timing", ["paper", "clock"])
def test_no_unit_is_finished_where_none_fits_a_shift(timing):
    assert remanopt.finish_times(plant(timing, rate=0.1), "A").shape == (0,)


@pytest.mark.parametrize(
    ("data", "name", "words"),
    [
        (small_plants.stations(0), "A", "times depend on the schedule"),
        (small_plants.calendar(0), "A", "times depend on the schedule"),
        ({"classes": [linear("A", 3, 10)]}, "A", "'A' has a revenue_table"),
        (small_plants.tables(0), "a", "unknown class 'a'; did you mean 'A'"),
    ],
)
def test_it_says_in_one_line_why_there_are_no_times(data, name, words):
    with pytest.raises(remanopt.InstanceError, match=words) as refusal:
        remanopt.finish_times(remanopt.Instance(**data), name)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [("finish_times", ["A"]), ("profit_table", ["A"]), ("build_model", []), ("equations", [])],
)
def test_an_examples_name_is_no_instance(function, arguments):
    with pytest.raises(remanopt.InstanceError, match="expected an Instance, not str"):
        getattr(remanopt, function)("laptops", *arguments)
