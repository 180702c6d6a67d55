"""A small family's losses, against every way to share its returns."""

import itertools

import numpy as np
import pytest
from samples import close

import remanopt
from remanopt.formulation.families import Families
from remanopt.solvers.tables.pruning.whole_families import sharpen_losses


@pytest.mark.parametrize("seed", range(5))
def test_a_familys_losses_are_the_least_of_its_whole_sharings(seed):
    rng = np.random.default_rng(seed)
    quantities = [[0, 1, 2, 3, 4], [0, 3, 4], [1, 2]]
    tables = [remanopt.ProfitTable(np.array(k), np.zeros(len(k))) for k in quantities]
    before = [rng.uniform(0, 9, len(k)) for k in quantities]
    family = Families(sources=np.array([0]), returns=np.array([4]), of_class=np.zeros(3, dtype=int))
    lost = {
        plan: sum(own[k.index(units)] for own, k, units in zip(before, quantities, plan, strict=True))
        + 2 * (4 - sum(plan))
        for plan in itertools.product(*quantities)
        if sum(plan) <= 4
    }

    losses = list(before)
    unavoidable = sharpen_losses(losses, tables, family, prices=np.array([2.0]))
    assert unavoidable == close(min(lost.values()))
    for i, k in enumerate(quantities):
        for units, loss in zip(k, losses[i], strict=True):
            with_it = [total for plan, total in lost.items() if plan[i] == units]
            assert not with_it or unavoidable + loss == close(min(with_it))
