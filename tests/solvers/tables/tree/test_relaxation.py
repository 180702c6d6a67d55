"""The LP that column generation solves, against the same LP with every column."""

import oracle
import pytest
import small_plants
from scipy.optimize import linprog
from searches import entries_of, search_of

from remanopt.solvers.tables.tree.relaxation import Relaxation


def with_every_column(data):
    columns = [(i, k, profit) for i in range(len(data["classes"])) for k, profit in oracle.table(data, i).items()]
    uses = [[data["classes"][i]["uses"][r["name"]] * k for i, k, _ in columns] for r in data["resources"]]
    in_class = [[i == own for i, _, _ in columns] for own in range(len(data["classes"]))]
    capacities = [r["capacity"] for r in data["resources"]]
    return -linprog([-profit for _, _, profit in columns], uses, capacities, in_class, [1] * len(in_class)).fun


@pytest.mark.parametrize("seed", range(4))
def test_every_rounds_bound_holds_and_the_last_is_the_lps_optimum(seed):
    data = small_plants.tables(seed)
    search = search_of(data)
    entries = entries_of(search)
    relaxation = Relaxation(search, entries)
    rounds = [relaxation.solve(entries.whole)]
    while relaxation.improve(rounds[-1]):
        rounds.append(relaxation.solve(entries.whole))
    optimum = with_every_column(data)
    assert min(relaxed.bound for relaxed in rounds) >= optimum - 1e-6
    assert rounds[-1].bound == pytest.approx(optimum, rel=1e-7)
