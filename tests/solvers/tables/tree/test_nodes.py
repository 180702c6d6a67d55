"""The tree and its branching, against exhaustive search."""

import math

import oracle
import pytest
import small_plants
from searches import entries_of, search_of

from remanopt.solvers.tables.tree import relaxation
from remanopt.solvers.tables.tree.nodes import Tree


def holds(box, entries, plan):
    positions = entries.positions_of(plan)
    return ((box.low <= positions) & (positions <= box.high)).all()


@pytest.mark.parametrize("solves_between_purges", [100, 1])
@pytest.mark.parametrize("seed", range(6))
def test_each_better_plan_or_its_twin_lies_in_a_leaf_that_bounds_it(seed, solves_between_purges, monkeypatch):
    monkeypatch.setattr(relaxation, "_SOLVES_BETWEEN_PURGES", solves_between_purges)
    data = small_plants.tables(seed)
    search = search_of(data)
    monkeypatch.setattr(search, "offer", lambda k: None)  # so that no node is dropped, and every plan is better
    entries = entries_of(search)
    tree = Tree(search, entries)
    while tree.open_bound > -math.inf:
        tree.grow()

    assert len(tree.leaves) > 1
    for (a, b, c, d), profit in oracle.profits(data).items():
        twins = ([a, b, c, d], [a, b, d, c])
        bounds = [leaf.bound for leaf in tree.leaves if any(holds(leaf.box, entries, plan) for plan in twins)]
        assert max(bounds) >= profit - 1e-6
