"""`export`, read back by HiGHS, CBC and GLPK."""

import json
import re
import subprocess
from pathlib import Path

import highspy
import pytest
from samples import ENCODINGS, EXPECTED, case, case_path, close, hostile_data, needs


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


def optimum_by_cbc(name):
    subprocess.run(["cbc", name, "ratio", "0", "solve", "solution", "cbc.txt"], check=True, capture_output=True)
    return float(re.match(r"Optimal - objective value (\S+)", Path("cbc.txt").read_text())[1])


def optimum_by_glpk(name):
    kind = "--lp" if name.endswith("lp") else "--freemps"
    subprocess.run(["glpsol", kind, name, "--write", "glpk.txt"], check=True, capture_output=True)
    return float(re.search(r"^s mip \d+ \d+ o (\S+)", Path("glpk.txt").read_text(), re.MULTILINE)[1])


READERS = {"highs": lambda name: read_back(name).getObjectiveValue(), "cbc": optimum_by_cbc, "glpk": optimum_by_glpk}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize("ending", ["lp", "mps"])
@pytest.mark.parametrize("encoding", ["auto", "binary", "secant", "bigm"])
@pytest.mark.parametrize("name", ["rules-1", "rounding"])
def test_a_minimising_file_gives_minus_the_optimum(cli, name, encoding, ending, reader):
    needs(reader)
    ran = cli(f"export --minimise --json --encoding {encoding}", case_path(name), f"model.{ending}")
    assert (ran.status, ran.err, ran.json["minimise"]) == (0, "", True)
    assert READERS[reader](f"model.{ending}") == pytest.approx(-EXPECTED[name]["profit"], abs=1e-3)


@pytest.mark.parametrize("reader", READERS)
def test_a_minimising_relaxation_bounds_minus_the_optimum(cli, reader):
    needs(reader)
    assert "minus the profit" in cli("export --minimise", case_path("stations-2"), "x.mps").out
    best = EXPECTED["stations-2"]["profit"]
    assert best - 1e-3 <= -READERS[reader]("x.mps") <= 1.001 * best


@pytest.mark.parametrize("reader", READERS)
def test_every_solver_reads_a_maximising_lp_file(cli, reader):
    needs(reader)
    assert cli("export", case_path("rules-1"), "x.lp").err == ""
    assert READERS[reader]("x.lp") == pytest.approx(EXPECTED["rules-1"]["profit"], abs=1e-3)


def test_a_maximising_mps_file_points_to_the_flag(cli):
    assert "add --minimise" in cli("export laptops x.mps").err
