"""A window's best filling, against every filling."""

import itertools
import math

import numpy as np
import pytest

import remanopt
from remanopt.formulation.rules.quantities import domains
from remanopt.formulation.schedules.periods import needed_windows
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.schedules.columns import knapsack
from remanopt.solvers.schedules.columns.window_arrays import WindowArrays


@pytest.mark.parametrize("width", [10_000, 1])
def test_the_best_filling_of_a_window_is_the_best_of_all(width, monkeypatch):
    monkeypatch.setattr(knapsack, "_FEW_PARTIALS", 0)
    instance = remanopt.load("two-lines")
    windows = needed_windows(instance, domains(instance))[::5]
    arrays = WindowArrays.of(windows)
    for prices in np.random.default_rng(0).uniform(0, 1, (3, 3)) * [420, 760, 1500]:
        known = np.zeros(len(windows))
        found = knapsack.best_fillings(arrays, prices[arrays.classes], known, width, Budget(None))
        for window, x, bound in zip(windows, found.x, found.bounds, strict=True):
            every = map(np.array, itertools.product(*(range(most + 1) for most in window.most)))
            best = max(value_by_units(window, own, instance, prices) for own in every)
            value = value_by_units(window, x[: len(window.classes)], instance, prices)
            assert value - 1e-6 <= best <= bound + 1e-6
            assert width == 1 or value == pytest.approx(bound, abs=1e-6)


def value_by_units(window, x, instance, prices):
    """Without the ρ formula. A filling that does not fit is worth nothing at all."""
    worked = 0.0
    value = 0.0
    for i, rate, units in zip(window.classes, window.rates, x, strict=True):
        for _ in range(units):
            worked += 1 / rate
            value += instance.classes[i].price * math.exp(-window.beta * (window.start + worked)) - prices[i]
    return value if worked <= window.length + 1e-9 else -math.inf
