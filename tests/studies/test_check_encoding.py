import json
import shutil

import numpy as np
import pyomo.environ as pyo
import pytest
import student_encodings as student
from samples import ENCODINGS

import remanopt
from remanopt.formulation.encodings.bigm import BigM

NOT_BOTH = {"sos2": (True, False), "bigm": (False, False)}
"""As the literature has them. All others are sharp and ideal."""


@pytest.mark.slow
@pytest.mark.parametrize("name", ENCODINGS)
def test_a_built_in_encoding_passes_with_what_it_declares(name):
    found = remanopt.check_encoding(name)
    assert (found.ok, found.faults, found.counterexample, found.warnings) == (True, (), None, ())
    assert (found.sharp, found.ideal) == NOT_BOTH.get(name, (True, True))
    assert (found.refused > 0) == (name == "secant")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mistake", "words", "fewest_entries"),
    [
        (student.Continuous, "its selectors are continuous", 2),
        (student.OpenFree, "No constraint holds open", 1),
        (student.PicksNone, "picking no entry", 1),
        (student.EvenlySpaced, "uneven gaps, so it may take k to be evenly spaced", 3),
        (student.FirstIsZero, "the first entry for k = 0", 1),
        (student.Empty, "The block is empty", 1),
        (student.Unwritten, "does not set block.profit. The block is empty", 1),
        (student.Flattened, "too low: it reaches only 5, where the entry is 9", 3),  # 1, 3, 9 becomes 1, 3, 5
        (student.Unbounded, "no upper limit", 1),
        (student.ChangesTheTable, "too low", 1),
    ],
)
def test_a_mistake_is_named_on_a_smallest_table(mistake, words, fewest_entries):
    found = remanopt.check_encoding(mistake)
    assert (found.ok, found.sharp, found.ideal) == (False, None, None)
    assert words in str(found)
    assert len(found.counterexample) == fewest_entries


def test_a_big_m_that_suits_only_small_tables_is_caught():
    found = remanopt.check_encoding(student.SmallM())
    assert found.counterexample.k[-1] > 1000
    assert "big M" in found.faults[-1]


def test_refusing_everything_is_no_pass():
    class Refuses(student.PickOne):
        def refusal(self, table):
            return "it will not"

    assert remanopt.check_encoding(Refuses).faults == ("It refuses every table, so nothing could be checked.",)


def test_sharp_and_ideal_are_measured_and_not_read():
    class Boasts(BigM):
        sharp = ideal = True

        def refusal(self, table):
            return None if len(table) == 5 else "it is another"

    found = remanopt.check_encoding(Boasts)
    assert (found.ok, found.sharp, found.ideal) == (True, False, False)
    assert found.warnings[0] == "It states sharp = True, but on these tables it is not sharp."


def test_one_fractional_vertex_on_one_table_is_found():
    class Spare(student.PickOne):
        def refusal(self, table):
            return None if len(table) == 10 else "it is short"

        def build(self, block, table):
            super().build(block, table)
            block.spare = pyo.Var(domain=pyo.Binary)
            block.nearly = pyo.Constraint(expr=block.spare <= 1 - block.z[7] / 1000)  # a vertex has spare = 0.999

    found = remanopt.check_encoding(Spare)
    assert (found.ok, found.sharp, found.ideal) == (True, True, False)


def test_too_many_vertices_are_not_guessed_at():
    class Cube(student.PickOne):
        def refusal(self, table):
            return None if np.array_equal(table.k, [0, 1]) else "it is another"

        def build(self, block, table):
            super().build(block, table)
            block.idle = pyo.Var(range(10), domain=pyo.Binary)
            block.any = pyo.Constraint(expr=sum(block.idle.values()) <= 10)

    found = remanopt.check_encoding(Cube)
    assert (found.ok, found.sharp, found.ideal) == (True, None, None)


RAISES = """import remanopt


class Raises(remanopt.Encoding):
    def build(self, block, table):
        print("building")
        block.profit = table.profit[len(table)]


class Listed(remanopt.Encoding):
    def build(self, block, table):
        block.profit = table.profit.tolist()
"""


