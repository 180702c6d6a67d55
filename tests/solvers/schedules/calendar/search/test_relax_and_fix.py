"""Relax-and-fix, and the rounding of one period within it."""

import calendar_oracle
import numpy as np
import pytest
import small_plants
from samples import close
from searches import priced_calendar

from remanopt.solvers.schedules.calendar.search import relax_and_fix as stage
from remanopt.solvers.schedules.calendar.search.rounding import rounded_period


@pytest.mark.parametrize("places", [0, 15], ids=["by rounding", "by the solver"])
@pytest.mark.parametrize("seed", range(3))
def test_it_ends_at_the_optimum_after_an_interim_plan(seed, places, monkeypatch):
    monkeypatch.setattr(stage, "_PLACES", places)
    data = small_plants.calendar(seed)
    master, priced = priced_calendar(data)
    search = master.problem.search
    offer = search.offer
    accepted = []
    monkeypatch.setattr(search, "offer", lambda *plan: accepted.append(offer(*plan)))
    stage.relax_and_fix(master, priced.solution)
    assert len(accepted) > 1
    assert all(accepted)
    assert search.profit == close(calendar_oracle.optimum(data))


@pytest.mark.parametrize("seed", range(4))
def test_rounding_keeps_a_period_within_its_shift_crew_and_stock(seed):
    data = small_plants.calendar(seed)
    master, priced = priced_calendar(data, is_split=True)
    (x,) = rounded_period(master, priced.solution, priced.solution.x, windows=np.array([0]))
    made = [(data["classes"][i], units) for i, units in zip(master.board.windows[0].classes, x, strict=True)]
    assert x.any()
    assert sum(units / data["stations"][0]["rates"][c["name"]] for c, units in made) <= 8
    assert sum(units * c["uses"]["crew"] for c, units in made) <= 5
    assert all(units <= c["count"] for c, units in made)
