"""Benders' cuts on the quantities."""

import oracle
import pytest
import shop_kinds
import small_plants
from samples import close
from searches import priced_stations

import remanopt
from remanopt.solvers.schedules import tangents
from remanopt.solvers.schedules.stations.benders import best_quantities


@pytest.mark.slow
def test_cuts_close_the_gap_that_half_a_unit_of_a_yield_leaves(monkeypatch):
    monkeypatch.setattr(tangents, "MAX_SLOTS", 0)
    result = remanopt.solve(shop_kinds.generated("shop-2x12-routes", seed=16), time_limit=None)
    assert result.status == "optimal"
    assert "cuts on the quantities" in result.encoding_reason


@pytest.mark.parametrize("seed", range(2))
def test_cuts_choose_the_best_quantities_and_lower_the_bound(seed):
    data = small_plants.stations(seed) | {"resources": [{"name": "r", "capacity": 7}]}
    data["classes"] = [c | {"uses": {"r": use}} for c, use in zip(data["classes"], (2, 3), strict=True)]
    master, priced = priced_stations(data)
    profits = oracle.profits(data)
    assert profits[tuple(best_quantities(master, priced))] == close(max(profits.values()))
    assert max(profits.values()) - 1e-6 <= master.problem.search.bound < priced.bound - 1
