"""The closest vector, against every vector that is near enough."""

import itertools

import numpy as np
import pytest

from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.tables.tree.rounding.closest_vector import near_points


@pytest.mark.parametrize("seed", range(5))
def test_the_nearest_lattice_point_is_found(seed):
    rng = np.random.default_rng(seed)
    basis = np.vstack([np.eye(4), rng.integers(20, 60, (1, 4))])
    target = np.append(np.zeros(4), rng.integers(-99, 99))
    every = np.array(list(itertools.product(range(-8, 9), repeat=4)))
    nearest = np.linalg.norm(every @ basis.T - target, axis=1).min()
    found = near_points(basis, target, Budget(None))
    assert nearest < 8  # so no point with a coordinate beyond 8 is nearer
    assert np.linalg.norm(found @ basis.T - target, axis=1).min() == pytest.approx(nearest)
