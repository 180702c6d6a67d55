"""Neighbourhood search on shared stations."""

import oracle
import small_plants
from samples import close
from searches import priced_stations

from remanopt.solvers.result import Batch
from remanopt.solvers.schedules.stations.neighbourhood_search import NeighbourhoodSearch


def test_it_moves_a_dear_unit_ahead_of_a_cheap_one():
    data = small_plants.stations(0)
    data["classes"] = [{"name": "A", "count": 1, "price": 900}, {"name": "B", "count": 1, "price": 300}]
    data["stations"] = [{"name": "S", "rates": {"A": 0.2, "B": 0.2}}]
    master, priced = priced_stations(data)
    search = master.problem.search
    assert search.offer([1, 1], [Batch("S", 1, "B", 1, 0.02, 5.02), Batch("S", 2, "A", 1, 24, 29)])
    assert search.profit < oracle.optimum(data) - 1

    NeighbourhoodSearch(master, priced).improve()
    assert search.profit == close(oracle.optimum(data))
