"""The bound and the entries' losses at any prices, against the profit of every plan."""

import numpy as np
import oracle
import pytest
import small_plants
from searches import entries_of, search_of

from remanopt.solvers.tables.pruning.losses import at_prices


@pytest.mark.parametrize("seed", range(4))
def test_no_plan_earns_more_than_the_bound_less_its_losses(seed):
    data = small_plants.tables(seed)
    search = search_of(data)
    entries = entries_of(search)
    prices = at_prices(search, entries, entries.whole, y=np.random.default_rng(seed).uniform(0, 100, 2))
    for plan, profit in oracle.profits(data).items():
        assert profit <= prices.bound - sum(losses[k] for losses, k in zip(prices.losses, plan, strict=True)) + 1e-6
