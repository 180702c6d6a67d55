"""Branching on a calendar's openings, and whole lots."""

import calendar_oracle
import pytest
import small_plants
from samples import close
from searches import priced_calendar

from remanopt.solvers.schedules.calendar.search.openings import OpeningTree


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_a_dive_opens_or_closes_every_class_and_the_leaves_still_bound_all_plans(seed):
    data = small_plants.calendar(seed, setups=True) | {"max_open_classes": 1}
    master, root = priced_calendar(data)
    tree = OpeningTree(master, root, accuracy=1e-6)
    leaf = tree.dive(tree.best)
    assert leaf.priced.solution.open == pytest.approx(leaf.priced.solution.open.round(), abs=1e-6)
    assert calendar_oracle.optimum(data) - 1e-6 <= tree.best.bound < root.bound - 1


def test_the_lp_is_held_to_whole_lots():
    data = small_plants.calendar(0)
    data["classes"] = [data["classes"][0] | {"count": 6, "lot_size": 2, "uses": {"crew": 3}}]
    data["stations"][0]["rates"] = {"A": 1}
    master, root = priced_calendar(data)
    tree = OpeningTree(master, root, accuracy=1e-6)
    assert root.solution.k == close([3])  # the crew suffices for one unit a day
    assert tree.with_whole_lots(tree.best).k == close([2])
