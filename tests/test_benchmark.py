"""The benchmark's peers must solve the same problem, or its ratios mean nothing."""

import importlib

import oracle
import pytest
from samples import ROOT, close


@pytest.mark.parametrize("peer", ["rows", "LOG", "gurobi"])
def test_a_peer_finds_the_exhaustive_optimum(peer, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    peers, synthetic = map(importlib.import_module, ("peers", "synthetic"))
    if peer == "gurobi" and (absence := peers.gurobi_absence()):
        pytest.skip(absence)
    changes = {"classes.c0.setup_cost": 500, "classes.c1.setup_cost": 300, "classes.c1.lot_size": 4}
    instance = synthetic.plant("setups", 2, seed=2, count=100).replace(changes)
    k, proved = peers.gurobi(instance, 0, 60) if peer == "gurobi" else peers.piecewise(instance, 0, 60, peer)
    profits = oracle.profits(instance.to_dict())
    assert proved
    assert any(k)
    assert profits[tuple(k)] == close(max(profits.values()))
