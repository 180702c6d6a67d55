"""The prices of a few periods bound the plans of any number."""

import oracle
import pytest
from hypothesis import given
from strategies import instances

import remanopt
from remanopt.solvers.schedules import effort, tangents
from remanopt.solvers.schedules.stations import pricing


def small(units=2):
    return instances(stations=True, units=units)


@given(small(3))
def test_the_prices_bound_holds_beyond_their_board(data):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "MANY_SLOTS", 0)
        patch.setattr(tangents, "MAX_SLOTS", 0)
        # The board ends with every station's first full window, and never grows.
        patch.setattr(pricing, "_first_periods", lambda _, lines: max(own.shifts.first for own in lines) + 2)
        patch.setattr(pricing, "_longer", lambda *_: 10**9)
        result = remanopt.solve(remanopt.Instance(**data), gap=0)
    best = oracle.optimum(data)
    assert (result.status == "infeasible") == (best is None)
    assert best is None or result.profit - 1e-6 <= best <= result.bound + 1e-5
