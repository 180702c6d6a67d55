"""What each encoding states of itself, against every vertex of its LP relaxation on small tables."""

import numpy as np
import pyomo.environ as pyo
import pytest
from polytopes import vertices
from samples import ENCODINGS
from scipy.optimize import linprog

import remanopt
from remanopt.formulation.encodings import get_encoding

CLASSES = {
    "four entries": {"revenue_table": [0, 1, 7, 8]},
    "a setup": {"revenue_table": [0, 9, 16, 21, 22], "setup_cost": 12},
    "lots and a batch": {"revenue_table": [k * (20 - k) for k in range(9)], "lot_size": 2, "min_batch": 4},
    "always open": {"revenue_table": [0, 4, 3, 9, 5], "min_quantity": 1},
}
LONGER = {f"{m} segments": {"revenue_table": [0, 5, 2, 9, 9, 3, 14, 11, 12, 7][: m + 1]} for m in (5, 6, 7, 8, 9)}
"""For the encodings whose form changes at each power of two. The others would have too many bases."""


def relaxation(keys, encoding, native_sos=False):
    instance = remanopt.Instance(classes=[{"name": "A", **keys}])
    return remanopt.build_model(instance, encoding, native_sos=native_sos), remanopt.profit_table(instance, "A")


def is_under_the_hull(model, table):
    """Whether some mean of the entries has the vertex's k and open, and at least its profit."""
    entries = np.array([np.ones(len(table)), table.k, table.k > 0, table.profit])
    less_profit = [0, 0, 0, -1]
    vertex = [1, model.k[0].value, model.open[0].value, pyo.value(model.profit)]
    misses = np.hstack([np.eye(4), -np.eye(4)])  # the vertex is rounded, so the LP finds the nearest mean
    costs = [0] * (len(table) + 1) + [1] * 8
    return linprog(costs, A_eq=np.column_stack([entries, less_profit, misses]), b_eq=vertex).fun < 1e-4


def is_whole(variables):
    return all(v.value == pytest.approx(round(v.value), abs=1e-6) for v in variables if v.is_integer())


def sharp_and_ideal(encoding, classes, native_sos=False):
    seen = []
    for keys in classes:
        model, table = relaxation(keys, encoding, native_sos)
        seen += [(is_under_the_hull(model, table), is_whole(variables)) for variables in vertices(model)]
    assert len(seen) >= 4 * len(classes)
    return tuple(all(flags) for flags in zip(*seen, strict=True))


@pytest.mark.parametrize("name", ENCODINGS)
def test_sharp_and_ideal_are_stated_truly(name):
    classes = [CLASSES["a setup"], CLASSES["lots and a batch"]] if name == "secant" else list(CLASSES.values())
    if name in ("log", "zigzag"):
        classes += LONGER.values()
    encoding = get_encoding(name)
    assert sharp_and_ideal(name, classes) == (encoding.sharp, encoding.ideal)


def test_native_sos_is_ideal():
    encoding = get_encoding("sos2", native_sos=True)
    assert sharp_and_ideal("sos2", CLASSES.values(), native_sos=True) == (encoding.sharp, encoding.ideal)


def test_the_fractional_vertex_of_sos2():
    model, _ = relaxation(CLASSES["four entries"], "sos2")
    block = model.classes[0]
    found = [[v.value for v in (*block.weight.values(), *block.y.values())] for _ in vertices(model)]
    assert [0.5, 0.5, 0, 0, 0.5, 0, 0.5] in found


def test_the_vertices_of_binary_selection_are_the_entries():
    model, _ = relaxation(CLASSES["four entries"], "binary")
    found = [(model.k[0].value, pyo.value(model.profit)) for _ in vertices(model)]
    assert sorted(found) == [(0, 0), (1, 1), (2, 7), (3, 8)]


def test_the_integers_of_zigzag_take_the_published_codes():
    # Huchette and Vielma's recursion: the codes of 2n segments are those of n, then those again moved by their last.
    codes = [(0,), (1,)]
    for _ in range(2):
        codes = [(*code, 0) for code in codes] + [(*np.add(code, codes[-1]).tolist(), 1) for code in codes]
    model, _ = relaxation(LONGER["8 segments"], "zigzag")
    found = {(model.k[0].value, tuple(y.value for y in model.classes[0].y.values())) for _ in vertices(model)}
    assert found == {(k, code) for s, code in enumerate(codes) for k in (s, s + 1)}
