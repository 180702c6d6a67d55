"""`check`, and the faults that it must find when they are planted."""

from dataclasses import replace

import numpy as np
import pytest
from samples import EXPECTED, case, hard_knapsack, linear

import remanopt
from remanopt.formulation.schedules import lines
from remanopt.formulation.tables import profits
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.solver import Solver
from remanopt.solvers.greedies.paper import paper_greedy
from remanopt.solvers.search.state import Search
from remanopt.solvers.tables import hull_bound, stages, table_model
from remanopt.studies.check import crosscheck


@pytest.mark.parametrize(("gains", "admitted"), [([], 0), ([3, 2, 1], 3), ([3, 0, 1], 1), ([-1, 5], 0), ([1e-300], 1)])
def test_the_papers_greedy_stops_at_the_first_unit_that_does_not_pay(gains, admitted):
    assert paper_greedy(gains) == admitted


def test_the_checking_milp_owes_nothing_to_the_greedy(monkeypatch):
    monkeypatch.setattr(stages, "search_pruned", pytest.fail)  # the one user of the greedy, of prices and of the tree
    found = remanopt.check(case("scenario1"))
    assert (found.ok, found.greedy_is_exact) == (True, True)
    assert list(found.milp.quantities.values()) == EXPECTED["scenario1"]["remanufacture"]


@pytest.fixture
def greedy_one_short(monkeypatch):
    real = table_model.paper_greedy
    monkeypatch.setattr(table_model, "paper_greedy", lambda gains: max(real(gains) - 1, 0))


@pytest.mark.usefixtures("greedy_one_short")
@pytest.mark.parametrize("name", ["hp-two-trucks", "scenario1"])
def test_check_fails_if_an_exact_greedy_is_one_unit_off(cli, name):
    ran = cli("check", name)
    assert ran.status == 1
    assert "Disagreement" in ran.out


@pytest.mark.usefixtures("greedy_one_short")
def test_a_random_check_saves_what_disagrees(cli):
    ran = cli("check --random 9 --seed 1 --json")
    assert ran.status == 1
    assert not remanopt.check(remanopt.load(ran.json["disagreements"][0]["file"])).ok


def test_a_random_check_is_seeded(cli, folder):
    first, second = (cli("check --random 24 --seed 5 --json") for _ in range(2))
    assert (first.status, first.json["checked"], first.out) == (0, 24, second.out)
    assert not list(folder.iterdir())


@pytest.mark.parametrize("name", ["laptops", "setups"])
def test_the_greedy_visibly_loses_on_two_examples(cli, name):
    ran = cli("check --json", name)
    assert (ran.status, ran.json["greedy"]["status"]) == (0, "feasible")
    assert ran.json["greedy_loss"] > 0.1 * ran.json["milp"]["profit"]


def test_check_shows_the_hull_greedy_beside_the_papers(cli):
    found = remanopt.check(remanopt.load("setups"))
    assert (found.hull.quantities, found.hull_loss) == (found.milp.quantities, 0)
    out = cli("check setups").out
    assert "The hull greedy is exact here, and the MILP agrees." in out
    assert ["Class", "Greedy", "Hull", "MILP"] in [line.split() for line in out.splitlines()]


def test_check_fails_if_the_hull_greedy_has_too_low_a_bound(monkeypatch):
    monkeypatch.setattr(hull_bound, "bound_by_envelopes", lambda search, _: search.tighten(search.profit))
    found = remanopt.check(remanopt.load("laptops"))
    assert (found.ok, found.hull_verdict) == (False, "")
    assert found.verdict.startswith("Disagreement: the hull greedy allows at most")


def test_a_random_check_takes_the_other_kinds(cli):
    ran = cli("check --random 9 --kind unlinked --kind routes --kind horizon --json")
    assert (ran.status, ran.json["checked"]) == (0, 9)
    assert "goes with --random" in cli("check setups --kind routes").err