@pytest.fixture
def files(folder):
    shutil.copy(student.__file__, folder / "mine.py")
    (folder / "bad.py").write_text(RAISES, encoding="utf-8")


def test_the_command_exits_1_with_the_counterexample(cli, files):
    ran = cli("check-encoding mine.py:Unwritten --json")
    assert ran.status == 1
    assert json.loads(ran.out)["counterexample"] == {"k": [0], "profit": [0], "lot": 1}


@pytest.mark.parametrize("command", ["check-encoding", "compare contracts --encoding", "solve contracts --encoding"])
@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("bad.py:Raises", "build() raised IndexError at bad.py, line 7"),
        ("bad.py:Listed", "block.profit must be one Expression or Var"),
        ("none.py:PickOne", "there is no file none.py"),
        ("mine.py:Pickone", "did you mean 'PickOne'?"),
        ("mine.py", "give the file and the class"),
        ("binry", "did you mean 'binary'?"),
    ],
)
def test_a_bad_encoding_exits_2(cli, files, command, name, message):
    ran = cli(command, name)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.slow
def test_compare_takes_a_file_and_plots_only_what_is_right(cli, files, folder):
    ran = cli("compare contracts --json --encoding mine.py:PickOne --encoding mine.py:Unbounded --plot c.svg")
    assert [(row["encoding"], row["sharp"]) for row in ran.json["rows"]] == [("PickOne", True), ("Unbounded", None)]
    assert "Unbounded fails `check_encoding`" in ran.err
    assert "PickOne fails" not in ran.err
    plot = (folder / "c.svg").read_text(encoding="utf-8")
    assert "PickOne" in plot
    assert "Unbounded" not in plot


BONUS = {"name": "A", "revenue_table": [0, 5, 6, 30]}


def test_compare_takes_no_proof_from_a_wrong_encoding():
    found = remanopt.compare(remanopt.Instance(classes=[BONUS]), student.LosesTheLast)
    assert [(row.status, row.profit) for row in found.rows] == [("feasible", 6)]
    assert "LosesTheLast fails `check_encoding`" in found.warnings[0]


def test_compare_goes_on_with_an_encoding_that_raises_only_on_other_tables():
    class NeedsTwo(student.PickOne):
        def profits(self, table):
            assert len(table) > 1
            return super().profits(table)

    found = remanopt.compare(remanopt.Instance(classes=[BONUS]), [NeedsTwo])
    assert [(row.status, row.profit) for row in found.rows] == [("feasible", 30)]
    assert "build() raised AssertionError" in found.warnings[0]


def test_hedge_takes_no_proof_from_a_wrong_encoding():
    """A earns 30 or nothing, so 15 on average. Flattened, it seems worse than the sure 11 of B."""
    instance = remanopt.Instance(classes=[BONUS, {"name": "B", "revenue_table": [0, 9, 10, 11]}], max_open_classes=1)
    scenarios = [{"classes.A.unit_cost": 0}, {"classes.A.unit_cost": 16}]
    found = remanopt.hedge(instance, scenarios, ["classes.*.open"], encoding=student.Flattened)
    assert (found.status, found.bound) == ("feasible", None)
    assert "Flattened fails `check_encoding`" in found.warnings[0]


def test_the_other_commands_take_an_encoding_from_a_file(cli, files, folder):
    (folder / "bonus.json").write_text(json.dumps({"classes": [BONUS]}), encoding="utf-8")
    solved = cli("solve bonus.json --no-prune --json --encoding mine.py:PickOne").json
    assert (solved["status"], solved["profit"], solved["encoding"]) == ("optimal", 30, "PickOne")

    assert cli("export bonus.json bonus.lp --encoding mine.py:PickOne").status == 0
    assert "z_c0_A(3)" in (folder / "bonus.lp").read_text(encoding="utf-8")

    assert cli("check --random 4 --encoding mine.py:PickOne").status == 0
    checked = cli("check bonus.json --json --encoding mine.py:Continuous")
    assert checked.status == 1
    assert checked.json["verdict"].startswith(
        "Disagreement: the encoding Continuous disagrees with the table of class A"
    )
