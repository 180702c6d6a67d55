"""All the stages over tables together, against dynamic programming."""

import pytest
from samples import close
from two_resources import by_dynamic_programming, two_resources

import remanopt
from remanopt.solvers.tables.pruning import pruned_search, rounds
from remanopt.solvers.tables.tree import explorer

WAYS = {
    "as it is": {},
    "with a beam too narrow to prove": {"BEAMS": ((1, 0.0),)},
    "with one MILP over all parts": {"BEAMS": (), "MOST_UNSETTLED": 0},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("seed", range(9))
def test_the_search_equals_dynamic_programming(seed, way, monkeypatch):
    if WAYS[way]:
        monkeypatch.setattr(pruned_search, "LONG_RUN", 0)  # or such short tables would get no tree and no beam
    for name, value in WAYS[way].items():
        monkeypatch.setattr(explorer, name, value)
    data = two_resources(seed)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert (result.status, result.profit) == ("optimal", close(by_dynamic_programming(data)))


@pytest.mark.parametrize("seed", [0, 2, 3, 5])
def test_the_tree_and_the_beam_prove_it_without_a_milp(seed, monkeypatch):
    monkeypatch.setattr(rounds, "solve_tables", lambda *_, **__: None)
    monkeypatch.setattr(pruned_search, "LONG_RUN", 0)
    data = two_resources(seed)
    result = remanopt.solve(remanopt.Instance(**data), gap=0)
    assert (result.status, result.profit) == ("optimal", close(by_dynamic_programming(data)))
    assert (result.encoding, result.solver) == (None, None)


def test_an_encoding_that_was_asked_for_is_used():
    result = remanopt.solve(remanopt.Instance(**two_resources(0)), encoding="log")
    assert "exact pruning kept" in result.encoding_reason