def one_entry_off(table):
    profit = table.profit.copy()
    profit[len(table) // 3] -= 0.01
    return replace(table, profit=profit)


TABLE_FAULTS = {
    "scaled down": lambda table: replace(table, profit=0.9 * table.profit),
    "scaled up": lambda table: replace(table, profit=1.000001 * table.profit),
    "mostly worthless": lambda table: replace(table, profit=np.where(table.k > table.k[-1] / 5, 0.0, table.profit)),
    "cut short": lambda table: table[: len(table) // 5 + 1],
    "one entry off": one_entry_off,
}


@pytest.mark.parametrize("fault", TABLE_FAULTS)
@pytest.mark.parametrize("name", ["laptops", "contracts", "hp-two-trucks"])
def test_check_fails_on_a_fault_in_the_tables_that_all_methods_share(cli, monkeypatch, name, fault):
    real = profits.class_table
    monkeypatch.setattr(profits, "class_table", lambda instance, i: TABLE_FAULTS[fault](real(instance, i)))
    ran = cli("check --json", name)
    assert ran.status == 1
    assert ran.json["verdict"].startswith("Disagreement: the table of class")


@pytest.mark.parametrize("name", ["laptops", "contracts"])
def test_check_fails_on_an_encoding_whose_bound_is_below_its_own_plan(name, monkeypatch):
    from remanopt.formulation.encodings.binary import Binary

    build = Binary.build

    def too_low(self, block, table):
        build(self, block, replace(table, profit=table.profit - 1000))

    monkeypatch.setattr(Binary, "build", too_low)  # a user's own would be named as the cause instead
    found = remanopt.check(remanopt.load(name), encoding="binary")
    assert (found.ok, found.milp.status, found.milp.bound) == (False, "feasible", None)
    assert "a bound below the profit of a verified plan" in found.verdict


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shared-line", "two-lines"])
def test_check_fails_if_windows_are_undervalued(monkeypatch, name):
    real = lines.rho
    monkeypatch.setattr(lines, "rho", lambda *given: 0.9 * real(*given))
    found = remanopt.check(remanopt.load(name), time_limit=3)
    assert not found.ok
    assert "a bound below the profit of a verified plan" in found.verdict


def test_a_bound_that_a_later_plan_exceeds_proves_nothing():
    search = Search(remanopt.Instance(classes=[linear("A", 5, 10)]), Solver(), Budget(None), gap=0)
    search.offer([1])
    search.tighten(25)
    search.offer([3])
    assert (search.profit, search.is_proved()) == (30, False)
    assert "bound below a verified plan" in search.notes[0]


def test_check_builds_each_table_once(monkeypatch):
    built = []
    real = profits.class_table
    monkeypatch.setattr(profits, "class_table", lambda instance, i: built.append(i) or real(instance, i))
    assert remanopt.check(remanopt.load("contracts")).enumeration.status == "optimal"
    assert built == [0, 1]


@pytest.mark.parametrize("decay", [0, 1e-12, 1e-5, 0.5])
@pytest.mark.parametrize("timing", ["paper", "clock"])
def test_rounding_in_a_long_table_is_no_fault(decay, timing):
    changes = {"returns": 2_000_000, "deterioration_rate": decay, "timing": timing, "classes.printer.price": 9999.1}
    assert table_model.TableModel(remanopt.load("hp-one-truck", changes)).shared_fault() is None


def test_a_small_linked_instance_is_still_checked_unpruned(monkeypatch):
    monkeypatch.setattr(stages, "search_pruned", pytest.fail)
    found = remanopt.check(case("shared-1"))
    assert found.ok
    assert found.milp.profit == pytest.approx(EXPECTED["shared-1"]["profit"], abs=1e-3)


def test_a_heuristics_loss_needs_no_proof(monkeypatch):
    monkeypatch.setattr(crosscheck, "LOSS_SECONDS", 1.0)
    found = remanopt.check(hard_knapsack())
    assert (found.ok, found.milp.status) == (True, "feasible")
    assert found.greedy_loss >= 0
    assert "time limit of 1 s" in found.milp.warnings[-1]
    assert f"may be larger, by at most {found.milp.bound - found.milp.profit:,.2f}." in found.verdict
