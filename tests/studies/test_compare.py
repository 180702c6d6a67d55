"""`compare`."""

import numpy as np
import oracle
import pytest
from samples import ENCODINGS, case_data, close
from scipy.optimize import linprog

import remanopt
from remanopt.formulation.encodings import get_encoding
from remanopt.studies.compare.branching import one_branch, thinned


def hull_bound(data):
    """The LP over all convex combinations of each class's entries."""
    entries = [(c, k, f) for i, c in enumerate(data["classes"]) for k, f in oracle.table(data, i).items()]
    uses = [[c["uses"].get(r["name"], 0) * k for c, k, _ in entries] for r in data["resources"]]
    ones = [[c is own for c, _, _ in entries] for own in data["classes"]]
    capacities = [r["capacity"] for r in data["resources"]]
    return -linprog([-f for _, _, f in entries], uses, capacities, ones, [1] * len(ones)).fun


def test_all_relaxations_but_big_m_are_the_convex_hull():
    data = case_data("shared-1")
    data["classes"][0] |= {"setup_cost": 900, "lot_size": 2}
    found = remanopt.compare(remanopt.Instance(**data), ENCODINGS)
    for row in found.rows:
        assert (row.status, row.profit) == ("optimal", close(oracle.optimum(data)))
        assert (
            row.lp_bound > hull_bound(data) + 1 if row.encoding == "bigm" else row.lp_bound == close(hull_bound(data))
        )
    assert found.relaxations[0].startswith("binary, sos2, incremental, log, secant, multiple_choice, zigzag, runs: ")


def test_model_sizes():
    # 11 and 13 entries; k and open for each class; three rows a class, (13) twice, and one resource.
    row = remanopt.compare(remanopt.load("contracts"), ["binary"]).rows[0]
    assert (row.variables, row.binaries, row.rows) == (24 + 4, 24 + 2, 6 + 2 + 1)
    assert row.nonzeros == 3 * 24 + 2 + 2


def test_too_large_and_refused_are_rows(cli):
    assert {row["status"] for row in cli("compare scenario1 --json").json["rows"]} == {"too_large"}
    assert "secant: cannot express class Bonus at eight" in cli("compare contracts").out


def test_six_by_default_and_every_one_with_all(cli):
    def names(words):
        return [row["encoding"] for row in cli("compare contracts --json " + words).json["rows"]]

    assert names("") == ["binary", "sos2", "incremental", "log", "secant", "bigm"]
    assert names("--all") == list(ENCODINGS)


def test_it_says_which_are_sharp_and_ideal(cli):
    rows = [line.split()[:3] for line in cli("compare contracts").out.splitlines()]
    assert all(row in rows for row in (["log", "yes", "yes"], ["sos2", "yes", "no"], ["bigm", "no", "no"]))


def test_zigzag_counts_as_general_integers():
    # 10 and 12 segments take four each, beside the two k.
    row = remanopt.compare(remanopt.load("contracts"), ["zigzag"]).rows[0]
    assert (row.binaries, row.integers) == (2, 2 + 4 + 4)


def test_on_tiers_one_bound_goes_with_very_different_trees():
    tiers = remanopt.load("tiers")
    sos2, incremental = remanopt.compare(tiers, ["sos2", "incremental"], time_limit=None).rows
    assert sos2.lp_bound == close(incremental.lp_bound) == close(hull_bound(tiers.to_dict()))
    assert sos2.profit == close(incremental.profit) == close(remanopt.solve(tiers, "enumerate").profit)
    assert sos2.nodes > 3 * incremental.nodes


def test_no_time_to_build_a_model_is_a_row(cli):
    rows = cli("compare laptops --time-limit 0 --encoding log --json").json["rows"]
    assert [(row["status"], row["note"]) for row in rows] == [
        ("no_solution", "stopped at the time limit, before it was built")
    ]


BONUS = remanopt.ProfitTable(np.arange(5), np.array([0.0, 1, 2, 3, 12]))
"""Its hull is the line 3 k, which lies farthest above the entry k = 3."""


def at_entries(branching, profits):
    return [None if np.isnan(profit) else round(profit, 6) for profit in profits[branching.k.searchsorted(BONUS.k)]]


@pytest.mark.parametrize("name", [name for name in ENCODINGS if name not in ("secant", "bigm")])
def test_a_branch_lowers_the_hull_and_loses_no_entry(name):
    branching = one_branch(BONUS, get_encoding(name))
    assert at_entries(branching, branching.relaxed) == [0, 3, 6, 9, 12]
    left = np.array(at_entries(branching, np.fmax(*(side.profits for side in branching.sides))))
    assert (left >= BONUS.profit).all()
    assert left[3] < 9


def test_the_best_branch_of_incremental_parts_the_table_at_the_bonus():
    branching = one_branch(BONUS, get_encoding("incremental"))
    sides = {side.condition: at_entries(branching, side.profits) for side in branching.sides}
    before = {"step[3] ≤ 0": [0, 1, 2, None, None], "step[3] ≥ 1": [None, None, None, 3, 12]}
    after = {"step[4] ≤ 0": [0, 1, 2, 3, None], "step[4] ≥ 1": [None, None, None, None, 12]}
    assert sides in (before, after)  # each leaves nothing above the table


def test_a_long_table_is_drawn_in_larger_lots():
    table = remanopt.profit_table(remanopt.load("setups", {"classes.Flagship.min_batch": 33}), "Flagship")
    drawn = thinned(table)
    assert drawn.k.tolist() == [0, *range(35, 901, 5)]
    assert drawn.concave_when_open


def test_the_plot_has_the_least_concave_class_and_every_encoding(cli, folder):
    assert cli("compare contracts --all --plot all.svg").status == 0
    picture = (folder / "all.svg").read_text(encoding="utf-8")
    assert all(words in picture for words in ("contracts: Bonus at eight", "cannot express", *ENCODINGS))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("tiers --all --encoding log", "not both"),
        ("tiers --class A", "add --plot"),
        ("tiers --plot x.txt", "end the name with .png"),
        ("contracts --plot x.png --class Price", "unknown class"),
        ("two-lines --plot x.png", "has no table"),
        ("hp-one-truck --plot x.png --set classes.printer.max_quantity=0", "no table to plot"),
    ],
)
def test_what_cannot_be_compared_or_plotted(cli, folder, words, message):
    ran = cli("compare " + words)
    assert (ran.status, message in ran.err, list(folder.iterdir())) == (2, True, [])
