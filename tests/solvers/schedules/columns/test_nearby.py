"""The fillings near an LP's, against a unit-by-unit sum."""

import itertools
import math
import random

import numpy as np
import pytest
from samples import close

import remanopt
from remanopt.formulation.schedules.lines import working_lines
from remanopt.solvers.schedules.columns.nearby import nearby_fillings
from remanopt.solvers.schedules.columns.window_arrays import WindowArrays


@pytest.mark.parametrize("seed", range(5))
def test_the_best_nearby_filling_is_the_best_within_its_reach(seed):
    rng = random.Random(seed)
    minutes = rng.sample(range(35, 95, 5), 3)
    classes = [{"name": f"c{i}", "count": 99, "price": rng.randint(100, 300)} for i in range(3)]
    stations = [{"name": "S", "rates": {f"c{i}": 60 / own for i, own in enumerate(minutes)}}]
    times = {"production_period": 24, "operating_period": 8, "deterioration_rate": 0.01, "horizon": 1}
    window = working_lines(remanopt.Instance(**times, classes=classes, stations=stations), [99] * 3)[0].window(0)
    mean = 8 / 3 * window.rates
    prices = np.array([rng.uniform(20, 90) for _ in range(3)])
    most = np.floor(mean).astype(int) + 2

    def value(x):
        units = [i for i, count in zip(window.classes, x, strict=True) for _ in range(count)]
        ends = list(itertools.accumulate(minutes[i] for i in units))
        revenue = sum(classes[i]["price"] * math.exp(-0.01 * end / 60) for i, end in zip(units, ends, strict=True))
        return revenue - prices @ x if max(ends, default=0) <= 480 else -math.inf

    nearby = nearby_fillings(WindowArrays.of([window]), 0, mean, prices, most, straying=0)
    assert nearby.values == close([value(x) for x in nearby.x.tolist()])
    assert nearby.values[0] == close(max(map(value, itertools.product(*(range(own + 1) for own in most)))))
