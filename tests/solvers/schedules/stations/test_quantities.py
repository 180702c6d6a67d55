"""From the LP's solution to whole openings and quantities."""

import numpy as np
import oracle
import pytest
import small_plants
from samples import close
from searches import priced_stations

from remanopt.solvers.schedules.stations.openings import with_openings_decided
from remanopt.solvers.schedules.stations.quantities import best_at_prices, whole_quantities


def room_for_one_class(seed):
    """The LP makes two thirds of one class and a third of the other, since the first units earn most."""
    data = small_plants.stations(seed) | {"max_open_classes": 1}
    data["stations"] = [{"name": name, "rates": {name: 0.2}} for name in "AB"]
    return data


@pytest.mark.parametrize("seed", [0, 3])
def test_the_class_that_the_best_plan_opens_is_opened(seed):
    data = room_for_one_class(seed)
    master, priced = priced_stations(data)
    profits = oracle.profits(data)
    assert 0.1 < priced.solution.open[0] < 0.9
    assert with_openings_decided(master, priced.solution).open == close(np.sign(max(profits, key=profits.get)))


def test_whole_quantities_are_the_nearest_that_meet_the_rules():
    data = small_plants.stations(0) | {"resources": [{"name": "r", "capacity": 8}]}
    data["classes"] = [c | {"price": 900, "uses": {"r": use}} for c, use in zip(data["classes"], (2, 1), strict=True)]
    master, priced = priced_stations(data)
    assert priced.solution.k == close([2.5, 3])
    assert whole_quantities(master.problem, priced.solution).tolist() == [2, 3]


@pytest.mark.parametrize("seed", range(3))
def test_at_todays_prices_the_bound_is_the_optimum_without_decay(seed):
    data = small_plants.stations(seed, setups=True)
    master, _ = priced_stations(data)
    bound, _ = best_at_prices(master.problem, np.array([float(c["price"]) for c in data["classes"]]))
    assert bound == pytest.approx(oracle.optimum(data | {"deterioration_rate": 0}), rel=1e-6)
