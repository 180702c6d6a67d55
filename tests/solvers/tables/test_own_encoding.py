"""`solve` with a user's encoding. Each class's best entry can be read off its revenues."""

import pyomo.environ as pyo
import pytest
import student_encodings as student

import remanopt
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.search.state import Search


def one_class(revenues, **keys):
    return remanopt.Instance(classes=[{"name": "A", "revenue_table": revenues, **keys}])


BONUS = one_class([0, 5, 6, 30])


def at_most_three(model, instance):
    model.few = pyo.Constraint(expr=model.k["A"] <= 3)


@pytest.mark.parametrize("prune", [True, False])
def test_a_right_encoding_keeps_its_proof(prune):
    result = remanopt.solve(BONUS, encoding=student.PickOne, prune=prune)
    assert (result.status, result.profit, result.bound, result.warnings) == ("optimal", 30, 30, ())


@pytest.mark.parametrize("prune", [True, False])
@pytest.mark.parametrize("mistake", [student.Empty, student.OpenFree, student.Unbounded])
def test_a_wrong_model_is_warned_of_even_where_the_presolve_has_the_plan(mistake, prune):
    result = remanopt.solve(BONUS, encoding=mistake, prune=prune)
    assert (result.status, result.profit, result.bound) == ("feasible", 30, None)
    assert f"the encoding {mistake.__name__} disagrees with the table of class A" in result.warnings[-1]


@pytest.mark.parametrize("instance", [BONUS, BONUS.extend(at_most_three)])
@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (student.Flattened, "at k = 3 the profit is too low: it reaches only 11, where the entry is 30"),
        (student.LosesTheLast, "the entry at k = 3 is infeasible"),
    ],
)
def test_a_bound_that_hides_the_best_plan_is_no_proof(instance, mistake, words):
    result = remanopt.solve(instance, encoding=mistake, prune=False)
    assert (result.status, result.profit, result.bound) == ("feasible", 30, None)
    assert words in result.warnings[-1]


def test_a_mistake_about_gaps_counts_only_on_a_table_with_gaps():
    revenues = [0, 1, 2, 20, 3, 4]
    assert remanopt.solve(one_class(revenues), encoding=student.EvenlySpaced, prune=False).status == "optimal"
    result = remanopt.solve(one_class(revenues, min_batch=3), encoding=student.EvenlySpaced, prune=False)
    assert (result.status, result.profit, result.bound) == ("feasible", 20, None)
    assert "the entry at k = 3 is infeasible" in result.warnings[-1]


def test_a_bound_that_time_left_unconfirmed_proves_nothing(monkeypatch):
    monkeypatch.setattr(Search, "afresh", lambda search: Search(search.instance, search.solver, Budget(0), gap=0))
    result = remanopt.solve(one_class([0, 5, 6, 30, 1]), encoding=student.PickOne, prune=False)
    assert (result.status, result.bound) == ("feasible", None)
    assert "could not confirm" in result.warnings[0]


def test_an_objective_in_a_block_is_left_out_of_the_model():
    class WithObjective(student.PickOne):
        def build(self, block, table):
            super().build(block, table)
            block.most = pyo.Objective(expr=block.profit, sense=pyo.maximize)

    model = remanopt.build_model(BONUS, WithObjective)
    assert [own.name for own in model.component_objects(pyo.Objective, active=True)] == ["profit"]
