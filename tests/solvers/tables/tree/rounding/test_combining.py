"""Combining moves, on knapsacks in which one planted plan fills both resources."""

import numpy as np
import pytest
import small_plants
from searches import entries_of, search_of

from remanopt.solvers.tables.tree.rounding.combining import offer_combined


@pytest.mark.parametrize("seed", range(3))
def test_it_fills_two_resources_exactly(seed):
    data = small_plants.single_units(seed, count=24)
    search = search_of(data)
    entries = entries_of(search)
    # Each unit earns 1 for each 1 that it uses, so that is the price of both resources.
    offer_combined(search, entries, entries.positions_of([1] * 8 + [0] * 16), y=np.ones(2))
    assert search.profit == sum(r["capacity"] for r in data["resources"])
