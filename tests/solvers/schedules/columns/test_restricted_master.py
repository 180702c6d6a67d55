"""Column generation with whole and with split units, against exhaustive search."""

import itertools

import numpy as np
import oracle
import pytest
import small_plants
from searches import priced_stations

from remanopt.solvers.schedules.columns import splitting


@pytest.mark.parametrize("seed", range(4))
def test_whole_fillings_give_a_true_bound_and_split_units_a_weaker_one(seed, monkeypatch):
    monkeypatch.setattr(splitting, "MANY_PLACES", 0)
    data = small_plants.stations(seed)
    (_, whole), (master, split) = (priced_stations(data, may_split) for may_split in (False, True))
    assert master.is_split.all()
    assert oracle.optimum(data) - 1e-6 <= whole.bound < split.bound


@pytest.mark.parametrize("seed", range(4))
def test_a_windows_bound_is_met_by_every_filling_and_touched_by_one(seed):
    data = small_plants.stations(seed)
    master, priced = priced_stations(data)
    for v, window in enumerate(master.board.windows):
        prices, most = priced.bounding.place_prices[v, : len(window.classes)], priced.window_bounds[v]
        values = []
        for x in itertools.product(*(range(own + 1) for own in window.most)):
            places = np.repeat(range(len(x)), x)
            ends = np.cumsum(1 / window.rates[places])
            revenues = map(oracle.sells_for, itertools.repeat(data), window.classes[places], window.start + ends)
            if ends.max(initial=0) <= window.length:
                values.append(sum(revenues) - prices @ x)
        assert max(values) - 1e-6 <= most <= max(values) + 1e-2
