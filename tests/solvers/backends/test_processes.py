"""What a solver's process says is believed only where it can be, and no process or folder outlives a solve."""

import os
import signal
import subprocess
import sys
import textwrap
import time
import types

import numpy as np
import pytest
from processes import eventually, is_running
from samples import EXPECTED, FAULTS, ROOT, case, case_path, linear, needs

import remanopt
from remanopt.solvers.backends import children
from remanopt.solvers.backends.base import SolverError
from remanopt.solvers.backends.budget import Budget
from remanopt.solvers.backends.highs import backend, worker
from remanopt.solvers.backends.highs.linear_program import LinearProgram
from remanopt.solvers.backends.others import cbc, through_pyomo
from remanopt.solvers.backends.others.gurobi import Gurobi
from remanopt.solvers.backends.solver import Solver


def test_cbc_out_of_time_in_preprocessing_proves_nothing(monkeypatch):
    def time_out(command, folder, deadline):
        time.sleep(max(deadline - time.monotonic(), 0))
        (folder / "solution.txt").write_text("Integer infeasible - objective value 0.00000000\n")
        return "Pre-processing says infeasible or unbounded"

    monkeypatch.setattr(cbc, "find_program", lambda *_: "cbc")
    monkeypatch.setattr(cbc, "run_program", time_out)
    # 7 + 13 is a plan, which no rounding of the LP finds.
    classes = [linear(f"c{use}", 4, 1, uses={"r": use}) for use in (7, 11, 13)]
    instance = remanopt.Instance(classes=classes, resources=[{"name": "r", "capacity": 20, "minimum": 20}])
    result = remanopt.solve(instance, solver="cbc", prune=False, time_limit=1)
    assert (result.status, result.conflict) == ("no_solution", None)


def test_gurobis_numerical_trouble_gives_no_bound(monkeypatch):
    codes = types.SimpleNamespace(OPTIMAL=2, INFEASIBLE=3, INF_OR_UNBD=4, TIME_LIMIT=9, INTERRUPTED=11, NUMERIC=12)
    library = types.SimpleNamespace(GRB=codes, Env=lambda **_: types.SimpleNamespace(dispose=int))
    monkeypatch.setitem(sys.modules, "gurobipy", library)
    with pytest.raises(SolverError, match="numerical trouble"):
        Gurobi()._answer(types.SimpleNamespace(Status=codes.NUMERIC, ObjBound=5.0))


@pytest.mark.parametrize(("coefficient", "objective"), [(1.0, 12), (1e16, None)])
def test_an_lp_that_lacks_a_refused_column_is_not_solved(coefficient, objective):
    lp = LinearProgram(np.array([-np.inf]), np.array([4.0]))
    lp.add_columns(np.array([1.0]), np.array([9.0]), np.array([[1.0]]))
    lp.add_columns(np.array([3.0]), np.array([9.0]), np.array([[coefficient]]))
    with worker.own_scheduler():
        solution = lp.solve(Budget(None))
    assert (solution and solution.objective) == objective


def test_on_windows_a_child_gets_a_process_group_of_its_own(monkeypatch):
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0x200, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert children.apart_from_terminal() == {"creationflags": 0x200}


def test_what_a_program_prints_as_it_starts_is_passed_over(monkeypatch, tmp_path):
    # To pickle, "c" begins the name of a module to import.
    chatty = f"import runpy; print('cheers', flush=True); runpy.run_path({worker.__file__!r}, None, '__main__')"
    (tmp_path / "worker.py").write_text(chatty)
    monkeypatch.setattr(worker, "__file__", str(tmp_path / "worker.py"))
    monkeypatch.setattr(backend, "LARGE", 0)
    monkeypatch.setattr(worker, "run", pytest.fail)  # which a thread would call, had the program failed
    result = remanopt.solve(case("shared-1"), prune=False)
    assert (result.status, result.profit) == ("optimal", pytest.approx(EXPECTED["shared-1"]["profit"], abs=1e-3))


def test_the_program_runs_no_sitecustomize_that_lies_beside_the_users_script(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("print('cheers'); open('it-ran', 'w')")
    script = """
        import sys, remanopt
        from remanopt.solvers.backends.highs import backend, worker
        backend.LARGE = 0
        worker.run = None
        print(remanopt.solve(remanopt.load(sys.argv[1]), prune=False).status)
        """
    (tmp_path / "plan.py").write_text(textwrap.dedent(script))
    command = [sys.executable, "plan.py", case_path("shared-1")]
    environment = os.environ | {"PYTHONUNBUFFERED": "1"}
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120)
    assert (ran.stdout, (tmp_path / "it-ran").exists()) == ("optimal\n", False)


def running_program(folder):
    """Its number. One that is only just starting has no command line yet, and a short run may have ended."""
    pid = "".join(file.read_text() for file in folder.glob("*/program.pid"))
    return pid if pid and is_running(pid) else None


@pytest.mark.skipif(sys.platform != "linux", reason="looks for the program in /proc")
@pytest.mark.parametrize(("solver", "name"), [("cbc", "SIGTERM"), ("glpk", "SIGHUP"), ("cbc", "SIGKILL")])
def test_a_killed_caller_leaves_no_program_and_no_folder(solver, name, tmp_path):
    needs(solver)
    program = f"import remanopt, samples; remanopt.solve(samples.hard_knapsack(), solver={solver!r}, prune=False)"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT / "tests" / "support", env=environment) as caller:
        pid = eventually(lambda: running_program(tmp_path))
        assert is_running(pid)
        caller.send_signal(getattr(signal, name))
    assert eventually(lambda: not list(tmp_path.iterdir()))
    assert eventually(lambda: not is_running(pid))


@pytest.mark.parametrize("solver", ["cbc", "glpk"])
def test_a_program_stops_at_the_gap(solver):
    """Without a time limit, only the gap can leave the bound above the plan. One plan earns 5,842."""
    needs(solver)
    instance = remanopt.load(FAULTS / "slow-proof.json")
    result = remanopt.solve(instance, solver=solver, prune=False, gap=0.02, time_limit=None)
    assert (result.status, result.warnings) == ("optimal", ())
    assert max(result.profit + 1, 5842) <= result.bound <= 1.02 * result.profit


@pytest.mark.parametrize(("name", "is_told"), [("cplex_direct", False), ("mosek_direct", True)])
def test_an_older_interface_gets_the_limits_or_the_user_is_told(name, is_told, monkeypatch):
    ending = types.SimpleNamespace(solver=types.SimpleNamespace(termination_condition="maxTimeLimit"), solution=[])
    stand_in = types.SimpleNamespace(options={}, solve=lambda *_, **__: ending)
    monkeypatch.setattr(through_pyomo.OtherSolver, "_is_available", lambda _: True)
    monkeypatch.setattr(through_pyomo.pyo, "SolverFactory", lambda _: stand_in)
    outcome = Solver(name).run(None, Budget(7), gap=3)
    assert ("may ignore the time limit" in outcome.message) == is_told
    assert is_told or (stand_in.options["timelimit"], stand_in.options["mip_tolerances_absmipgap"]) == (7, 3)


def test_highs_needs_none_of_pyomos_contributed_interfaces():
    script = """
        import sys, pyomo.environ, remanopt
        sys.modules.update({name: None for name in sys.modules if name.startswith("pyomo.contrib.solver")})
        print(remanopt.solve(remanopt.load("laptops")).status)
        """
    ran = subprocess.run([sys.executable, "-c", textwrap.dedent(script)], capture_output=True, text=True, timeout=120)
    assert ran.stdout == "optimal\n"
