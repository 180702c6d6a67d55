import re
import subprocess
import sys

import pytest
from samples import EXPECTED

from remanopt.instances.examples import example_files


def test_solve_json_holds_the_contract(cli):
    result = cli("solve scenario1-labour --json").json
    assert {"status", "profit", "bound", "gap", "method", "classes", "resources", "warnings"} <= set(result)
    assert {"name", "available", "remanufacture", "salvage"} <= set(result["classes"][0])
    assert {"name": "labour", "capacity": 63496, "overtime": 0}.items() <= result["resources"][0].items()
    assert result["profit"] == pytest.approx(EXPECTED["scenario1-labour"]["profit"], abs=1e-4, rel=0)


def test_solve_prints_the_plan_and_its_gains(cli):
    out = cli("solve scenario1").out
    assert all(text in out for text in ("35,504,134.57", "23,171", "10,162"))
    assert "Gain over salvaging everything: 10,504,134.57" in out  # less 100,000 × 250
    assert "remanufacturing everything: not allowed" in cli("solve scenario1-labour").out


@pytest.mark.slow
@pytest.mark.parametrize("name", example_files())
def test_every_example_is_listed_and_solves_without_a_warning(cli, name):
    result = cli("solve --json", name).json
    assert (result["status"], result["warnings"]) == ("optimal", [])
    assert name in cli("examples").out


def test_no_plan_exits_1_with_the_conflict(cli):
    ran = cli("solve take-back --set resources.labour.capacity=900")
    assert ran.status == 1
    assert "min_recovery_rate 0.6 needs 600 units" in ran.out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve missing.toml", "missing.toml: no such file"),
        ("solve laptop", "did you mean the example 'laptops'"),
        ("solve table1 --method gready", "did you mean 'greedy'"),
        ("solve table1 --encoding sos", "did you mean 'sos2'"),
        ("solve table1 --solver nonesuch", "unknown or not installed"),
        ("solve table1 --gap -1", "gap"),
        ("solve table1 --gap nan", "gap"),
        ("solve table1 --time-limit -1", "time_limit"),
        ("solve table1 --set returns", "KEY=VALUE"),
        ("solve table1 --set classes.E.price=1", "unknown class 'E'"),
        ("solve table1 --set price=1", "classes.NAME.price"),
        ("solve table1 --set classes.A.uses.oven=1", "--set resources.oven.capacity=N"),
        ("solve table1 -o plan.pdf", "unknown kind of output"),
        ("solve table1 -o nowhere/plan.csv", "does not exist"),
        ("solve scenario1 --method enumerate", "too large to enumerate"),
        ("solve scenario1 --encoding binary --no-prune", "too large to finish"),
        ("solve two-lines --method enumerate", "too large to enumerate"),
        ("solve two-lines --encoding binary", "no tables to encode"),
        ("compare two-lines", "no tables to encode"),
        ("export table1 model.txt", ".lp or .mps"),
        ("export table1 model.lp --set returns=5e6", "above the limit"),
        ("verify table1 missing.json", "missing.json: no such file"),
        ("check", "INSTANCE or --random"),
        ("simulate table1 --replications 0", "replications"),
        ("simulate table1 --distribution gauss", "distribution"),
    ],
)
def test_a_bad_command_exits_2_with_the_cure(cli, command, message):
    ran = cli(command)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


@pytest.mark.parametrize("command", ["--help", "solve --help", "solve table1 --method greedy"])
def test_heavy_libraries_are_imported_only_where_used(command, folder):
    arguments = [sys.executable, "-X", "importtime", "-m", "remanopt", *command.split()]
    log = subprocess.run(arguments, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "remanopt" in imported
    assert not imported & {"pyomo", "highspy", "matplotlib", "openpyxl", "pandas", "scipy", "jinja2"}


@pytest.mark.parametrize(
    ("command", "missing"),
    [("solve", "INSTANCE"), ("verify laptops", "PLAN"), ("sweep laptops", "--vary"), ("export", "INSTANCE")],
)
def test_a_required_argument_is_required(cli, command, missing):
    ran = cli(command)
    assert ran.status == 2
    assert "Missing" in ran.err
    assert missing in ran.err


@pytest.mark.parametrize(
    "command",
    [
        "simulate contracts",
        "solve contracts --encoding secant",
        "compare two-lines",
        "solve scenario1 --method enumerate",
        "sweep laptops --vary salvage_vaule=1,2",
        "sweep laptops --vary classes.Z.price=1,2",
    ],
)
def test_a_later_error_about_the_instance_names_it(cli, command):
    assert cli(command).err.startswith(f"error: {command.split()[1]}: ")


def test_an_error_about_another_file_is_not_put_down_to_the_instance(cli):
    assert cli("verify laptops classes.csv").err.startswith("error: classes.csv: ")
    assert cli("solve laptops --output stations.txt").err.startswith("error: stations.txt: ")


COMMANDS = {
    "To set up an instance": ["examples", "init", "convert", "schema"],
    "To plan": ["solve", "verify", "roll", "fit", "sweep", "simulate"],
    "To decide before the grades are known": ["bid", "hedge"],
    "To teach or learn": ["equations", "compare", "check-encoding", "relax", "export", "reproduce"],
    "To research": ["check", "challenge"],
}


def test_help_groups_the_commands_by_reader(cli):
    parts = re.split(f"({'|'.join(COMMANDS)})", cli("--help").out)
    listed = [re.findall(r"^\S (\w[\w-]*)  ", panel, re.MULTILINE) for panel in parts[2::2]]
    assert dict(zip(parts[1::2], listed, strict=True)) == COMMANDS


@pytest.mark.parametrize("command", ["", *(name for names in COMMANDS.values() for name in names)])
def test_help_shows_no_value_beside_a_flag(cli, command):
    page = cli(f"{command} --help").out
    assert "--help" in page
    assert "bool" not in page.lower()
