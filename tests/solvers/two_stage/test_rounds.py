"""Each round's own promise: it bounds the optimum, and no less tightly than the round before."""

import json
import math

import pytest
from hedge_kinds import stored_hedge
from samples import linear, stored
from synthetic import best_known

import remanopt
from remanopt.formulation.encodings import get_encoding
from remanopt.formulation.two_stage.second_stage import scenario_tables
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.tables.secant_rounds import Wholeness
from remanopt.solvers.two_stage.best_commitment import BestCommitment
from remanopt.solvers.two_stage.scaled_form import ScaledForm
from remanopt.solvers.two_stage.valuation import Valuation, verified
from remanopt.studies.hedge.checked_arguments import question_of

EXPECTED = json.loads(stored("cases", "expected-hedge.json").read_text())


@pytest.mark.parametrize("name", [f"hedge-{n}" for n in range(1, 8)])
def test_the_relaxations_close_in_on_the_optimum(name):
    case = json.loads(stored("cases", f"{name}.json").read_text())
    risk = case.get("risk_weight", 0), case.get("tail", 0.1)
    problem = question_of(
        remanopt.Instance(**case["instance"]), case["scenarios"], case["first"], *risk, 0, None
    ).problem
    form = ScaledForm(problem, scenario_tables(problem, get_encoding("auto")), get_encoding("auto"))
    models = [form.model(wholeness, lambda: None) for wholeness in Wholeness]
    nothing, choices, whole = (form.offset + form.money * Solver().run(model, Budget(None)).bound for model in models)
    assert nothing + 1e-6 >= choices >= whole - 1e-6
    assert whole == pytest.approx(EXPECTED[name]["objective"], abs=1e-3)


@pytest.mark.slow
def test_long_tables_are_proved_by_the_first_round_alone():
    answer = remanopt.hedge(**stored_hedge("hedge-6x30"), time_limit=None)
    assert (answer.status, answer.warnings) == ("optimal", ())
    assert "the last had the second stage relaxed" in answer.method
    assert answer.bound >= best_known("hedge-6x30") - 0.01
    assert answer.objective == pytest.approx(best_known("hedge-6x30"), rel=1e-4)
    for value, (low, high) in ((answer.vss, answer.vss_range), (answer.evpi, answer.evpi_range)):
        assert 0 <= low <= value <= high <= low + 2e-4 * answer.objective


def test_a_scenario_keeps_its_better_plan_when_a_commitment_is_valued_again():
    """The solver's plans may be a hair better in the tail, and far worse outside it."""
    plant = remanopt.Instance(classes=[linear("A", 9, 10, setup_cost=1)])
    problem = question_of(plant, [{"classes.A.max_quantity": 3}, {}], "classes.A.open", 1, 0, 0, None).problem
    commitment = dict.fromkeys(problem.first, 1)
    proof = BestCommitment(problem, gap=None, budget=Budget(None))
    for plans, slacks in (([[3], [3]], [math.inf, math.inf]), ([[2], [9]], [10, 0])):
        proof.offer(Valuation(commitment, verified(problem, commitment, plans), slacks))
    assert (proof.best.profits, proof.best.slacks) == ([29, 89], [0, 0])


@pytest.mark.slow
def test_where_foresight_is_worth_nothing_its_bound_spares_the_slower_rounds():
    answer = remanopt.hedge(remanopt.load("tiers"), 15, "classes.*.open", time_limit=None)
    assert (answer.status, answer.evpi) == ("optimal", 0)
    assert "the last had the second stage relaxed" in answer.method
