"""The beam, against exhaustive search."""

import math

import numpy as np
import oracle
import pytest
import small_plants
from samples import close
from searches import entries_of, search_of

from remanopt.solvers.tables.tree.beam import run_beam
from remanopt.solvers.tables.tree.leaves import Leaf


def after_a_beam(data, width):
    search = search_of(data)
    search.offer([0] * len(data["classes"]))
    entries = entries_of(search)
    leaf = Leaf(entries.whole, math.inf, y=np.zeros(len(entries.rows)), mean=None)
    assert run_beam(search, entries, leaf, width, target=search.profit)
    return search.profit, leaf.bound


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_beam_proves_the_optimum_and_a_narrow_one_still_bounds_it(seed):
    data = small_plants.tables(seed)
    optimum = oracle.optimum(data)
    assert after_a_beam(data, width=10_000) == (close(optimum), close(optimum))
    profit, bound = after_a_beam(data, width=1)
    assert profit - 1e-6 <= optimum <= bound + 1e-6
