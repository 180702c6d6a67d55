"""Neighbourhood search on a calendar."""

import calendar_oracle
import pytest
import small_plants
from searches import priced_calendar

from remanopt.solvers.schedules.calendar.search.neighbourhood_search import NeighbourhoodSearch


@pytest.mark.parametrize("seed", range(3))
def test_a_neighbourhood_of_all_periods_goes_from_nothing_to_the_optimum(seed):
    data = small_plants.calendar(seed)
    master, priced = priced_calendar(data)
    NeighbourhoodSearch(master.board, priced).improve()
    assert master.problem.search.profit == pytest.approx(calendar_oracle.optimum(data), rel=1e-4)
