"""The library as a guest: its host's signal handlers, threads and standard streams stay the host's."""

import json
import signal
import subprocess
import sys
import textwrap

import pytest
from samples import EXPECTED, ROOT, SOLVERS, case_path, needs

import remanopt
from remanopt.instances.sheets.formats import workbooks

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals, or a POSIX shell")

HOST = """
import os, signal, sys, threading, time
import remanopt, samples
import remanopt.solvers.tables.stages  # so that no time limit is spent on imports

solver = sys.argv[1]

def solve_hard(signal_number, time_limit=None):
    # Without a time limit it would run for hours. The signal goes to the whole group, as Ctrl-C does.
    def progress(line):
        if line.startswith("Solving over"):
            threading.Timer(0.7, os.killpg, (0, signal_number)).start()

    hard = samples.hard_knapsack()
    return remanopt.solve(hard, gap=0, time_limit=time_limit, solver=solver, prune=False, progress=progress)

def nothing_still_runs():
    time.sleep(0.1)
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return threading.active_count() == 1
    return False
"""


def host(solver, program, *arguments):
    """Run a program in a process group of its own."""
    needs(solver)
    command = [sys.executable, "-c", HOST + textwrap.dedent(program), solver, *map(str, arguments)]
    return subprocess.run(
        command, cwd=ROOT / "tests" / "support", capture_output=True, text=True, timeout=120, start_new_session=True
    )


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("solver", SOLVERS)
def test_signals_stay_the_hosts(solver):
    """One host takes four signals in turn, since starting Python takes longer than any of them."""
    ran = host(
        solver,
        """
        # Without a handler, Ctrl-C gives the plan so far.
        result = solve_hard(signal.SIGINT)
        print(result.status, result.interrupted, nothing_still_runs(), *result.warnings)

        # An error from the host's handler stops the solver, and reaches the caller.
        def handler(*_):
            raise TimeoutError("the host's own")

        signal.signal(signal.SIGINT, handler)
        try:
            solve_hard(signal.SIGINT)
        except TimeoutError as error:
            print(error, nothing_still_runs(), remanopt.solve(remanopt.load("contracts"), solver=solver).status)

        # A host that only notes Ctrl-C sees it, and the solve goes on.
        seen = []
        signal.signal(signal.SIGINT, lambda number, _: seen.append(number))
        result = solve_hard(signal.SIGINT, time_limit=2)
        print(seen, result.interrupted, *result.warnings)

        # A handler that exits ends the process.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(7))
        print(solve_hard(signal.SIGTERM).status)
        """,
    )
    assert ran.stdout.splitlines() == [
        "feasible True True interrupted before the plan was proved",
        "the host's own True optimal",
        f"[{signal.SIGINT.value}] False the time limit of 2 s was reached before the plan was proved",
    ]
    assert (ran.returncode, ran.stderr) == (7, "")


@posix_only
def test_an_error_from_a_handler_passes_through_pyomos_own_interfaces():
    ran = host(
        "highs",
        """
        from pyomo.contrib.solver.common.base import SolverBase
        from pyomo.contrib.solver.common.factory import SolverFactory

        @SolverFactory.register("sleeper")
        class Sleeper(SolverBase):
            def available(self):
                return True

            def solve(self, model, **options):
                time.sleep(600)

        def handler(*_):
            raise TimeoutError("the host's own")

        signal.signal(signal.SIGTERM, handler)
        solver = "sleeper"
        try:
            solve_hard(signal.SIGTERM)
        except TimeoutError as error:
            print(error)
        """,
    )
    assert (ran.stdout, ran.stderr) == ("the host's own\n", "")


def test_an_error_from_a_handler_is_not_blamed_on_the_workbook_being_read(cli, monkeypatch):
    def handler(*_):
        raise RuntimeError("the host's own")

    cli("init plant.xlsx")
    monkeypatch.setattr(workbooks, "_read", lambda *_: signal.raise_signal(signal.SIGINT))
    previous = signal.signal(signal.SIGINT, handler)
    try:
        with pytest.raises(RuntimeError, match="the host's own"):
            remanopt.load("plant.xlsx")
    finally:
        signal.signal(signal.SIGINT, previous)


def test_scip_is_silent_at_a_limit_that_it_can_hardly_judge(capfd):
    needs("scip")
    # By use. One unit of each class, and one more of the first, only just miss the capacity.
    tables = {
        1.472096179474869: [0, 147.36, 293.18, 445.96, 583.64, 736.35, 880.79, 1036.23, 1185.38],
        1.2063320684614316: [0, 121.66, 242.85, 364.12, 485.43, 599.47, 721.05, 846.58, 969.54],
        1.792116485221362: [0, 179.59, 359.65, 537.7, 712.23, 895.58, 1066.44, 1265.39, 1444.17],
    }
    classes = [{"name": f"c{i}", "revenue_table": tables[use], "uses": {"r": use}} for i, use in enumerate(tables)]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "r", "capacity": 5.942640912631937}])
    assert remanopt.solve(instance, solver="scip", gap=0).profit > 0
    assert capfd.readouterr() == ("", "")


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_the_standard_streams_stay_the_hosts(solver):
    """A solve neither eats nor adds to another thread's output, and needs no streams at all."""
    ran = host(
        solver,
        """
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(1) as pool:
            explaining = pool.submit(remanopt.explain, remanopt.load("laptops"), solver=solver)
            line = 0
            while not explaining.done():
                print(line, flush=True)
                os.write(2, b"%d\\n" % line)
                line += 1
                time.sleep(0.002)
        print(line, len(explaining.result().limits), flush=True)

        sys.stdout = sys.stderr = None  # as under pythonw
        result = remanopt.solve(remanopt.load(sys.argv[2]), solver=solver, prune=False)
        print(result.status, result.profit, file=sys.__stdout__, flush=True)
        """,
        case_path("shared-1"),
    )
    *lines, after_thread, without_streams = ran.stdout.splitlines()
    count, limits = map(int, after_thread.split())
    assert limits == 2
    assert lines == ran.stderr.splitlines() == [str(line) for line in range(count)]
    status, profit = without_streams.split()
    assert (status, float(profit)) == ("optimal", pytest.approx(EXPECTED["shared-1"]["profit"], abs=1e-3))


def shell(words, redirections, folder):
    command = ["sh", "-c", f'"$0" -m remanopt {words} {redirections}', sys.executable]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("closed", ["2>&-", ">&-", "<&- >&- 2>&-"])
def test_a_closed_stream_costs_only_what_was_to_go_there(closed, tmp_path):
    ran = shell(f"solve '{case_path('shared-1')}' --json --output plan.json", closed, tmp_path)
    saved = json.loads((tmp_path / "plan.json").read_text())
    assert (ran.returncode, saved["profit"]) == (0, pytest.approx(EXPECTED["shared-1"]["profit"], abs=1e-3))
    if closed == "2>&-":
        assert json.loads(ran.stdout) == saved


@posix_only
def test_an_error_with_nowhere_to_go_still_sets_the_status(tmp_path):
    ran = shell("solve nothing.toml", "2>&-", tmp_path)
    assert (ran.returncode, ran.stdout) == (2, "")


@pytest.mark.slow
@posix_only
@pytest.mark.parametrize("solver", ["scip", "gurobi"])
def test_json_stands_alone_to_the_end_of_the_process(solver, tmp_path):
    needs(solver)
    ran = shell(f"solve laptops --solver {solver} --explain --json", "", tmp_path)
    assert len(json.loads(ran.stdout)["explanation"]["limits"]) == 2
