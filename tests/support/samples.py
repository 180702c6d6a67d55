"""Where the tests' data lies, and small instances that several tests share."""

import functools
import json
import random
import tomllib
from pathlib import Path

import pytest

import remanopt
from remanopt.solvers.backends.solver import Solver

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
FAULTS = DATA / "faults"
BENCH = ROOT / "benchmarks" / "instances"
EXPECTED = json.loads((DATA / "cases" / "expected.json").read_text())
ENCODINGS = ("binary", "sos2", "incremental", "log", "secant", "bigm", "multiple_choice", "zigzag", "runs")
HOSTILE = ("=1+1", "<b>", "[red]", "A-1", "A 1", 'Größe, "2"', "@x\x1b[31m", "$a$", "Total")


def stored(folder, name):
    """The file of that name, in whichever of the folder's own folders it lies."""
    (path,) = (DATA / folder).glob(f"*/{name}")
    return path


def case_path(name):
    return stored("cases", f"{name}.toml")


def case(name):
    return remanopt.load(case_path(name))


def case_data(name):
    return tomllib.loads(case_path(name).read_text())


SOLVERS = ("highs", "scip", "gurobi", "cbc", "glpk")


@functools.cache
def absence(solver):
    try:
        Solver(solver)
    except remanopt.InstanceError as error:
        return str(error)
    return None


def needs(solver):
    """Skip the test where the solver is not installed, or has no licence."""
    if absence(solver):
        pytest.skip(absence(solver))


def close(value):
    return None if value is None else pytest.approx(value, rel=1e-9, abs=1e-7)


def plan_of(result):
    return tuple(row.remanufacture for row in result.classes)


def linear(name, count, price, **keys):
    """A class whose every unit earns the same."""
    return {"name": name, "revenue_table": [price * k for k in range(count + 1)], **keys}


def hard_knapsack(items=250, rows=30):
    """Synthetic, and of a kind and size that solvers cannot prove in hours. Gurobi's trial licence takes it."""
    rng = random.Random(1)
    names = [f"r{r}" for r in range(rows)]
    classes = []
    for i in range(items):
        uses = {name: rng.randint(1, 1000) for name in names}
        classes.append(linear(f"c{i}", 1, sum(uses.values()) // rows + rng.randint(0, 500), uses=uses))
    resources = [{"name": name, "capacity": sum(c["uses"][name] for c in classes) // 4} for name in names]
    return remanopt.Instance(classes=classes, resources=resources)


def hostile_data():
    """Names that mean something to a spreadsheet, a browser, a terminal or an LP file."""
    classes = [linear(name, 3, 10 + n, uses={"<i>=r": 1}) for n, name in enumerate(HOSTILE)]
    return {"name": "<script>x</script>", "classes": classes, "resources": [{"name": "<i>=r", "capacity": 14}]}


def week():
    """Synthetic, and small enough to work out by hand: no decay, and a crew for two units on each open day."""
    return remanopt.Instance(
        time_unit="hour",
        production_period=24,
        operating_period=8,
        deterioration_rate=0,
        salvage_value=10,
        horizon=7,
        start_date="2027-03-01",
        closed=["Sat", "Sun", "2027-03-03"],
        classes=[{"name": "A", "price": 100, "rate": 1, "holding_cost": 1, "uses": {"crew": 2}}],
        resources=[{"name": "crew", "per_period": True, "capacity": 4}],
        deliveries=[
            {"date": f"2027-03-0{day}", "class": "A", "count": count} for day, count in ((2, 9), (4, 3), (6, 4))
        ],
    )
