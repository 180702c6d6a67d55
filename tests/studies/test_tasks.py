"""Pools of workers, under Ctrl-C and when a process is killed."""

import json
import os
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from processes import eventually, is_running

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sends signals, and looks into /proc")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}


@pytest.mark.slow
@pytest.mark.parametrize("start", ["fork", "spawn", "forkserver"])
def test_a_callers_pool_survives_ctrl_c(start, tmp_path):
    """The first comes while the workers start, and the second while they work. Both go to the whole group."""
    script = """
        import multiprocessing, os, signal, sys
        from concurrent.futures import ProcessPoolExecutor
        import remanopt

        def swept(points, press_at=None):
            calls = []
            def progress(done, total):
                nonlocal press_at
                calls.append(done)
                if press_at is not None and len(calls) > 1 and done >= press_at:
                    press_at = None
                    os.killpg(0, signal.SIGINT)
            plant = remanopt.load("hp-one-truck")
            return remanopt.sweep(plant, {"salvage_value": range(points)}, executor=pool, progress=progress)

        if __name__ == "__main__":
            with ProcessPoolExecutor(2, multiprocessing.get_context(sys.argv[1])) as pool:
                print(swept(3000, press_at=0).interrupted, swept(3000, press_at=4).interrupted)
                study = swept(6)
                print([row.status for row in study.rows].count("optimal"), study.interrupted, pool.submit(int).result())
        """
    (tmp_path / "study.py").write_text(textwrap.dedent(script))
    ran = subprocess.run([sys.executable, "study.py", start], cwd=tmp_path, timeout=240, **PIPES)
    assert (ran.stdout, ran.stderr) == ("True True\n6 False 0\n", "")


def busy_sweep():
    """It has finished some rows. Returns too its workers' numbers."""
    arguments = ["sweep", "laptops", "--vary", "salvage_value=0:100:3000", "--jobs", "2", "--json"]
    child = subprocess.Popen([sys.executable, "-m", "remanopt", *arguments], **PIPES)
    next(line for line in child.stderr if "done" in line and "] 0 of" not in line)
    commands = {stat.parent.name: stat.with_name("cmdline") for stat in Path("/proc").glob("[0-9]*/stat")}
    workers = [pid for pid, command in commands.items() if is_worker_of(child, pid, command)]
    assert len(workers) == 2
    return child, workers


def is_worker_of(child, pid, command):
    try:
        return os.getsid(int(pid)) == child.pid and b"spawn_main" in command.read_bytes()
    except OSError:
        return False


@pytest.mark.slow
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_its_parent(name):
    child, workers = busy_sweep()
    with child:
        child.send_signal(getattr(signal, name))
        assert eventually(lambda: not any(map(is_running, workers)))


@pytest.mark.slow
def test_finished_rows_survive_a_dead_worker():
    child, workers = busy_sweep()
    with child:
        os.kill(int(workers[0]), signal.SIGKILL)
        out, err = child.communicate(timeout=120)
    assert (child.returncode, "Traceback" in err, "a worker process died" in err) == (130, False, True)
    assert {row["status"] for row in json.loads(out)["rows"]} == {"optimal"}
