"""Outputs that cannot be written, and a Ctrl-C that comes before there is any."""

import json
import subprocess
import sys

import pytest
from samples import FAULTS, hostile_data

import remanopt
from remanopt.interface.commands.planning import solve as solve_command

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="uses /dev/full, /proc or a limit on files")


def run(words, **options):
    command = [sys.executable, "-B", "-m", "remanopt", *words.split()]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=120, **options)


@linux_only
@pytest.mark.parametrize("words", ["examples", "schema"])
def test_a_full_standard_output_is_an_error_of_one_line(words):
    with open("/dev/full", "w") as full:
        ran = run(words, stdout=full)
    assert (ran.returncode, ran.stderr.count("\n")) == (2, 1)
    assert "the standard output cannot be written" in ran.stderr


@linux_only
@pytest.mark.parametrize("words", ["init x.xlsx", "solve refurbisher --method greedy -o x.xlsx"])
def test_a_workbook_that_does_not_fit_on_the_disk_leaves_nothing_behind(words, folder):
    import resource

    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))

    ran = run(words, stdout=subprocess.DEVNULL, preexec_fn=small_files)
    assert (ran.returncode, ran.stderr.count("\n"), list(folder.iterdir())) == (2, 1, [])


@linux_only
def test_an_unwritable_folder_is_noticed_before_the_solve(cli, monkeypatch):
    monkeypatch.setattr(solve_command, "solve", pytest.fail)
    ran = cli("solve laptops -o /proc/plan.json")
    assert (ran.status, "cannot be written" in ran.err) == (2, True)


@linux_only
def test_ctrl_c_during_the_imports_ends_quietly():
    script = """
import runpy, signal, sys
sys.addaudithook(lambda event, what: event == "import" and what[0] == "pydantic" and signal.raise_signal(2))
runpy.run_module("remanopt", run_name="__main__")
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=120)
    assert (ran.returncode, ran.stderr) == (130, "")


def test_a_csv_has_no_control_characters_and_is_still_read_back(cli, folder):
    data = hostile_data()
    data["classes"][0]["name"] = "bell\a"
    (folder / "x.json").write_text(json.dumps(data))
    assert cli("solve x.json -o plan.csv").status == 0
    assert not {"\x1b", "\a"} & set((folder / "plan.csv").read_text())
    assert remanopt.verify(remanopt.load("x.json"), "plan.csv").valid


def test_quotes_that_the_shell_passes_on_are_taken_off(cli):
    files = [FAULTS / "barred.json", "--scenarios", FAULTS / "barred.scenarios.json"]
    ran = cli("hedge --json --first 'classes.*.open' --set 'classes.A.setup_cost=0'", *files)
    assert ran.json["first"] == {"classes.A.open": True, "classes.C.open": True}
