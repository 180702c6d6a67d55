"""Where a box is split."""

import itertools

import pytest
from samples import linear
from searches import entries_of, search_of

from remanopt.solvers.tables.tree.branching import Branching, Side
from remanopt.solvers.tables.tree.relaxation import Relaxation


def root_of(classes, resources):
    search = search_of({"classes": classes, "resources": resources})
    entries = entries_of(search)
    relaxation = Relaxation(search, entries)
    return entries, relaxation.solve(entries.whole)


def quantities(entries, box):
    return list(zip(entries.k[box.low].tolist(), entries.k[box.high].tolist(), strict=True))


def test_among_twins_it_splits_on_how_many_open():
    classes = [linear(name, 4, 10, setup_cost=5, uses={"r": 1}) for name in "ABC"]
    entries, relaxed = root_of(classes, [{"name": "r", "capacity": 6}])  # enough for one class and a half
    halves = [quantities(entries, box) for box, _ in Branching(entries).halves(entries.whole, relaxed)]
    assert sorted(halves) == [[(0, 4), (0, 0), (0, 0)], [(1, 4), (1, 4), (0, 4)]]


@pytest.mark.parametrize("dear", [0, 1])
def test_of_two_like_splits_it_takes_the_one_that_has_cost_more_bound(dear):
    classes = [linear(name, 4, 10, setup_cost=5, uses={name.lower(): 1}) for name in "AB"]
    entries, relaxed = root_of(classes, [{"name": name, "capacity": 2} for name in "ab"])
    branching = Branching(entries)
    for owner, direction in itertools.product((0, 1), repeat=2):
        branching.learn(Side(owner, direction, size=1.0), lost_bound=9.0 if owner == dear else 1.0)
    assert {side.owner for _, side in branching.halves(entries.whole, relaxed)} == {dear}
