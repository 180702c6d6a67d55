"""The sheet machinery stands alone: it reads a table of any keys, and knows none of ours."""

import ast

import pytest
from samples import ROOT

from remanopt import InstanceError
from remanopt.instances.overrides import LISTS
from remanopt.instances.readers.key_meanings import MEANINGS
from remanopt.instances.sheets.entries import open_table, read_entries
from remanopt.instances.sheets.formats.delimited import read_csv
from remanopt.instances.sheets.labels import Findings
from remanopt.instances.sheets.layout import Layout, TotalsHints
from remanopt.instances.sheets.meanings import Meaning, Quantity
from remanopt.instances.sheets.totals import IS_TOTAL

FILES = sorted((ROOT / "instances" / "sheets").rglob("*.py"))
MENU = Layout(
    {
        "dish": Meaning("dish", Quantity.TEXT),
        "plates": Meaning("plates", Quantity.COUNT),
        "takings": Meaning("takings", Quantity.MONEY),
        "needs": Meaning("needs", Quantity.RESOURCE, column_for_each="name"),
    },
    name_key="dish",
    totals=TotalsHints(summed=("plates",)),
)


def read_menu(text, folder):
    (folder / "menu.csv").write_text(text, encoding="utf-8")
    findings = Findings()
    grid = read_csv(folder / "menu.csv", findings.notes, None, MENU.is_header)
    entries = read_entries(open_table(grid, MENU, findings.notes), findings, known=())
    return [entry.values for entry in entries], findings.notes.lines()


def test_it_reads_a_table_of_other_keys(folder):
    rows = ["Dish;Plates;Takings (EUR);needs.flour", "Soup;3;13,5;1/4", "Pie;4;30;2", "Both;7;43,5;2,25"]
    values, (warning,) = read_menu("\n".join(rows), folder)
    assert values == [
        {("dish",): "Soup", ("plates",): 3, ("takings",): 13.5, ("needs", "flour"): 0.25},
        {("dish",): "Pie", ("plates",): 4, ("takings",): 30, ("needs", "flour"): 2},
    ]
    assert "'Both' is taken for totals" in warning


def test_it_refuses_in_the_words_of_those_keys(folder):
    with pytest.raises(InstanceError, match="suggests a multiplier for takings"):
        read_menu("Dish,Takings (kEUR)\nSoup,1", folder)


def texts_in_code(path):
    """Docstrings may give our keys as examples, so they are left out."""
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    docstrings = [node.value for node in nodes if isinstance(node, ast.Expr)]
    constants = [node for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
    return {node.value for node in constants if isinstance(node.value, str)}


def test_it_names_none_of_our_keys():
    # "name" and "end" are also words of XML, and "period", "k" and "item" of units. is_total is the machinery's own.
    keys = {*MEANINGS, *LISTS} - {"name", "end", "period", "k", "item", IS_TOTAL}
    for path in FILES:
        texts = texts_in_code(path)
        assert not texts & keys, path
        assert not [key for key in keys for text in texts if "_" in key and key in text], path


@pytest.mark.parametrize(("folder", "allowed"), [("sheets", {"errors", "values"}), ("values", set())])
def test_it_imports_nothing_that_knows_them(folder, allowed):
    root = ROOT / "instances" / folder
    for path in root.rglob("*.py"):
        depth = len(path.relative_to(root).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > depth:
                assert node.level == depth + 1, path
                assert (node.module or "").partition(".")[0] in allowed, path
