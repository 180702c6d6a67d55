"""Which entries a round of pruning keeps, against the profit of every plan."""

import math

import numpy as np
import oracle
import pytest
import small_plants
from searches import entries_of, search_of

from remanopt.solvers.tables.pruning.losses import at_prices
from remanopt.solvers.tables.pruning.widening import Widening


def widening_of(data, incumbent):
    search = search_of(data)
    search.offer(incumbent)
    entries = entries_of(search)
    return Widening(search, at_prices(search, entries, entries.whole, y=np.array([60.0, 60.0])))


def is_kept(plan, tables):
    return all(k in table.k for k, table in zip(plan, tables, strict=True))


@pytest.mark.parametrize("width", [0, 100, 500])
@pytest.mark.parametrize("seed", range(3))
def test_a_round_bounds_the_plans_that_it_leaves_out_too(seed, width):
    data = small_plants.tables(seed)
    profits = oracle.profits(data)
    widening = widening_of(data, incumbent=[0] * 4)
    kept = widening.tables_within(width)
    widening.begin_round(width)
    widening.record(max((profit for plan, profit in profits.items() if is_kept(plan, kept)), default=-math.inf))
    assert widening.bound >= max(profits.values()) - 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_the_complete_width_keeps_every_better_plan(seed):
    data = small_plants.tables(seed)
    profits = oracle.profits(data)
    incumbent, *better = sorted(profits, key=profits.get)[-10:]
    widening = widening_of(data, incumbent)
    kept = widening.tables_within(next(filter(None, map(widening.complete_width, range(0, 5000, 100)))))
    assert all(is_kept(plan, kept) for plan in better)
