"""A default solve goes through a Pyomo model, and its result names only what ran."""

import re

import pyomo.environ as pyo
import pytest
from samples import BENCH, ROOT, case, needs

import remanopt
from remanopt.solvers.backends.highs import backend as highs
from remanopt.solvers.tables.subproblem import Subproblem

EXAMPLES = [path.stem for path in sorted((ROOT / "instances" / "examples").glob("*/*.toml"))]
TABLE_EXAMPLES = [name for name in EXAMPLES if not (remanopt.load(name).stations or remanopt.load(name).horizon)]


@pytest.fixture
def solved(monkeypatch):
    """Each model that HiGHS was given, with its outcome."""
    runs = []
    real = highs.Highs.run

    def run(backend, model, request):
        runs.append((model, real(backend, model, request)))
        return runs[-1][1]

    monkeypatch.setattr(highs.Highs, "run", run)
    return runs


@pytest.mark.parametrize("name", TABLE_EXAMPLES)
def test_every_example_is_encoded_and_solved_by_highs(name, solved):
    result = remanopt.solve(remanopt.load(name))
    assert (result.status, result.solver, result.encoding) == ("optimal", "highs", "runs")
    encoded = [model for model, _ in solved if hasattr(model.classes[0], "weight")]
    sizes = [sum(1 for _ in model.component_data_objects(pyo.Var)) for model in encoded]
    assert f"with {max(sizes)} variables" in result.encoding_reason


def test_the_readmes_profit_is_the_optimum_of_the_model_that_highs_solved(solved, monkeypatch, cli):
    problems = []
    real = Subproblem.model
    monkeypatch.setattr(Subproblem, "model", lambda own, *a, **keys: problems.append(own) or real(own, *a, **keys))
    ran = cli("solve scenario1-labour --verbose")
    [(model, outcome)] = solved
    assert (outcome.status, round(problems[0].profit(outcome.objective), 2)) == ("optimal", 33_960_127.52)
    assert problems[0].plan(model) == [14_916, 9_374, 0]
    assert re.search(
        r"milp by highs, encoding runs .* \d+ variables \(\d+ integer\) and \d+ rows", " ".join(ran.out.split())
    )


@pytest.mark.parametrize("name", ["laptops", "two-lines", "refurbisher"])
def test_without_time_for_a_model_none_is_named(name, solved, cli):
    result = remanopt.solve(remanopt.load(name), time_limit=0)
    assert (solved, result.solver, result.encoding) == ([], None, None)
    assert result.encoding_reason.startswith("the time ended before any model was solved")
    assert "Method: milp (the time ended" in cli(f"solve {name} --time-limit 0 --verbose").out


def test_an_instance_that_needs_no_model_names_no_encoding():
    result = remanopt.solve(case("infeasible"))
    assert (result.status, result.encoding) == ("infeasible", None)
    assert result.encoding_reason.startswith("no model of the profit was solved")


@pytest.mark.parametrize("name", ["one-station.toml", "month.json"])
def test_tangents_are_named_just_where_their_model_was_solved(name, solved):
    result = remanopt.solve(remanopt.load(BENCH / name))
    has_tangents = any(hasattr(model, "tangent") for model, _ in solved)
    assert result.encoding == ("tangents" if has_tangents else None)


def test_a_solver_that_was_asked_for_but_not_needed_is_not_named():
    needs("scip")
    result = remanopt.solve(remanopt.load(BENCH / "month.json"), gap=0.005, solver="scip")
    assert (result.status, result.solver) == ("optimal", "highs")
