"""Time limits and Ctrl-C."""

import json
import signal
import subprocess
import sys

import pytest
from samples import BENCH, case

import remanopt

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


@pytest.mark.parametrize("name", ["setups-200", "four-stations"])
def test_a_time_limit_leaves_a_verified_plan_that_is_not_called_optimal(name):
    instance = remanopt.load(BENCH / f"{name}.toml")
    result = remanopt.solve(instance, gap=0, time_limit=0.3)
    assert result.status == "feasible"
    assert "time limit of 0.3 s" in result.warnings[-1]
    assert remanopt.verify(instance, result, time_limit=0).valid
    assert result.bound is None or result.gap == pytest.approx(1 - result.profit / result.bound)


@posix_only
def test_ctrl_c_inside_the_solver_gives_the_best_plan_with_its_gap():
    arguments = ["solve", BENCH / "setups-200.toml", "--gap", 0, "--encoding", "bigm", "--time-limit", 600]
    result = interrupted_command(arguments, lambda line: "Solving over" in line or "Choosing" in line)
    assert (result["status"], result["interrupted"]) == ("feasible", True)
    assert 0 < result["gap"] < 0.1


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
