"""`check`, `compare` and `export`."""

import json

import highspy
import oracle
import pytest
from samples import ENCODINGS, EXPECTED, case, case_data, case_path, close, hostile_data
from scipy.optimize import linprog

import remanopt
from remanopt.solvers.tables import milp
from remanopt.solvers.tables import model as table_model


def test_the_checking_milp_owes_nothing_to_the_greedy(monkeypatch):
    monkeypatch.setattr(milp, "linked_greedy", pytest.fail)
    monkeypatch.setattr(milp, "Pruning", pytest.fail)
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


def hull_bound(data):
    """The LP over all convex combinations of each class's entries."""
    entries = [(c, k, f) for i, c in enumerate(data["classes"]) for k, f in oracle.table(data, i).items()]
    uses = [[c["uses"].get(r["name"], 0) * k for c, k, _ in entries] for r in data["resources"]]
    ones = [[c is own for c, _, _ in entries] for own in data["classes"]]
    capacities = [r["capacity"] for r in data["resources"]]
    return -linprog([-f for _, _, f in entries], uses, capacities, ones, [1] * len(ones)).fun


def test_all_relaxations_but_big_m_are_the_convex_hull():
    data = case_data("shared-1")
    data["classes"][0] |= {"setup_cost": 900, "lot_size": 2}
    found = remanopt.compare(remanopt.Instance(**data), ENCODINGS)
    for row in found.rows:
        assert (row.status, row.profit) == ("optimal", close(oracle.optimum(data)))
        assert (
            row.lp_bound > hull_bound(data) + 1 if row.encoding == "bigm" else row.lp_bound == close(hull_bound(data))
        )
    assert found.relaxations[0].startswith("binary, sos2, incremental, log, secant, runs: relaxed")


def test_model_sizes():
    # 11 and 13 entries; k and open for each class; three rows a class, (13) twice, and one resource.
    row = remanopt.compare(remanopt.load("contracts"), ["binary"]).rows[0]
    assert (row.variables, row.binaries, row.rows) == (24 + 4, 24 + 2, 6 + 2 + 1)
    assert row.nonzeros == 3 * 24 + 2 + 2


def test_too_large_and_refused_are_rows(cli):
    assert {row["status"] for row in cli("compare scenario1 --json").json["rows"]} == {"too_large"}
    assert "secant: cannot express class Bonus at eight" in cli("compare contracts").out


def read_back(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    return highs


@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["rules-1", "rules-5", "rounding"])
def test_an_exported_model_gives_the_same_optimum(cli, name, encoding, ending):
    ran = cli(f"export --json --encoding {encoding}", case_path(name), f"model.{ending}")
    if ran.status:
        assert encoding == "secant"
        assert any(c.revenue_table for c in case(name).classes)
    else:
        assert read_back(ran.json["file"]).getObjectiveValue() == pytest.approx(EXPECTED[name]["profit"], abs=1e-3)


@pytest.mark.parametrize("ending", ["lp", "MPS"])
def test_exported_names_are_readable_and_never_collide(cli, folder, ending):
    (folder / "x.json").write_text(json.dumps(hostile_data()))
    assert cli(f"export x.json x.{ending}").status == 0
    highs = read_back((folder / f"x.{ending}").rename(f"y.{ending.lower()}"))
    assert {"k_c3_A_1", "k_c4_A_1"} <= set(highs.getLp().col_names_)
    assert highs.getObjectiveValue() == close(3 * (18 + 17 + 16 + 15) + 2 * 14)


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_with_stations_the_export_is_a_relaxation_and_says_so(cli, folder, ending):
    ran, best = cli("export", case_path("stations-2"), f"x.{ending}"), EXPECTED["stations-2"]["profit"]
    assert "relaxation" in ran.out
    assert "relaxation" in (folder / f"x.{ending}").read_text().partition("\n")[0]
    assert best - 1e-3 <= read_back(f"x.{ending}").getObjectiveValue() <= 1.001 * best
