"""Time limits and Ctrl-C."""

import json
import signal
import subprocess
import sys

import pytest
from kinds import generated
from samples import case, hard_knapsack

import remanopt
from remanopt.formulation.tables import profits
from remanopt.solvers.backends import budget

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")


def interrupted_command(arguments, once):
    """Ctrl-C goes to the whole process group, as from a terminal, once a line of progress passes the test."""
    import os

    command = [sys.executable, "-m", "remanopt", *map(str, arguments), "--json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, text=True, start_new_session=True) as child:
        next(line for line in child.stderr if once(line))
        os.killpg(child.pid, signal.SIGINT)
        out, err = child.communicate(timeout=120)
    assert child.returncode == 130
    assert "Traceback" not in err
    assert "leaked" not in err
    return json.loads(out)


@pytest.mark.parametrize("kind", ["maxopen-300x20", "stations-5x20x60"])
def test_a_time_limit_leaves_a_verified_plan_that_is_not_called_optimal(kind):
    instance = generated(kind, seed=1)
    result = remanopt.solve(instance, gap=0, time_limit=0.3)
    assert result.status == "feasible"
    assert "time limit of 0.3 s" in result.warnings[-1]
    assert remanopt.verify(instance, result, time_limit=0).valid
    assert result.bound is None or result.gap == pytest.approx(1 - result.profit / result.bound)


@pytest.mark.slow
@posix_only
def test_ctrl_c_inside_the_solver_gives_the_best_plan_with_its_gap(tmp_path):
    path = tmp_path / "hard.json"
    path.write_text(json.dumps(hard_knapsack().to_dict()))
    result = interrupted_command(["solve", path, "--gap", 0, "--time-limit", 600], lambda line: "gap" in line)
    assert (result["status"], result["interrupted"]) == ("feasible", True)
    assert 0 < result["gap"] < 0.1


@pytest.mark.slow
@posix_only
def test_ctrl_c_keeps_the_rows_that_workers_have_finished():
    arguments = ["sweep", "laptops", "--vary", "salvage_value=0:100:3000", "--jobs", 2]
    study = interrupted_command(arguments, lambda line: "done" in line and "] 0 of" not in line)
    assert 0 < len(study["rows"]) < 3000
    assert {row["status"] for row in study["rows"]} == {"optimal"}


def test_ctrl_c_stops_the_loops_and_leaves_no_trace():
    result = remanopt.solve(
        case("scenario1-labour"), progress=lambda line: "Pricing" in line and signal.raise_signal(2)
    )
    assert (result.status, result.interrupted) == ("feasible", True)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert remanopt.solve(case("scenario1-labour")).status == "optimal"


def test_ctrl_c_keeps_the_finished_rows_of_a_sweep():
    def progress(done, total):
        if done == 3:
            signal.raise_signal(signal.SIGINT)

    study = remanopt.sweep(remanopt.load("hp-one-truck"), {"salvage_value": range(10)}, progress=progress)
    assert study.interrupted
    assert [row["salvage_value"] for row in study.records()] == [0, 1, 2]


def test_a_time_limit_of_nothing_leaves_the_greedys_plan(monkeypatch):
    monkeypatch.setattr(budget, "GRACE_SECONDS", 600)  # whatever the machine's speed
    for instance in (case("scenario1-labour"), remanopt.load("two-lines")):
        assert remanopt.solve(instance, time_limit=0).profit == remanopt.solve(instance, "greedy").profit


@pytest.mark.parametrize("method", ["milp", "greedy", "hull", "enumerate"])
def test_building_the_tables_stops_at_the_time_limit(method, monkeypatch):
    monkeypatch.setattr(budget, "GRACE_SECONDS", -1)
    monkeypatch.setattr(profits, "class_table", pytest.fail)
    result = remanopt.solve(remanopt.load("contracts"), method, time_limit=0)
    assert result.status != "optimal"
    assert "time limit of 0 s" in result.warnings[-1]


def test_the_search_for_a_conflict_shares_the_time_limit(monkeypatch):
    made = []
    real = budget.Budget.__init__
    monkeypatch.setattr(budget.Budget, "__init__", lambda own, seconds: made.append(seconds) or real(own, seconds))
    assert remanopt.solve(case("infeasible"), time_limit=50).conflict
    assert made.count(50) == 1
