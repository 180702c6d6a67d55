"""Every result shows in a notebook as a short table, in which users' names stay text."""

from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import remanopt

NAME = "<b>$1 & $2"
# Three hours make the two of the first class for 20, and one of B for 4.
BENCH = remanopt.Instance(
    name=NAME,
    classes=[
        {"name": NAME, "count": 2, "price": 10, "rate": 5, "uses": {"hours": 1}},
        {"name": "B", "count": 2, "price": 4, "rate": 5, "uses": {"hours": 1}, "max_quantity": 2},
    ],
    resources=[{"name": "hours", "capacity": 3}],
    inspection_rate=100,
    deterioration_rate=0,
    production_period=24,
    operating_period=8,
)
DAYS = BENCH.replace({"horizon": 2})
PRICES = pd.DataFrame({"class": NAME, "date": ["2025-01-06", "2025-01-13", "2025-01-20"], "price": [100, 90, 81]})

# How to get each, the rows of its records, and some words that it shows.
SHOWN = {
    "Instance": (lambda: BENCH, 2, NAME),
    "profit_table": (lambda: remanopt.profit_table(BENCH, "B"), 3, "8.00, at k = 2"),
    "solve": (lambda: remanopt.solve(BENCH), 2, NAME),
    "verify": (lambda: remanopt.verify(BENCH, {NAME: 3, "B": 0}), 2, NAME),
    "explain": (lambda: remanopt.explain(BENCH), 1, NAME),
    "sweep": (lambda: remanopt.sweep(BENCH, {"resources.hours.capacity": [3]}), 1, NAME),
    "simulate": (lambda: remanopt.simulate(BENCH, replications=4), 4, "mean profit 24.00"),
    "check": (lambda: remanopt.check(BENCH), 4, "passed"),
    "compare": (lambda: remanopt.compare(BENCH, ["binary"]), 1, "binary"),
    "challenge": (lambda: remanopt.challenge("greedy", count=2), 2, "greedy"),
    "bid": (lambda: remanopt.bid(BENCH, {NAME: 1}), 1, NAME),
    "hedge": (lambda: remanopt.hedge(BENCH, [{"classes.B.count": 1}, {"classes.B.count": 3}], []), 2, NAME),
    "fit": (lambda: remanopt.fit(PRICES), 1, NAME),
    "roll": (lambda: remanopt.roll(DAYS, 2, remanopt.solve(DAYS)), 2, NAME),
}


def parsed(shown):
    return ElementTree.fromstring(shown._repr_html_())


def cells(shown):
    return [["".join(cell.itertext()) for cell in row] for row in parsed(shown).iter("tr")]


@pytest.mark.parametrize("name", SHOWN)
def test_each_has_a_table_and_records(name):
    make, rows, words = SHOWN[name]
    shown = make()
    page = parsed(shown)
    assert {"tex2jax_ignore", "mathjax_ignore"} <= set(page.get("class").split())
    assert page.find("table") is not None
    assert words in "".join(page.itertext())
    assert len(pd.DataFrame(shown.records())) == rows


def test_a_long_table_keeps_its_ends_and_counts_the_rest():
    k = np.arange(1001)
    rows = cells(remanopt.ProfitTable(k, 2.5 * k))
    assert len(rows) == 22
    assert rows[10:13] == [["9", "22.5"], ["981 rows are left out"], ["991", "2,477.5"]]
    assert rows[-1] == ["1,000", "2,500"]


def test_a_wide_table_and_a_long_cell_are_cut():
    names = [f"r{n}" for n in range(14)]
    grade = {"name": "A", "count": 9, "revenue_table": list(range(10)), "uses": dict.fromkeys(names, 1)}
    rows = cells(remanopt.Instance(classes=[grade], resources=[{"name": name, "capacity": 9} for name in names]))
    assert rows[1][:3] == ["A", "9", "0; 1; 2; 3; 4; 5 and 4 more"]
    assert rows[2] == ["1 column is left out"]


def test_an_instances_records_build_it_again():
    assert [row["max_quantity"] for row in BENCH.records()] == [None, 2]
    for instance in (BENCH, remanopt.load("two-lines"), remanopt.load("refurbisher")):
        frames = {
            key: pd.DataFrame(rows) for key in ("classes", "resources", "stations") if (rows := instance.records(key))
        }
        assert remanopt.Instance(**instance.to_dict() | frames) == instance


def test_an_unknown_table_is_refused_with_the_choices():
    with pytest.raises(remanopt.InstanceError, match="no table 'class'; the choices are classes, resources"):
        BENCH.records("class")
