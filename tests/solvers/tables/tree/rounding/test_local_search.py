"""Local search, against every plan one exchange away."""

import itertools
import math

import numpy as np
import oracle
import pytest
import small_plants
from samples import close
from searches import entries_of, search_of

from remanopt.solvers.tables.tree.rounding.local_search import improved_locally


@pytest.mark.parametrize("start", [0, 6], ids=["from nothing", "from too much"])
@pytest.mark.parametrize("seed", range(4))
def test_it_ends_at_a_plan_that_no_step_or_exchange_improves(seed, start):
    data = small_plants.tables(seed, setups=False)
    entries = entries_of(search_of(data))
    plan = entries.k[improved_locally(entries, entries.positions_of([start] * 4), y=np.zeros(2))]

    profits = oracle.profits(data)
    steps = [*np.eye(4, dtype=int), 0]
    neighbours = [tuple(plan + up - down) for up, down in itertools.product(steps, steps)]
    assert profits[tuple(plan)] == close(max(profits.get(own, -math.inf) for own in neighbours))
