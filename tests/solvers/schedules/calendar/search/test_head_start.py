"""The order of a calendar's first stages."""

import calendar_oracle
import pytest
import small_plants
from samples import DATA
from searches import calendar_board, priced_calendar

import remanopt
from remanopt.solvers.schedules.calendar.search.head_start import price_and_plan

FAULTS = DATA / "faults"


@pytest.mark.slow
def test_a_calendar_has_a_good_plan_before_whole_fillings_are_priced():
    lines = []
    result = remanopt.solve(remanopt.load(FAULTS / "csv-crew.json"), progress=lines.append)
    _, second_pricing, *_ = [line for line in lines if line.startswith("Pricing")]
    assert float(second_pricing.rpartition("gap ")[2]) < 5e-3
    assert result.status == "optimal"


@pytest.mark.parametrize("seed", range(3))
def test_whole_fillings_and_fine_prices_bound_more_tightly_than_split_units(seed):
    data = small_plants.calendar(seed)
    _, split = priced_calendar(data, is_split=True)
    board = calendar_board(data)
    price_and_plan(board)
    assert calendar_oracle.optimum(data) - 1e-6 <= board.problem.search.bound < split.bound - 0.1
