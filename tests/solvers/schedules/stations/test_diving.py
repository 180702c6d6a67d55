"""A dive."""

import numpy as np
import pytest
import small_plants
from searches import priced_stations

from remanopt.solvers.schedules.stations.diving import Dive


@pytest.mark.parametrize("seed", range(4))
def test_it_places_just_the_wanted_units_in_the_free_windows(seed):
    data = small_plants.stations(seed)
    master, _ = priced_stations(data)
    free = np.arange(len(master.board.windows)) != 1
    dive = Dive(master, free, wanted=np.array([1, 2]))
    dive.run()

    rates = data["stations"][0]["rates"]
    assert (dive.units.sum(axis=0) + dive.left).tolist() == [1, 2]
    assert dive.units[0].any()
    assert not dive.units[1].any()
    assert (dive.units @ [1 / rates["A"], 1 / rates["B"]] <= 8).all()
