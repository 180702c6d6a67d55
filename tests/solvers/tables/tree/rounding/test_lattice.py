"""Rounding by a lattice meets equalities that no rounding of single classes would."""

import random

import kinds
import pytest
from samples import plan_of

import remanopt


@pytest.mark.parametrize("seed", range(3))
def test_five_equalities_are_met_exactly(seed):
    data = kinds.planted(random.Random(seed), classes=20, resources=5)
    result = remanopt.solve(remanopt.Instance(**data), gap=0.05)
    assert result.status == "optimal"
    for r in data["resources"]:
        uses = (round(100 * c["uses"].get(r["name"], 0)) for c in data["classes"])
        assert sum(use * k for use, k in zip(uses, plan_of(result), strict=True)) == round(100 * r["capacity"])
