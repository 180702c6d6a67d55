"""Secants on demand, and the totals of like classes: two ways to help the solver that change no optimum."""

import pytest
from searches import search_of

from remanopt.formulation.encodings.runs import Runs
from remanopt.formulation.tables.profits import class_tables
from remanopt.solvers.tables.solver_runs import solve_tables


def parabolas():
    revenues = [[price * k - k * k for k in range(301)] for price in (700, 650)]
    classes = [{"name": name, "revenue_table": own, "uses": {"r": 3}} for name, own in zip("AB", revenues, strict=True)]
    return {"classes": classes, "resources": [{"name": "r", "capacity": 1000}]}


@pytest.fixture
def solved(monkeypatch):
    """The search, and the last model that it ran."""
    search = search_of(parabolas())
    models = []
    run = search.solve
    monkeypatch.setattr(search, "solve", lambda model, **request: models.append(model) or run(model, **request))
    solve_tables(search, class_tables(search.instance), Runs(), search.tighten)
    return search, models[-1]


def test_a_few_secants_prove_the_optimum_of_long_tables(solved):
    search, model = solved
    optimum = max(700 * k - k * k + 650 * (333 - k) - (333 - k) ** 2 for k in range(33, 301))
    assert (search.profit, search.is_proved()) == (optimum, True)
    assert model.nvariables() + model.nconstraints() < 300


def test_classes_that_use_the_same_have_one_whole_total(solved):
    _, model = solved
    assert [(total.is_integer(), round(total.value)) for total in model.total.values()] == [(True, 1000 // 3)]
