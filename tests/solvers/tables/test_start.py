"""The first plan over tables."""

import pytest
from samples import linear
from searches import search_of

from remanopt.formulation.tables.profits import class_tables
from remanopt.solvers.tables import start


def test_on_very_long_tables_a_rough_greedy_comes_near(monkeypatch):
    monkeypatch.setattr(start, "MANY_ENTRIES", 1_000)
    monkeypatch.setattr(start, "ROUGH_ENTRIES", 200)
    classes = [linear("A", 1_000, 9, uses={"r": 1}), linear("B", 1_000, 5, uses={"r": 1})]
    search = search_of({"classes": classes, "resources": [{"name": "r", "capacity": 1_500}]})
    start.Greedies(search, class_tables(search.instance)).offer_first()
    assert search.record.about_steps() == "other steps: a rough greedy"
    assert search.profit == pytest.approx(1_000 * 9 + 500 * 5, rel=0.01)
