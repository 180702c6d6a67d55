import itertools

import numpy as np
import oracle
import pyomo.environ as pyo
import pytest
from samples import ENCODINGS, EXPECTED, case, case_data, close, linear

import remanopt
from remanopt.formulation.encodings import get_encoding
from remanopt.formulation.families import families_of
from remanopt.formulation.tables.milp import assemble
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver

CONCAVE = {
    "plain": ({0: 0, 1: 9, 2: 16, 3: 21, 4: 22, 5: 19}, 1),
    "setup": ({0: 5, 1: -20, 2: -8, 3: 1, 4: 7}, 1),
    "lots": ({0: 0, 3: 30, 6: 50, 9: 55}, 3),
    "batch": ({0: 2, 4: 30, 5: 34, 6: 35}, 1),
    "commitment": ({2: -3, 4: -5, 6: -9}, 2),
    "on or off": ({0: 0, 5: 7}, 1),
    "only zero": ({0: 4}, 1),
    "only three": ({3: 4}, 1),
}
ANY_SHAPE = {
    "bonus": ({0: 0, 1: 5, 2: 10, 3: 40, 4: 41, 5: 20, 6: 60}, 1),
    "convex": ({k: k * k for k in range(11)}, 1),
    "pruned": ({1: 5, 2: 6, 7: 3, 8: 9}, 1),
}
TABLES = CONCAVE | ANY_SHAPE
NO_ROUTES = families_of(remanopt.Instance(classes=[linear("A", 1, 1)]))


def as_table(shape):
    entries, lot = TABLES[shape]
    return remanopt.ProfitTable(np.array(list(entries)), np.array(list(entries.values()), dtype=float), lot)


def assert_exact(encoding, shape, solver):
    entries = TABLES[shape][0]
    for k, opened in itertools.product(range(max(entries) + 2), (0, 1)):
        model = assemble([as_table(shape)], [encoding], [], NO_ROUTES)
        model.pinned = pyo.ConstraintList()
        model.pinned.add(model.k[0] == k)
        model.pinned.add(model.open[0] == opened)
        outcome = solver.run(model, Budget(None))
        if k in entries and opened == (k > 0):
            assert outcome.objective == pytest.approx(entries[k], abs=1e-5)
        else:
            assert outcome.status == "infeasible"


@pytest.mark.parametrize("shape", TABLES)
@pytest.mark.parametrize("name", ENCODINGS)
def test_a_fixed_k_gives_its_entry_or_is_rejected(name, shape):
    if name == "secant" and shape in ANY_SHAPE:
        assert get_encoding(name).refusal(as_table(shape))
    else:
        assert_exact(get_encoding(name), shape, Solver())


@pytest.mark.slow
@pytest.mark.parametrize("shape", TABLES)
def test_native_sos_under_scip(shape):
    assert_exact(get_encoding("sos2", native_sos=True), shape, Solver("scip"))


def test_sos2_says_how_it_enforces_adjacency():
    instance = case("rules-1")
    with_scip, with_highs = (remanopt.solve(instance, encoding="sos2", solver=name) for name in ("scip", "highs"))
    assert "native SOS" in with_scip.encoding_reason
    assert "binaries enforce adjacency" in with_highs.encoding_reason
    assert with_scip.profit == close(with_highs.profit) == close(oracle.optimum(case_data("rules-1")))


def test_native_sos_needs_no_binary_but_open():
    rows = [remanopt.compare(remanopt.load("contracts"), ["sos2"], solver=name).rows[0] for name in ("scip", "highs")]
    assert [row.binaries for row in rows] == [2, 2 + 10 + 12]


def test_a_refusal_names_an_encoding_that_can():
    with pytest.raises(remanopt.InstanceError, match=r"Bonus at eight.*not concave; use binary"):
        remanopt.solve(remanopt.load("contracts"), encoding="secant")


def test_auto_says_what_it_picked_and_why():
    result = remanopt.solve(case("scenario1-labour"))
    assert result.encoding == "runs"
    assert "chosen because" in result.encoding_reason


class Unary(remanopt.Encoding):
    def build(self, block, table):
        block.pick = pyo.Var(table.k.tolist(), domain=pyo.Binary)
        block.rows = pyo.ConstraintList()
        block.rows.add(sum(block.pick.values()) == 1)
        block.rows.add(block.k == sum(k * z for k, z in block.pick.items()))
        block.rows.add(block.open == sum(z for k, z in block.pick.items() if k))
        block.profit = pyo.Expression(expr=sum(f * z for f, z in zip(table.profit, block.pick.values(), strict=True)))


def test_a_students_encoding_goes_to_solve_and_compare():
    result = remanopt.solve(case("scenario1-labour"), encoding=Unary())
    assert (result.encoding, result.profit) == ("Unary", close(EXPECTED["scenario1-labour"]["profit"]))
    row = remanopt.compare(case("rules-2"), [Unary]).rows[0]
    assert (row.encoding, row.profit) == ("Unary", close(oracle.optimum(case_data("rules-2"))))


def test_a_wrong_encoding_cannot_get_a_bad_plan_past_the_verifier():
    class Careless(remanopt.Encoding):
        def build(self, block, table):
            block.profit = pyo.Expression(expr=1e5 * block.k)

    result = remanopt.solve(case("rules-1"), encoding=Careless(), prune=False)
    assert result.status == "feasible"
    assert tuple(result.quantities.values()) in oracle.profits(case_data("rules-1"))


@pytest.mark.parametrize("encoding", ["auto", "binary", "secant"])
def test_build_model_is_whole_so_that_an_added_constraint_is_sound(encoding):
    model = remanopt.build_model(case("shared-1"), encoding)
    model.mine = pyo.Constraint(expr=model.k[0] + 2 * model.k[1] <= 5)
    best = max(profit for k, profit in oracle.profits(case_data("shared-1")).items() if k[0] + 2 * k[1] <= 5)
    assert Solver().run(model, Budget(None)).objective == close(best)
