import csv
import json
import math
from concurrent.futures import ThreadPoolExecutor

import oracle
import pytest
from samples import case, case_data, close

import remanopt


def test_the_salvage_threshold_is_the_value_of_the_last_printer():
    instance = remanopt.load("hp-one-truck")
    last = 8000 * math.exp(-0.0006875 * oracle.finish_times(instance.to_dict(), 0)[-1])
    (found,) = remanopt.sweep(instance, {"salvage_value": [2000, 6000]}).thresholds
    assert (found.value, found.below, found.above) == (pytest.approx(last, rel=1e-6), "all", "some")


def test_each_point_of_two_dimensions_is_the_exhaustive_optimum():
    vary = {"resources.labour.capacity": [5, 20], "classes.A.price": [100, 500, 900]}
    with ThreadPoolExecutor(2) as executor:
        rows = remanopt.sweep(case("shared-1"), vary, thresholds=False, executor=executor).records()
    assert len(rows) == 6
    for row in rows:
        data = case_data("shared-1")
        data["resources"][0]["capacity"], data["classes"][0]["price"] = (row[key] for key in vary)
        assert row["profit"] == close(oracle.optimum(data))


def test_infeasible_and_invalid_points_are_rows():
    # The quota of 600 takes at least 250 dryers × 1.5 + 300 washers × 2 + 50 fridges × 3 = 1,125 hours.
    study = remanopt.sweep(remanopt.load("take-back"), {"resources.labour.capacity": [-1, 900, 1300]})
    assert [row.status for row in study.rows] == ["invalid", "infeasible", "optimal"]
    assert (study.thresholds[0].value, study.thresholds[0].above) == (pytest.approx(1125), "feasible")


def test_a_varied_share_takes_from_the_others():
    (row,) = remanopt.sweep(remanopt.load("table1"), {"classes.A.share": [0.55]}).rows
    assert row.quantities == {"A": 5500, "B": 1000, "C": 1500, "D": 2000}


@pytest.mark.slow
def test_the_command_writes_tables_and_a_plot_from_processes(cli, folder):
    ran = cli("sweep hp-one-truck --vary salvage_value=4000:6000:2 --jobs 2 -o s.csv -o s.json --plot s.png --json")
    assert [row["remanufacture"] for row in ran.json["rows"]] == [250, 133]
    assert [row["remanufacture"] for row in csv.DictReader((folder / "s.csv").read_text().splitlines())] == [
        "250",
        "133",
    ]
    assert (folder / "s.png").read_bytes().startswith(b"\x89PNG")


def test_a_map_of_two_keys(cli, folder):
    cli("sweep hp-one-truck --vary salvage_value=4000,6000 --vary returns=100:300:3 --no-thresholds --plot s.svg")
    assert "Units remanufactured" in (folder / "s.svg").read_text()


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ("salvage_valu=1,2", "did you mean 'salvage_value'"),
        ("resources.batery.capacity=1,2", "did you mean 'batteries'"),
        ("timing=1,2", "only a numeric key"),
        ("salvage_value=1:2:0.5", "FIRST:LAST:POINTS"),
        ("salvage_value=a,b", "not a number"),
    ],
)
def test_a_bad_axis(cli, vary, message):
    ran = cli("sweep laptops --vary", vary)
    assert ran.status == 2
    assert message in ran.err


def bench(resources=("hours",)):
    """Each unit earns 10, and takes 2 of each resource."""
    grade = {"name": "A", "count": 5, "revenue_table": list(range(0, 60, 10)), "uses": dict.fromkeys(resources, 2)}
    return {"classes": [grade], "resources": [{"name": name, "capacity": 20} for name in resources]}


def test_each_resources_use_follows_the_older_columns():
    study = remanopt.sweep(remanopt.Instance(**bench()), {"resources.hours.capacity": [-1, 7, 30]}, thresholds=False)
    older = ["resources.hours.capacity", "status", "profit", "remanufacture", "remanufacture.A", "note"]
    assert list(study.records()[0]) == [*older, "used.hours"]
    assert [row["used.hours"] for row in study.records()] == [None, 6, 10]
    assert [row["used.hours"] for row in study.to_dict()["rows"]] == [None, 6, 10]


def test_of_many_resources_the_terminal_shows_those_varied_and_the_file_all(cli, folder):
    (folder / "bench.json").write_text(json.dumps(bench("abcde")))
    ran = cli("sweep bench.json --vary resources.b.capacity=7,30 --no-thresholds -o s.csv")
    assert "b used" in ran.out
    assert "a used" not in ran.out
    assert ["7", "optimal", "30.00", "3", "6"] in [line.split() for line in ran.out.splitlines()]
    rows = csv.DictReader((folder / "s.csv").read_text().splitlines())
    assert [float(row["used.e"]) for row in rows] == [6, 10]
