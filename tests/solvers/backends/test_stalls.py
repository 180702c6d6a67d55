"""HiGHS can stall far past its time limit. A solve ends all the same, with what HiGHS had told it."""

import os
import subprocess
import sys
import threading

import pytest
from samples import EXPECTED, case, hard_knapsack

import remanopt
from remanopt.solvers.backends.highs import backend, worker

STALLING_PROGRAM = """
import pickle, sys, time
job = pickle.load(sys.stdin.buffer)
for news in ({}, {"bound": -1.0}):
    pickle.dump(news, sys.stdout.buffer)
sys.stdout.flush()
"""


@pytest.fixture
def programs(monkeypatch):
    """Every integer model gets a program of its own. Gives the processes that were started."""
    started = []
    real = subprocess.Popen

    def start(*given, **options):
        started.append(real(*given, **options))
        return started[-1]

    monkeypatch.setattr(backend, "LARGE", 0)
    monkeypatch.setattr(subprocess, "Popen", start)
    return started


def use_program(text, monkeypatch, tmp_path):
    (tmp_path / "worker.py").write_text(text)
    monkeypatch.setattr(worker, "__file__", str(tmp_path / "worker.py"))


@pytest.mark.slow
def test_a_stalled_thread_is_left_behind_with_its_plan_kept(monkeypatch):
    test_is_over = threading.Event()

    def run_and_stall(solver):
        solver.run()
        test_is_over.wait()

    monkeypatch.setattr(backend, "LARGE", 10**9)
    monkeypatch.setattr(worker, "_run", run_and_stall)
    try:
        result = remanopt.solve(hard_knapsack(), time_limit=2.5, prune=False)
    finally:
        test_is_over.set()
    assert result.status == "feasible"
    assert 0 < result.profit < result.bound


@pytest.mark.slow
def test_a_stalled_program_is_killed_with_its_bound_kept(programs, monkeypatch, tmp_path):
    use_program(STALLING_PROGRAM + "time.sleep(3600)", monkeypatch, tmp_path)
    instance = hard_knapsack(items=20, rows=2)
    result = remanopt.solve(instance, time_limit=2.5, prune=False)
    assert result.status == "feasible"
    assert result.bound < sum(c.revenue_table[1] for c in instance.classes)
    assert [program.returncode is None for program in programs] == [False]


@pytest.mark.usefixtures("programs")
def test_a_program_that_dies_is_a_failure_that_says_so(monkeypatch, tmp_path):
    use_program(STALLING_PROGRAM, monkeypatch, tmp_path)
    result = remanopt.solve(hard_knapsack(items=20, rows=2), prune=False)
    assert result.status == "feasible"
    assert "ended without an answer" in result.warnings[0]


@pytest.mark.parametrize("name", ["shared-1", "stations-2"])
def test_a_program_finds_the_optimum(name, programs):
    result = remanopt.solve(case(name), gap=0, prune=False)
    assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED[name]["profit"], abs=1e-3))
    assert programs


@pytest.mark.slow
def test_a_program_hands_over_its_plan_at_the_time_limit(programs):
    result = remanopt.solve(hard_knapsack(), time_limit=3, prune=False)
    assert 0 < result.profit < result.bound
    assert None not in [program.returncode for program in programs]


@pytest.mark.usefixtures("programs")
@pytest.mark.parametrize("executable", ["", os.path.join("nowhere", "python"), "host.exe", None])
def test_where_no_program_can_run_a_thread_does_the_work(executable, monkeypatch, tmp_path):
    if executable is None:
        use_program("raise ImportError", monkeypatch, tmp_path)
    else:
        monkeypatch.setattr(sys, "executable", executable)
    result = remanopt.solve(case("shared-1"), prune=False)
    assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED["shared-1"]["profit"], abs=1e-3))


@pytest.mark.slow
def test_python_waits_at_its_exit_for_a_thread_that_is_a_moment_late():
    program = """
import time
from remanopt.solvers.backends.stoppable import run_in_thread
def work():
    time.sleep(1.5)
    print("ended")
run_in_thread(work, stop=int, should_stop=lambda: True, give_up=lambda: print("given up"))
"""
    ran = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=120)
    assert (ran.returncode, ran.stdout) == (0, "given up\nended\n")
